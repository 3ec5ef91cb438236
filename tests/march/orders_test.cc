#include "support/toy_problems.h"

#include <gtest/gtest.h>

using namespace support;

namespace {

double order(const Pair &pair, const Clock &a, const Clock &b, const std::string &goal,
             double exact) {
  const auto error = [&](int n_slabs) {
    return pair.solve(clocks(n_slabs, a, b)).goals.at(goal) - exact;
  };
  const int n = a.element.degree < 2 ? 32 : 4;
  return std::log2(error(n) / error(2 * n));
}

} // namespace

TEST(Orders, OfDgAndCgOnCoupledOdes) {
  for (const TemporalElement element : {dG(0), dG(1), dG(2), dG(3), cG(1), cG(2), cG(3)})
    for (const auto &[m, n] : {std::pair{1, 1}, {1, 4}, {3, 2}})
      EXPECT_NEAR(order(oscillator(), {element, m}, {element, n}, "error", 0), element.degree + 1,
                  0.2)
          << element.name() << " " << m << ":" << n;
}

TEST(Orders, OfGoalsAreTwiceAsHigh) {
  for (const TemporalElement element : {dG(0), dG(1), dG(2), cG(1), cG(2)})
    EXPECT_NEAR(order(oscillator(), {element, 1}, {element, 1}, "mean", (1 - std::cos(2)) / 2),
                internal::goal_order(element), 0.2)
        << element.name();
}

TEST(Orders, HoldWithNonlinearTermsOnUnequalClocks) {
  for (const TemporalElement element : {dG(0), dG(1), dG(2), cG(1), cG(2)})
    EXPECT_NEAR(order(nonlinear_pair(), {element, 2}, {element, 3}, "error", 0), element.degree + 1,
                0.25)
        << element.name();
}

TEST(Orders, DgZeroIsMultirateBackwardEuler) {
  // Appendix A of the paper: each side sees the other's mean over its own step. With two steps of
  // b,
  //   a1 = a0 + k (b1 + b2),   b1 = b0 − k a1,   b2 = b1 − k a1.
  const double k = 0.25;
  double a = 0;
  double b = 1;
  const Pair pair = oscillator();
  const dealii::Point<1> x(0.3);
  Simulation<1>(pair.problem, clocks(4, {dG(0), 1}, {dG(0), 2}))
      .run([&](const SlabSolution<1> &slab) {
        a = (a + 2 * k * b) / (1 + 3 * k * k);
        EXPECT_NEAR(slab.value(pair.a, x, slab.end()), a, 1e-14);
        for (const int step : {1, 2})
          EXPECT_NEAR(slab.value(pair.b, x, slab.steps(pair.b)[step]), b -= k * a, 1e-14);
      });
  EXPECT_GT(a, 0.5);
}

TEST(Estimate, MatchesTheErrorOfAUsersNonlinearPhysics) {
  Pair pair = nonlinear_pair();
  pair.problem.add_goal({"energy", Goal::Type::gradient_energy, {pair.a}});
  pair.problem.add_goal({"end", Goal::Type::integral, {pair.b}, {}, 1, true, Coordinates{0.5}});
  const std::map<std::string, double> exact{{"mean", (1 - std::cos(1)) / 2},
                                            {"error", 0},
                                            {"energy", 0.5 - std::sin(2) / 4},
                                            {"end", std::exp(-1)}};
  for (const TemporalElement element : {dG(0), dG(1), cG(1)})
    for (const auto &[goal, value] : exact) {
      const Result result =
          pair.solve(clocks(16, {element, 2}, {element, 1}), {SolverType::automatic, goal});
      EXPECT_NEAR(result.estimate->total / (value - result.goals.at(goal)), 1, 0.15)
          << element.name() << " " << goal;
    }
}
