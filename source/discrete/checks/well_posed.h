// Refuses a problem whose solution is not unique, in the user's terms.
#pragma once

#include "discrete/spatial_system.h"

namespace multirate::internal {

/// Throws an InputError if a constant or a rigid motion of one body leaves every term unchanged.
/// `initial` is the state at which the nonlinear terms are linearised.
void check_well_posed(const SpatialSystem &system, double t, const Columns &initial);

/// Whether the near side of a join has a field that only the far side determines: the pressure of
/// a closed fluid.
bool is_enclosed(const SpatialSystem &system, const SpatialSystem::Join &join, double t,
                 const Columns &initial);

} // namespace multirate::internal
