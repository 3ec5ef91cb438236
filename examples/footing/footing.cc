// A footing on a cube of soil, with clocks that the library chooses. It runs under mpirun too.
// Section 4.5 of Roth et al. (2024), in SI units.
#include <multirate/multirate.h>

#include <cstdio>

using namespace multirate;

int main() try {
  auto mesh = Mesh<3>::box({-32, -32, 0}, {32, 32, 64}, {8, 8, 8});
  const Region footing = mesh.add_faces("footing", [](const dealii::Point<3> &x) {
    return x[2] > 63.99 && abs(x[0]) < 16 && abs(x[1]) < 16;
  });

  BiotData data;
  data.lame_lambda = 2e8 / 3;
  data.shear_modulus = 1e8;
  data.storage = 1 / 1.75e7;
  data.permeability = 1e-13;
  data.viscosity = 1e-3;
  data.effective_traction[2].set(footing, -1e7);
  data.substep_correction = false; // the paper's scheme

  Problem<3> problem(mesh);
  const auto [u, p] = add_biot(problem, data);
  problem.prescribe(mesh.faces("zmin"), u, 0);
  problem.prescribe(mesh.faces("zmin"), p, 0);
  problem.add_goal({"J", Goal::Type::integral, {p}, footing});

  Settings settings;
  settings.estimated_goal = "J";
  settings.tolerance = 1e-4;
  const Result result = Simulation<3>(problem, TemporalMesh(0, 5e6, 4), settings).run();

  std::printf("J = %.4e with an error in time of about %.1e\n", result.goals.at("J"),
              result.estimate->total);
  for (const char *name : {"displacement", "pressure"})
    std::printf("%ld steps of the %s\n", result.time.n_steps(name), name);
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
