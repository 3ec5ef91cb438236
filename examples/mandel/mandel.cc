// Mandel's problem with four pressure steps to each displacement step, without a parameter file.
// Section 4.4 of Roth et al. (2024), in SI units.
#include <multirate/multirate.h>

#include <cstdio>

using namespace multirate;

int main() try {
  const auto mesh = Mesh<2>::box({0, 0}, {100, 20}, {16, 16});

  BiotData data;
  data.lame_lambda = 2e8 / 3;
  data.shear_modulus = 1e8;
  data.storage = 1 / 1.75e7;
  data.permeability = 1e-13;
  data.viscosity = 1e-3;
  data.effective_traction[1].set(mesh.faces("ymax"), -1e7);
  data.substep_correction = false; // the paper's scheme

  Problem<2> problem(mesh);
  const auto [u, p] = add_biot(problem, data);
  problem.prescribe(mesh.faces("xmin"), u[0], 0);
  problem.prescribe(mesh.faces("ymin"), u[1], 0);
  problem.prescribe(mesh.faces("xmax"), p, 0);
  problem.add_goal({"J", Goal::Type::integral, {p}, mesh.faces("ymin")});

  TemporalMesh time(0, 5e6, 1250);
  time.set_clock("pressure", {dG(0), 4});

  const Result result = Simulation<2>(problem, time).run([p = p](const SlabSolution<2> &slab) {
    if (slab.index() % 250 == 0)
      std::printf("p(0, 0) = %.6g at t = %g\n", slab.value(p, {0, 0}, slab.end()), slab.end());
  });
  std::printf("J = %.9e\n", result.goals.at("J"));
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
