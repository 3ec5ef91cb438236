// The dual weighted residual estimate of a goal's error in space.
#pragma once

#include "adapt/trajectory.h"
#include "discrete/enrichment.h"
#include "march/run.h"

namespace multirate::internal {

/// Weighs the residual of `solution` with the adjoint solution on the halved cells, on the same
/// clocks. `integral` is the goal's integral. See WeightedResidual for `resolution`.
CellErrors estimate_in_space(SlabSequence &slabs, const Trajectory &solution,
                             const Enrichment &enrichment, int goal, double integral,
                             double resolution, const SolverContext &context, Observer &observer);

} // namespace multirate::internal
