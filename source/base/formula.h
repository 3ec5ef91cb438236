// Translates a formula as users write it into one that muParser reads without ambiguity.
#pragma once

#include <multirate/base/expression.h>

#include <set>
#include <string>
#include <vector>

namespace multirate::internal {

struct Translation {
  std::string text;
  std::set<std::string> variables; ///< Those that the formula uses.
};

/// The variables that `scope` allows: the axes, t and the arguments.
std::vector<std::string> variables_of(const Scope &scope);

/// Resolves names in any letter case, puts in the constants and makes `if` lazy. Refuses what
/// muParser would accept in another sense: a decimal comma, an assignment.
Translation translate(const std::string &formula, const Scope &scope);

/// The three arguments if a valid formula is one call of `if`, and otherwise nothing.
std::vector<std::string> parts_of_if(const std::string &formula);

/// Whether `text` can name a constant.
bool is_identifier(const std::string &text);

} // namespace multirate::internal
