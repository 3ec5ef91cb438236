#include "adapt/weighted_residual.h"

#include <algorithm>

namespace multirate::internal {
namespace {

/// The adjoint is only a weight. Its own error shows once it nears the error that is estimated.
double adjoint_tolerance(double resolution) {
  constexpr double share = 1e-3;
  constexpr double least = 1e-12;
  constexpr double most = 1e-7;
  return std::clamp(share * resolution, least, most);
}

Vector midpoint(Vector a, const Vector &b) {
  std::transform(a.begin(), a.end(), b.begin(), a.begin(),
                 [](double x, double y) { return (x + y) / 2; });
  return a;
}

} // namespace

WeightedResidual::WeightedResidual(SlabSequence &rich, int goal, double resolution,
                                   SolverContext &context)
    : rich_(rich), goal_(goal), context_(context),
      adjoint_(rich, objective_of(goal, rich.size()), context, adjoint_tolerance(resolution)) {}

void WeightedResidual::prepare(const Vector &start, Observer &observer) {
  const SpatialSystem &system = rich_.system();
  const Goal &goal = system.description.goals[goal_];
  const bool linear = goal.type == Goal::Type::integral || goal.type == Goal::Type::reaction;
  if (linear && !system.description.has_form(goal) && system.nonlinear_terms.empty())
    return;
  Position position{0, start, {}, {}};
  SlabSolver solver(rich_, context_, position.memory);
  rich_solution_.emplace(system.ranks);
  march(rich_, position, solver, [&](const SlabValues &values) {
    rich_solution_->append(values);
    observer.progressed("enriching", position.next_slab, rich_.size());
  });
}

Vector WeightedResidual::weights_for(const SlabValues &lifted) {
  if (!rich_solution_)
    return adjoint_.step_back(lifted);
  const int index = lifted.slab.index;
  const Vector start = midpoint(rich_solution_->start(std::max(index, 0)), lifted.start);
  const Vector unknowns = midpoint(
      index < 0 ? rich_solution_->start(0) : rich_solution_->unknowns(index), lifted.unknowns);
  return adjoint_.step_back({lifted.slab, start, unknowns});
}

WeightedResidual::Shares WeightedResidual::step_back(const SlabValues &lifted) {
  const Slab &slab = lifted.slab;
  Shares result{weights_for(lifted),
                adjoint_.terms().residual(lifted, slab.right_hand_side(lifted.start)),
                lifted.unknowns};
  Vector &change = result.prescribed;
  slab.prescribe(change);
  add_scaled(-1, lifted.unknowns, change);
  if (rich_.system().ranks.any(largest(change) > 0)) {
    const Vector slopes = adjoint_.by_prescribed_values(result.weights);
    std::transform(change.begin(), change.end(), slopes.begin(), change.begin(),
                   std::multiplies<>());
  }
  return result;
}

} // namespace multirate::internal
