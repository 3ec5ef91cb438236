// What a formula can do on a box, by interval arithmetic. Nothing inside the box escapes it,
// however narrow.
#pragma once

#include "formula/formula.h"

#include <array>

namespace multirate::internal {

/// The ranges of x, y, z and t.
using Box = std::array<Interval, 4>;

/// A place where a formula jumps or has a kink: where `level` changes its sign.
struct Switch {
  const Node *a, *b; ///< `b` may be null.
  double threshold;

  bool may_jump() const { return a->may_jump || (b != nullptr && b->may_jump); }
  double level(const double *variables) const {
    return evaluate(*a, variables) - (b != nullptr ? evaluate(*b, variables) : 0) - threshold;
  }
};

/// The switches cut the box into pieces. `bend` and `rough` hold on each piece.
struct Enclosure {
  Interval range;
  double bend = 0;  ///< About how far the formula is from a linear function.
  double rough = 0; ///< The size of the part that varies faster than `smooth_wave_number`.
  /// Of a whole formula: the Node::axes of the tables that have several rows in the box.
  unsigned int crowded = 0;
};

/// Up to this Curve::wave_number, four Gauss points give seven digits.
constexpr double smooth_wave_number = 2;

/// Appends the switches that may cut the box, the inner ones first. One that is too curved to be
/// found from the box's edges counts as rough instead.
Enclosure enclose(const Node &formula, const Box &box, std::vector<Switch> *switches = nullptr);

} // namespace multirate::internal
