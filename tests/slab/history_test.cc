// History at quadrature points.
#include "support/studies.h"
#include "support/toy_problems.h"

#include <stdexcept>

namespace history_test {

using namespace multirate;
using namespace support;

/// A standard linear solid under the stress x: σ = 2 u' − q and ∂t q = u' − q. So q = x (1 −
/// exp(−t / 2)). The field `sum` has another clock, and integrates u over time.
struct CreepingBar {
  CreepingBar() {
    const auto viscous = [q = q](auto &w, auto &at) {
      return (q(at) + q.elapsed(at) * w.gradient[0]) / (1 + q.elapsed(at));
    };
    problem.add_residual(cells, test(u), uses(u), [=](auto &v, auto &w, auto &at) {
      return v.gradient[0] * (2 * w.gradient[0] - viscous(w, at) - at.x[0]);
    });
    problem.update_history(cells, q, uses(u), viscous);
    problem.prescribe(problem.mesh().faces("xmin"), u, 0);
    problem.add(cells, test(sum), rate(sum), mass());
    problem.add(cells, test(sum), u, mass(-1));
    problem.add_goal(
        "creep", cells, uses(u), [q = q](auto &, auto &at) { return 2 * q(at); }, true);
    problem.add_goal({"sum", Goal::Type::integral, {sum}, {}, 1, true, Coordinates{1, 0, 0}});
    problem.add_output("viscous", uses(u), [q = q](auto &, auto &at) { return q(at); });
    problem.add_goal(
        {"viscous", Goal::Type::integral, {}, {}, 1, true, Coordinates{0.9, 0, 0}, {"viscous"}});
  }
  Result solve(const TemporalMesh &time, const Settings &settings = strictly()) const {
    return Simulation<1>(problem, time, settings).run();
  }

  Problem<1> problem{Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(1), {3})};
  Region cells = problem.mesh().cells();
  ScalarField u = problem.scalar_field("u", problem.subproblem("a"), 2);
  ScalarField sum = problem.scalar_field("sum", problem.subproblem("b"), 2);
  HistoryVariable<double> q = problem.history<double>("viscous strain", problem.subproblem_of(u));
};

/// q / x after n steps of backward Euler that reach t = 1.
double euler_creep(int n) { return 1 - std::pow(1 + 0.5 / n, -n); }

TEST(History, StepsOnItsOwnClockWithEverySolver) {
  for (const SolverType solver : {SolverType::direct, SolverType::block, SolverType::amg})
    for (const auto &[own, other] : {std::pair{1, 1}, {1, 4}, {4, 1}, {3, 2}, {4, 2}}) {
      SCOPED_TRACE(testing::Message() << own << ":" << other);
      const Result result =
          CreepingBar().solve(clocks(2, {dG(0), own}, {dG(0), other}), strictly(solver));
      EXPECT_NEAR(result.goals.at("creep"), euler_creep(2 * own), 1e-9);
      EXPECT_NEAR(result.goals.at("viscous"), 0.9 * euler_creep(2 * own), 1e-9);
      EXPECT_EQ(result.unknowns.at("a"), 7 * 2 * own);
    }
}

TEST(History, ConvergesToTheCreepOfAStandardSolid) {
  for (const TemporalElement &element : {dG(0), dG(1)}) {
    SCOPED_TRACE(element.name());
    const auto error = [&](int n, const char *goal, double exact) {
      return std::abs(CreepingBar().solve(clocks(n, {element, 3}, {dG(1), 1})).goals.at(goal) -
                      exact);
    };
    EXPECT_GT(order_of([&](int n) { return error(n, "creep", 1 - std::exp(-0.5)); }, 4), 0.9);
    EXPECT_GT(order_of([&](int n) { return error(n, "sum", std::exp(-0.5) / 2); }, 4), 0.9);
  }
}

