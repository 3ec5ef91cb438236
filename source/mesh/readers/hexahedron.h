// A hexahedron with warped faces, for the checks that do without deal.II.
#pragma once

#include <multirate/base/expression.h>

#include <array>
#include <vector>

namespace multirate::internal {

/// The trilinear image of the unit cube.
class Hexahedron {
public:
  /// `corners` are in the order of an Element.
  Hexahedron(const std::vector<Coordinates> &vertices, const std::vector<int> &corners);

  /// Those of the unit cube, in that order.
  static const std::vector<Coordinates> &unit_corners();

  Coordinates map(const Coordinates &unit) const;
  /// Whether x is the image of a point in the unit cube, widened by `slack`.
  bool holds(const Coordinates &x, double slack) const;

private:
  /// The image less the first corner, or its derivative `along` an axis.
  Coordinates offset(const Coordinates &unit, int along = -1) const;

  Coordinates first_;
  std::array<Coordinates, 8> offsets_{}; ///< They keep their digits far from the origin.
};

} // namespace multirate::internal
