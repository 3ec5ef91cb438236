// Integrates data that may jump, peak or oscillate, on the unit cube of up to four dimensions.
#pragma once

#include "formula/enclosure.h"

#include <multirate/base/expression.h>

#include <functional>

namespace multirate::internal {

/// x, y, z and t, or a point of the unit cube.
using Event = std::array<double, 4>;

/// A patch, a step, or a patch times a step, as the image of a unit cube.
struct Cube {
  int dimension = 0;
  std::array<int, 4> n_points{}; ///< Of the Gauss rule along each axis.
  std::function<Event(const Event &unit)> map;
  bool curved = false; ///< Whether the map is more than multilinear.

  /// Holds the image of a part of the cube, less a rim of round-off: what switches there is a
  /// neighbour's business.
  Box bounds(const Box &part = {{{0, 1}, {0, 1}, {0, 1}, {0, 1}}}) const;
};

struct Datum {
  const Node *formula; ///< Null for a C++ function, which can only be sampled.
  std::function<double(const Event &)> value;
  double scale = 0; ///< Its largest size anywhere, if known. What is tiny beside it is neglected.
};

/// Whether the Gauss rule of `n_points` per axis integrates a formula to seven digits on a box.
bool is_plain(const Node &formula, const Box &box, int n_points, double scale = 0);
/// The same for any datum on a cube.
bool is_plain(const Datum &datum, const Cube &cube);

struct Projection {
  std::vector<double> values; ///< At the cube's Gauss points, with the first axis running fastest.
  bool accurate = true;
};

/// The L2 projection onto the polynomials that the Gauss points determine. With these values in
/// place of the datum's own, the Gauss rule integrates the datum times any such polynomial.
///
/// The cube is cut into boxes on which the datum is smooth but for switches that are nearly flat.
/// Each box is integrated axis by axis, between the points at which its edges cross a switch: see
/// R. Saye, SIAM J. Sci. Comput. 37 (2015) A993.
Projection project(const Datum &datum, const Cube &cube);

} // namespace multirate::internal
