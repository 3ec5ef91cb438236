// A slow Darcy flow carries a fast tracer that makes it less viscous: own clocks against equal
// ones, where both equations are nonlinear.
#include "base/threads.h"

#include <multirate/march/simulation.h>

#include <benchmark/benchmark.h>

using namespace multirate;

namespace {

constexpr double diffusivity = 1e-4;

Problem<2> tracer_in_darcy_flow() {
  constexpr int n = 32;

  Problem<2> problem(Mesh<2>::box({0, 0}, {1, 1}, {n, n}));
  const Mesh<2> &mesh = problem.mesh();
  const Region cells = mesh.cells();
  const auto p = problem.scalar_field("pressure", problem.subproblem("flow"), 2);
  const auto c = problem.scalar_field("tracer", problem.subproblem("tracer"), 1);
  problem.add_flux_residual(cells, test(p), uses(p, c), [](auto &r, auto &s, auto &) {
    return std::pair(0.0, exp(s.value) * r.gradient);
  });
  problem.prescribe(mesh.faces("xmin"), p, Expression("1 + t / 2"));
  problem.prescribe(mesh.faces("xmax"), p, 0);
  problem.set_initial_value(p, Expression("1 - x"));

  problem.add(cells, test(c), rate(c), [](auto &v, auto &s, auto &) { return v.value * s.value; });
  problem.add(cells, test(c), c,
              [](auto &v, auto &s, auto &) { return diffusivity * (v.gradient * s.gradient); });
  problem.add_flux_residual(cells, test(c), uses(p, c, rate(c)),
                            [](auto &r, auto &s, auto &s_t, auto &) {
                              const auto flux = -exp(s.value) * r.gradient;
                              const auto carried = flux * s.gradient;
                              const auto upwinding = 1 / (2 * n * sqrt(flux * flux + 1e-12));
                              return std::pair(carried, upwinding * (s_t.value + carried) * flux);
                            });
  problem.set_initial_value(c, Expression("exp(-100 * ((x - 0.25)^2 + (y - 0.5)^2))"));
  problem.prescribe(mesh.faces("xmin"), c, 0);
  problem.add_goal(
      "J", cells, uses(c), [](auto &s, auto &at) { return s.value * s.value * at.x[0]; }, true);
  return problem;
}

/// The argument is the number of the tracer's 32 steps that share a step of the flow.
void transport(benchmark::State &state) {
  internal::limit_threads(1);
  const int ratio = static_cast<int>(state.range(0));
  TemporalMesh time(0, 0.4, 32 / ratio);
  time.set_clock("flow", {dG(1), 1}).set_clock("tracer", {dG(1), ratio});
  const Problem<2> problem = tracer_in_darcy_flow();
  while (state.KeepRunning())
    state.counters["J"] = Simulation<2>(problem, time).run().goals.at("J");
}

BENCHMARK(transport)->Arg(1)->Arg(8)->Unit(benchmark::kSecond)->Iterations(1);

} // namespace
