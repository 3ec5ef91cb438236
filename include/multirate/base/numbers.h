// Positions, and ranges of values.
#pragma once

#include <array>
#include <limits>

namespace multirate {

/// A position. The axes that a mesh lacks are zero.
using Coordinates = std::array<double, 3>;

/// The values that a quantity may take.
struct Range {
  double lower = -std::numeric_limits<double>::infinity(); ///< The lower bound.
  double upper = std::numeric_limits<double>::infinity();  ///< The upper bound.
  bool open = false;                                       ///< Whether the bounds are excluded.
};

/// Greater than zero.
inline constexpr Range positive{0, std::numeric_limits<double>::infinity(), true};
/// Zero or greater.
inline constexpr Range non_negative{0, std::numeric_limits<double>::infinity(), false};

} // namespace multirate
