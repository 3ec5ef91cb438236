#include "adapt/time_estimate.h"

#include "adapt/weighted_residual.h"
#include "slab/reaction.h"

#include <numeric>

namespace multirate::internal {
namespace {

/// The same functions in the basis of a richer slab.
Vector lift(const SlabValues &values, const Slab &rich) {
  Vector lifted;
  Vector column;
  for (int field = 0; field < rich.layout().n_fields(); ++field) {
    const TemporalBasis &basis = rich.shape->trial_basis(field);
    for (int dof = 0; dof < basis.n_dofs(); ++dof)
      if (rich.shape->column(field, dof) >= 0) {
        values.combine(field, values.slab.shape->value(field, basis.node(dof)), column);
        lifted.insert(lifted.end(), column.begin(), column.end());
      }
  }
  return lifted;
}

class TimeEstimator {
public:
  TimeEstimator(SlabSequence &slabs, const Trajectory &solution, int goal)
      : system_(slabs.system()), slabs_(slabs), rich_slabs_(slabs.enriched()), solution_(solution),
        goal_(goal), shares_(system_.n_subproblems()) {}

  /// Each subproblem's shares of the error in the goal's integral, step by step.
  std::vector<Vector> run(double resolution, SolverContext &context, Observer &observer) {
    WeightedResidual weighted(rich_slabs_, goal_, resolution, context);
    weighted.prepare(solution_.start(0), observer);
    for (int index = slabs_.size() - 1; index >= 0; --index) {
      step_back(index, weighted);
      observer.progressed("estimating", slabs_.size() - index, slabs_.size());
    }
    for (Vector &steps : shares_) {
      std::reverse(steps.begin(), steps.end());
      system_.ranks.sum(steps);
    }
    return shares_;
  }

private:
  /// The error of a prescribed value is the fault of its own clock, whichever equations feel it.
  void step_back(int index, WeightedResidual &weighted) {
    const Slab slab = slabs_[index];
    const Slab rich = rich_slabs_[index];
    const Vector start = solution_.start(index);
    const Vector unknowns = solution_.unknowns(index);
    const Vector lifted = lift({slab, start, unknowns}, rich);
    auto [weights, residual, errors] = weighted.step_back({rich, start, lifted});
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] += weights[i] * residual[i];
    add_shares(rich, errors);
    if (const bool at_end = system_.description.goals[goal_].at_final_time;
        !at_end || index + 1 == slabs_.size()) {
      add_reactions(1, {rich, start, lifted}, at_end);
      add_reactions(-1, {slab, start, unknowns}, at_end);
    }
  }

  /// Unlike other goals, a reaction has another value for the same functions in a richer basis.
  void add_reactions(double sign, const SlabValues &values, bool at_final_time) {
    for (const SpatialSystem::Reaction &reaction : system_.reactions[goal_]) {
      const Vector steps = ReactionInTime(reaction, values).by_step(at_final_time);
      for (std::size_t step = 0; step < steps.size(); ++step)
        shares_[system_.subproblem_of(reaction.field)].rbegin()[static_cast<long>(step)] +=
            sign * steps[step];
    }
  }

  void add_shares(const Slab &rich, const Vector &errors) {
    for (int s = 0; s < system_.n_subproblems(); ++s)
      shares_[s].resize(shares_[s].size() + rich.steps[s].size() - 1);
    for (int field = 0; field < system_.n_fields(); ++field) {
      const TemporalBasis &basis = rich.shape->trial_basis(field);
      const int per_step = basis.element().unknowns_per_step();
      for (int step = 0; step < basis.n_steps(); ++step) // the list runs backwards
        shares_[system_.subproblem_of(field)].rbegin()[step] +=
            std::accumulate(errors.data() + rich.layout().start(field, step * per_step),
                            errors.data() + rich.layout().start(field, (step + 1) * per_step), 0.0);
    }
  }

  const SpatialSystem &system_;
  SlabSequence &slabs_;
  SlabSequence rich_slabs_;
  const Trajectory &solution_;
  int goal_;
  std::vector<Vector> shares_;
};

} // namespace

Estimate estimate_in_time(SlabSequence &slabs, const Trajectory &solution, int goal,
                          double integral, double resolution, SolverContext &context,
                          Observer &observer) {
  std::vector<Vector> shares =
      TimeEstimator(slabs, solution, goal).run(resolution, context, observer);
  double change = 0;
  for (const Vector &steps : shares)
    change = std::accumulate(steps.begin(), steps.end(), change);

  const Description &problem = slabs.system().description;
  const double slope = goal_slope(problem.goals[goal], integral, integral + change);
  Estimate estimate;
  for (std::size_t s = 0; s < shares.size(); ++s) {
    for (double &share : shares[s])
      share *= slope;
    const std::string &name = problem.subproblems[s].name;
    estimate.total += estimate.subproblems[name] =
        std::accumulate(shares[s].begin(), shares[s].end(), 0.0);
    estimate.steps[name] = std::move(shares[s]);
  }
  return estimate;
}

} // namespace multirate::internal
