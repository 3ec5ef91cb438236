// Cycles of solving, estimating and refining.
#pragma once

#include "adapt/progress.h"
#include "adapt/space_refinement.h"

namespace multirate::internal {

/// Runs cycles from `progress` on, and keeps it up to date, until the tolerance is met or a limit
/// is reached. With `meshes`, the estimate and the refinement cover space too.
Result adapt(const SlabSequence &given, const Settings &settings, SolverContext &context,
             Observer &observer, Progress &progress, MeshFamily *meshes);

} // namespace multirate::internal
