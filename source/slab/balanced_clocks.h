// The clocks on which equations hold that also balance between their own steps.
#pragma once

#include "discrete/spatial_system.h"

#include <multirate/time/temporal_mesh.h>

namespace multirate::internal {

/// The mesh in which each field of Problem::balance_between_steps() also has the steps and the
/// degree of all fields that it is coupled to. A clock that has them already stays as it is.
TemporalMesh with_balanced_clocks(const SpatialSystem &system, TemporalMesh mesh);

/// The other subproblems that share a term with this one, in either equation.
std::vector<int> partners_of(const SpatialSystem &system, int subproblem);

} // namespace multirate::internal
