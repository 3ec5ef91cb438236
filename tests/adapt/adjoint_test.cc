#include "adapt/adjoint.h"
#include "support/toy_problems.h"

#include <gtest/gtest.h>

using namespace multirate::internal;
using namespace support;

namespace {

constexpr int mean = 1; // the second goal of a Pair

/// The goal from a given start. With `slopes`, also its derivative by that start.
double goal_from(SlabSequence &slabs, const Vector &start, Vector *slopes = nullptr) {
  SolverContext context;
  Position position{0, start, Vector(2), {}};
  SlabSolver solver(slabs, context, position.memory);
  std::vector<std::pair<Vector, Vector>> solution;
  march(slabs, position, solver,
        [&](const SlabValues &values) { solution.emplace_back(values.start, values.unknowns); });
  if (slopes != nullptr) {
    Adjoint adjoint(slabs, objective_of(mean, slabs.size()), context);
    for (int index = slabs.size() - 1; index >= 0; --index)
      adjoint.step_back({slabs[index], solution[index].first, solution[index].second});
    rescale(*slopes = adjoint.carried(), -1);
  }
  return position.goal_integrals[mean];
}

} // namespace

// From a = a₀ and b = b₀, the integral of a is a₀ sin(2) / 2 + b₀ (1 − cos 2) / 2.
TEST(Adjoint, GivesTheSensitivityOfAnOscillator) {
  const Pair pair = oscillator();
  const Discretization<1> discrete(pair.problem.mesh(), pair.problem.description());
  SlabSequence slabs(discrete.system(), clocks(8, {dG(2), 3}, {dG(2), 2}));
  Vector slopes;
  goal_from(slabs, given_state(slabs), &slopes);
  EXPECT_NEAR(slopes[0] + slopes[1], std::sin(2) / 2, 1e-7);
  EXPECT_NEAR(slopes[2] + slopes[3], (1 - std::cos(2)) / 2, 1e-7);
}

TEST(Adjoint, AgreesWithDifferencesOnANonlinearProblem) {
  const Pair pair = nonlinear_pair();
  const Discretization<1> discrete(pair.problem.mesh(), pair.problem.description());
  SlabSequence slabs(discrete.system(), clocks(3, {dG(1), 2}, {cG(1), 4}));
  const Vector start = given_state(slabs);
  Vector slopes;
  goal_from(slabs, start, &slopes);
  EXPECT_GT(largest(slopes), 1e-3);
  for (std::size_t i = 0; i < start.size(); ++i) {
    constexpr double h = 1e-5;
    Vector above = start;
    Vector below = start;
    above[i] += h;
    below[i] -= h;
    EXPECT_NEAR(slopes[i], (goal_from(slabs, above) - goal_from(slabs, below)) / (2 * h), 1e-8)
        << i;
  }
}
