// The derivative of some numbers by a constant, from their values nearby.
#pragma once

#include "algebra/vector.h"

#include <functional>

namespace multirate::internal {

/// What the numbers come from.
enum class Source {
  lagrangian, ///< It is exact to round-off, so one short step will do.
  runs        ///< Their solves leave more noise, so they take two longer steps.
};

/// `numbers(value)` is `here`. It throws an InputError for a value that is out of range.
Vector differentiate(const std::function<Vector(double)> &numbers, double value, const Vector &here,
                     Source source);

} // namespace multirate::internal
