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

} // namespace multirate::internal
