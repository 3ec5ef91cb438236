// Finds the points that lie on some straight or parabolic edges.
#pragma once

#include "mesh/box_tree.h"

namespace multirate::internal {

/// Its two ends, and its middle.
using Edge = std::array<Coordinates, 3>;

class EdgeFinder {
public:
  explicit EdgeFinder(std::vector<Edge> edges);

  bool holds(const Coordinates &x, double tolerance) const;

private:
  std::vector<Edge> edges_;
  BoxTree tree_;
};

} // namespace multirate::internal
