// Prescribed normal components. Their nodes are turned, so that each condition fixes one unknown.
#pragma once

#include "discrete/discretization.h"

namespace multirate::internal {

/// A sum of prescribed values with weights.
using Mix = std::vector<std::pair<const Expression *, double>>;

struct Sliding {
  std::map<int, DofLayout::Frame> frames; ///< By owned node.
  std::map<int, Mix> values;              ///< By owned entry.
  std::map<int, double> play;             ///< See SpatialSystem::Unknown.
};

/// `along_axes` holds what is prescribed for each owned entry already, or null.
template <int dim>
Sliding find_sliding(const Discretization<dim> &discrete, int field,
                     const std::vector<const Expression *> &along_axes);

} // namespace multirate::internal
