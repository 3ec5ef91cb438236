#include "solver/response_basis.h"
#include "support/toy_problems.h"

#include <gtest/gtest.h>

using namespace multirate::internal;
using namespace support;

TEST(ResponseBasis, FindsTheRankOfItsSamples) {
  const Vector weights{1, 100, 0.01, 7};
  const Vector given{1, 2, 0, 1, /**/ 0, 1, 1, 3, /**/ 2, 3, -1, -1}; // the third is 2 a − b
  Vector left = given;
  const ResponseBasis::Samples samples{left.data(), 4, 3};
  const Communicator ranks = Communicator::world();
  ResponseBasis basis;
  std::vector<Vector> coefficients = basis.split(samples, weights, ranks);
  EXPECT_FALSE(basis.extend(samples, coefficients, 1e-12, 1, weights, ranks));
  EXPECT_TRUE(basis.extend(samples, coefficients, 1e-12, 5, weights, ranks));
  ASSERT_EQ(basis.size(), 2);
  for (std::size_t k = 0; k < 3; ++k) {
    Vector x(4);
    add_combination(1, coefficients[k], basis.shapes, x);
    for (std::size_t i = 0; i < 4; ++i)
      EXPECT_NEAR(x[i], given[4 * k + i], 1e-12);
  }
}

// a − a″ = b + cos(πx) cos 9t and ∂t b − b″ + ∂t a = 0, without any stand-in. The amplitude B of
// cos(πx) in b then has (1 + 1/m) B′ + π² B = 9 sin(9t) / m, with m = 1 + π².
TEST(Condensation, BalancesAUsersFieldBetweenItsSteps) {
  Pair pair(200);
  auto &[problem, cells, a, b] = pair;
  const double m = 1 + M_PI * M_PI;
  problem.add(cells, test(a), a, mass());
  problem.add(cells, test(a), a, diffusion());
  problem.add(cells, test(a), b, mass(-1));
  problem.add_load(test(a), Expression("cos(pi * x) * cos(9 * t)"));
  problem.add(cells, test(b), rate(b), mass());
  problem.add(cells, test(b), b, diffusion());
  problem.add(cells, test(b), rate(a), mass());
  problem.set_initial_value(a, Expression("cos(pi * x) / (1 + pi^2)"));
  problem.balance_between_steps(a);

  const double decay = M_PI * M_PI / (1 + 1 / m);
  const auto amplitude = [&](double t) {
    return 9 / (m + 1) *
           (decay * std::sin(9 * t) - 9 * std::cos(9 * t) + 9 * std::exp(-decay * t)) /
           (decay * decay + 81);
  };
  Simulation<1>(problem, clocks(2, {dG(0), 1}, {dG(2), 16}))
      .run([&, a = a, b = b](const SlabSolution<1> &slab) {
        const double t = slab.steps(b)[5];
        EXPECT_NEAR(slab.value(b, dealii::Point<1>(0), t), amplitude(t), 1e-5);
        EXPECT_NEAR(slab.value(a, dealii::Point<1>(0), t), (amplitude(t) + std::cos(9 * t)) / m,
                    1e-5);
      });
}
