// Integrates goals over the time of a slab.
#pragma once

#include "slab/slab.h"

namespace multirate::internal {

/// The derivative of a goal's integral by a slab's unknowns and by the state at its start.
struct GoalGradient {
  Vector unknowns, start;
  Vector origin{};        ///< By RunState::start, as a state. It is left out if it is empty.
  Vector balance{};       ///< By balance_of(), or empty if the goal has no reaction.
  bool sees_rest = false; ///< Whether the goal depends on RunState::rest too.
};

/// This rank's share of a goal's integral on a slab. Adds to `gradient`, unless that is null.
double integrate_goal(int goal, const SlabValues &values, bool last_slab,
                      GoalGradient *gradient = nullptr);

/// This rank's share of an integral in space, just before each of some times.
Vector term_history(const SpatialSystem::GoalTerm &term, const SlabValues &values,
                    const Vector &times);
/// Adds `weight` times the derivative of that integral just before one time.
void add_term_gradient(const SpatialSystem::GoalTerm &term, const SlabValues &values, double t,
                       double weight, GoalGradient &gradient);

/// As term_history(), for a whole goal.
Vector goal_history(int goal, const SlabValues &values, const Vector &times);

/// The goal's value, given its integral over all slabs and ranks.
double goal_value(const Goal &goal, double integral);

/// The change of the goal's value per change of its integral, between two integrals.
double goal_slope(const Goal &goal, double from, double to);

} // namespace multirate::internal
