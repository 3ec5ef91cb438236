// The heat-wave problem with a source in the solid: finer steps pay there, and not in the fluid.
// Section 4.3 of Roth et al. (2024).
#include <multirate/multirate.h>

#include <cstdio>

using namespace multirate;

int main() try {
  auto mesh = Mesh<2>::box({0, -1}, {4, 1}, {80, 20});
  const Region fluid = mesh.add_cells("fluid", [](const auto &x) { return x[1] > 0; });
  const Region solid = mesh.add_cells("solid", [](const auto &x) { return x[1] < 0; });

  HeatWaveData data;
  data.viscosity = 0.001;
  data.convection[0] = 2;
  data.stiffness = 1000;
  data.damping = 0.1;
  data.source.set(solid, Expression("if(t <= 0.1, exp(-((x - 0.5)^2 + (y + 0.5)^2)), 0)"));

  Problem<2> problem(mesh);
  const auto [u_f, v_f, u_s, v_s] = add_heat_wave(problem, fluid, solid, data);
  for (const ScalarField &field : {u_f, v_f})
    problem.prescribe(mesh.faces("ymax"), field, 0);
  for (const ScalarField &field : {u_s, v_s})
    problem.prescribe(mesh.faces("xmin") | mesh.faces("xmax"), field, 0);
  problem.add_goal({"J", Goal::Type::gradient_energy, {u_s}, solid, 1000});

  for (const auto &[fluid_steps, solid_steps] : {std::pair{1, 1}, {4, 1}, {1, 4}}) {
    TemporalMesh time(0, 1, 50);
    time.set_clock("fluid", {dG(1), fluid_steps}).set_clock("solid", {dG(1), solid_steps});
    std::printf("%d:%d  J = %.7e\n", fluid_steps, solid_steps,
                Simulation<2>(problem, time).run().goals.at("J"));
  }
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
