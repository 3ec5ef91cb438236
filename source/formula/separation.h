// Splits a formula into products of a function of time and a function of space.
#pragma once

#include "formula/formula.h"

#include <optional>

namespace multirate::internal {

struct SeparatedTerm {
  Formula of_time, of_space;
};

/// Terms whose sum is the formula, if its sums, products and conditions allow a short list.
std::optional<std::vector<SeparatedTerm>> separate(const Formula &formula);

} // namespace multirate::internal
