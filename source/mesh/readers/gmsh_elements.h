// Gmsh's types of element.
#pragma once

#include <string_view>
#include <vector>

namespace multirate::internal::gmsh {

struct ElementType {
  int dimension, n_corners, n_nodes, order;

  /// The corners between which the further nodes of a face or a cell lie, in their order: the
  /// edges, and for second order the quadrilateral faces and the cell.
  const std::vector<std::string_view> &parts() const;
};

/// Throws an InputError without an origin for a type that is not known.
const ElementType &element_type(long number);

} // namespace multirate::internal::gmsh
