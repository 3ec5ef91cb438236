// What can be found wrong with a problem before solving it.
#pragma once

#include "discrete/spatial_system.h"

#include <multirate/march/result.h>

namespace multirate::internal {

/// Refuses what is ill-posed, tries the data on up to `n_slabs` slabs, and returns all warnings.
std::vector<std::string> check_problem(const SpatialSystem &system, const TemporalMesh &mesh,
                                       const Settings &settings, int n_slabs);

} // namespace multirate::internal
