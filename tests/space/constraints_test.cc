#include "space/constraints.h"

#include <gtest/gtest.h>

#include <numeric>

using namespace multirate::internal;

namespace {

/// Entry 2 hangs between 0 and 1, which a support has turned by the angle of a 3-4-5 triangle.
Constraints hanging_on_a_slope() {
  Constraints constraints;
  constraints.set(2, {{0, 0.5}, {1, 0.5}});
  constraints.substitute({{0, {{0, 0.8}, {1, -0.6}}}, {1, {{0, 0.6}, {1, 0.8}}}});
  return constraints;
}

} // namespace

TEST(Constraints, Compose) {
  const Constraints constraints = hanging_on_a_slope();
  std::vector<double> x{5, 10, 0, 7};
  constraints.distribute(x);
  const std::vector<double> expected{-2, 11, 4.5, 7};
  for (std::size_t i = 0; i < x.size(); ++i) {
    EXPECT_NEAR(x[i], expected[i], 1e-14);
    EXPECT_EQ(constraints.is_tied(static_cast<int>(i)), i == 2);
  }
}

TEST(Constraints, CondensingIsTheTransposeOfDistributing) {
  const std::vector<double> unknowns{0.3, -1.1, 0, 2};
  const std::vector<double> forces{4, 1, -3, 0.5};
  std::vector<double> values = unknowns;
  std::vector<double> condensed = forces;
  hanging_on_a_slope().distribute(values);
  hanging_on_a_slope().condense(condensed);
  EXPECT_EQ(condensed[2], 0);
  EXPECT_NEAR(std::inner_product(values.begin(), values.end(), forces.begin(), 0.0),
              std::inner_product(unknowns.begin(), unknowns.end(), condensed.begin(), 0.0), 1e-14);
}
