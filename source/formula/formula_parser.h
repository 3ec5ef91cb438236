// Reads a formula as users write it.
#pragma once

#include "formula/formula.h"

#include <multirate/base/expression.h>

#include <string>

namespace multirate::internal {

/// Refuses what is malformed, and what could be meant in two ways: a decimal comma, a chain of
/// comparisons.
Formula parse_formula(const std::string &text, const Scope &scope);

/// Whether `text` can name a constant.
bool is_identifier(const std::string &text);

} // namespace multirate::internal
