// A quadrature rule for a box that flat switches cut.
#pragma once

#include "formula/cubature.h"

namespace multirate::internal {

/// Calls `visit(point of the cube, weight)`, with `n[d]` Gauss points between the cuts on axis d.
void for_each_point(const Cube &cube, const Box &box, const std::vector<Switch> &switches,
                    const std::array<int, 4> &n,
                    const std::function<void(const Event &, double)> &visit);

/// Whether two switches may meet inside the box at a place that its edges do not show.
bool switches_cross(const Cube &cube, const Box &box, const std::vector<Switch> &switches);

} // namespace multirate::internal
