// Joins the cells of a snapshot, so that contours and streamlines run on from one to the next.
#pragma once

#include "discrete/spatial_system.h"

namespace multirate::internal {

/// Merges the points of cells of one kind that have the same place and the same values in the first
/// `n_fields` arrays. The other arrays get the mean. Before, each cell has points of its own.
void share_points(Snapshot &snapshot, const std::vector<double> &kinds, std::size_t n_fields);

} // namespace multirate::internal
