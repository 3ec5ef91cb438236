// The state at rest, from which some fields count.
#pragma once

#include "march/time_loop.h"

namespace multirate::internal {

/// Throws an InputError if a problem that starts from rest has no such state, or not only one.
void check_rest(const SlabSequence &slabs);

/// If the problem starts from rest, finds that state once and leaves it in the run's state.
void find_rest(const SlabSequence &slabs, const SolverContext &context);

/// Gives the auxiliary fields that follow others the values that go with a state.
void settle_followers(const SlabSequence &slabs, const SolverContext &context, Vector &state);

/// The loads that stand for the state at rest, which the run has, in the fields that count from it.
void find_rest_loads(const SpatialSystem &system, RunState &run, double t);

/// The problem of some fields without their rates. The others keep `state`.
SpatialSystem part_with(const SpatialSystem &system, const std::function<bool(int)> &is_free,
                        const Vector &state);

/// That of the fields that count from rest, or of the others that are not given.
SpatialSystem part_of(SpatialSystem system, bool counted, const Vector &state);

/// Whether a field has initial values, which are then those at rest.
bool is_given(const SpatialSystem &system, int field);

} // namespace multirate::internal
