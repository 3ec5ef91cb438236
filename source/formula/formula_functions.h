// The functions that a formula may call.
#pragma once

#include "formula/formula.h"

#include <string>

namespace multirate::internal {

/// The call of a function whose name is in lower case. Null if there is none of that name with so
/// many arguments.
Formula call(const std::string &name, const std::vector<Formula> &arguments);

} // namespace multirate::internal
