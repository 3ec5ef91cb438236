// Takes a run from the system of one phase to that of the next.
#pragma once

#include "march/time_loop.h"

#include <multirate/space/build_stage.h>

namespace multirate::internal {

/// The position is at the start of a slab, and it and the run of `slabs` belong to the system
/// `before`. Afterwards they belong to that of `slabs`, and the `stages` that start there have
/// begun.
void hand_over(const SpatialSystem &before, const SlabSequence &slabs,
               const std::vector<BuildStage> &stages, Position &position);

} // namespace multirate::internal
