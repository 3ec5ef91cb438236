// The derivative of some numbers by a constant, from their values nearby.
#pragma once

#include "algebra/vector.h"

#include <functional>

namespace multirate::internal {

enum class Differences {
  one_short, ///< For numbers that are exact to nearly all digits.
  two_long   ///< For those with more noise, such as that of solves.
};

/// The short step, as a share of the value.
constexpr double short_step = 1e-6;

/// `numbers(value)` is `here`. It throws an InputError for a value that is out of range.
Vector differentiate(const std::function<Vector(double)> &numbers, double value, const Vector &here,
                     Differences kind);

} // namespace multirate::internal
