// Abaqus's types of element.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace multirate::internal::abaqus {

struct ElementType {
  int dimension = 0; ///< 0 for a spring, a mass or the like, which is no part of a solid body.
  int n_corners = 0, n_nodes = 0;
  bool axisymmetric = false, plane_stress = false;
  bool is_beam = false;  ///< One more node may give its orientation.
  bool is_shell = false; ///< CalculiX calls its sides S1 and S2, and its edges S3 to S6.
  std::string name{};    ///< As it is written.

  /// For each node after the corners, the corners in whose middle it lies.
  std::vector<std::string_view> parts() const;
};

/// Throws an InputError without an origin for a type that is not known.
ElementType element_type(const std::string &name);

} // namespace multirate::internal::abaqus
