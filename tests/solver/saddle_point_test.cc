#include "support/toy_problems.h"

#include <gtest/gtest.h>

using namespace support;

namespace {

/// Poiseuille's flow u = y (1 − y) with p = −2 x, which Taylor-Hood elements hold exactly. With a
/// `sign` of −1 the matrix is symmetric.
Problem<2> channel(double sign) {
  Problem<2> problem(Mesh<2>::box({0, 0}, {1, 1}, {16, 16}));
  const Region cells = problem.mesh().cells();
  const Subproblem flow = problem.subproblem("flow");
  const auto u = problem.vector_field("velocity", flow, 2);
  const auto p = problem.scalar_field("pressure", flow, 1);
  problem.add(cells, test(u), u, [](auto &v, auto &w, auto &) { return 2 * v.strain * w.strain; });
  problem.add(cells, test(u), p, [](auto &v, auto &r, auto &) { return -v.divergence * r.value; });
  problem.add(cells, test(p), u,
              [=](auto &q, auto &w, auto &) { return sign * q.value * w.divergence; });
  problem.prescribe(problem.mesh().faces("boundary"), u[0], Expression("y * (1 - y)"));
  problem.prescribe(problem.mesh().faces("boundary"), u[1], 0);
  problem.prescribe(Region("pin", {Coordinates{}}), p, 0);
  problem.add_goal({"mean pressure", Goal::Type::integral, {p}});
  return problem;
}

} // namespace

TEST(SaddlePoint, EverySolverFindsPoiseuillesFlow) {
  for (const double sign : {1, -1})
    for (const SolverType type : {SolverType::direct, SolverType::block, SolverType::amg})
      EXPECT_NEAR(Simulation<2>(channel(sign), TemporalMesh(0, 1, 1), {type})
                      .run()
                      .goals.at("mean pressure"),
                  -1, 1e-9);
}