TEST(History, HoldsTensorsStructsAndListsThatFollowAnotherClocksField) {
  struct Peak {
    double value, time;
  };
  using Strain = dealii::SymmetricTensor<2, 2>;
  Problem<2> problem(shuffled_box<2>(2, true));
  const Region cells = problem.mesh().cells();
  const auto u = problem.vector_field("u", problem.subproblem("a"), 1);
  const auto idle = problem.scalar_field("idle", problem.subproblem("b"), 1);
  problem.add(cells, test(u), u, mass());
  problem.add(cells, test(idle), rate(idle), mass());
  problem.add_load(test(u), VectorCoefficient{{Expression("t * y"), 0, 0}});

  const Subproblem own = problem.subproblem_of(idle);
  const auto strains = problem.history<Strain>("strains", own);
  const auto peak = problem.history<Peak>("peak", own, {-1, 0});
  const auto count = problem.history("count", own, std::vector<double>{0, 0});
  problem.update_history(cells, strains, uses(u),
                         [=](auto &w, auto &at) { return strains(at) + w.strain; });
  problem.update_history(cells, peak, uses(u), [=](auto &w, auto &at) {
    const double now = std::sin(M_PI * w.gradient[0][1]);
    return now > peak(at).value ? Peak{now, at.time} : peak(at);
  });
  problem.set_at_start(cells, count, uses(u), [](auto &, auto &at) {
    return std::vector<double>{0, at.x[0]};
  });
  problem.update_history(cells, count, uses(u), [=](auto &, auto &at) {
    return std::vector<double>{count(at)[0] + 1, count(at)[1]};
  });
  const auto at_end = [&](const char *name, const auto &read) {
    problem.add_goal(
        name, cells, uses(idle), [read](auto &, auto &at) { return read(at); }, true);
  };
  at_end("shear", [=](auto &at) { return strains(at)[0][1]; });
  at_end("peak time", [=](auto &at) { return peak(at).time; });
  at_end("count", [=](auto &at) { return count(at)[0] + count(at)[1]; });
  const auto goals =
      Simulation<2>(problem, clocks(2, {dG(1), 5}, {dG(0), 2}), strictly()).run().goals;
  EXPECT_NEAR(goals.at("shear"), (0.25 + 0.5 + 0.75 + 1) / 2, 1e-12);
  EXPECT_NEAR(goals.at("peak time"), 0.5, 1e-12);
  EXPECT_NEAR(goals.at("count"), 4.5, 1e-12);
}

TEST(History, AHardeningBarKeepsItsPlasticStrainAfterUnloading) {
  Problem<1> problem(Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(1), {2}));
  const Region cells = problem.mesh().cells();
  const auto u = problem.scalar_field("u", problem.subproblem("a"), 1);
  const auto plastic = problem.history<double>("plastic strain", problem.subproblem_of(u));
  // The modulus is 10, and the yield stress is 1 plus twice the plastic strain.
  const auto flowed = [=](auto &w, auto &at) {
    return plastic(at) + max(10 * w.gradient[0] - 12 * plastic(at) - 1, 0.0) / 12;
  };
  problem.add_residual(cells, test(u), uses(u), [=](auto &v, auto &w, auto &at) {
    return v.gradient[0] * 10 * (w.gradient[0] - flowed(w, at));
  });
  problem.update_history(cells, plastic, uses(u), flowed);
  problem.prescribe(problem.mesh().faces("xmin"), u, 0);
  problem.add_load(
      test(u), Coefficient().set(problem.mesh().faces("xmax"), Expression("2 - abs(4 * t - 2)")));
  problem.add_goal({"left", Goal::Type::integral, {u}, {}, 1, true, Coordinates{1, 0, 0}});
  const Result result =
      Simulation<1>(problem, TemporalMesh(0, 1, 2).set_clock("a", {dG(0), 3}), strictly()).run();
  EXPECT_NEAR(result.goals.at("left"), 0.5, 1e-10);
}

TEST(History, WhatCannotBeIsRefused) {
  const TemporalMesh time(0, 1, 2);
  Settings estimating;
  estimating.estimated_goal = "sum";
  EXPECT_TRUE(
      refuses([&] { CreepingBar().solve(time, estimating); }, {"'viscous strain'", "no adjoint"}));

  CreepingBar linear;
  linear.problem.add(
      linear.cells, test(linear.u), linear.u,
      [q = linear.q](auto &v, auto &w, auto &at) { return q(at) * v.value * w.value; });
  EXPECT_THROW(linear.solve(time), std::invalid_argument);

  CreepingBar broken;
  const auto ratio =
      broken.problem.history<double>("ratio", broken.problem.subproblem_of(broken.u));
  broken.problem.update_history(broken.cells, ratio, uses(broken.u),
                                [=](auto &, auto &at) { return 1 / ratio(at); });
  EXPECT_TRUE(refuses([&] { broken.solve(time); }, {"'ratio'", "not finite"}));
}

} // namespace history_test
