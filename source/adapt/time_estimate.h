// The dual weighted residual estimate of a goal's error in time.
#pragma once

#include "adapt/trajectory.h"
#include "march/run.h"

#include <multirate/march/result.h>

namespace multirate::internal {

/// Weighs the residual of `solution` with the adjoint solution of one degree more on every clock.
/// The adjoint slab is the transposed one, marched backwards. `integral` is the goal's integral,
/// and `resolution` the least relative error that matters, or zero.
///
/// The residual vanishes for the test functions of the solution's own degree, step by step, so
/// subtracting the adjoint's interpolant would change no step's share.
Estimate estimate_in_time(SlabSequence &slabs, const Trajectory &solution, int goal,
                          double integral, double resolution, SolverContext &context,
                          Observer &observer);

} // namespace multirate::internal
