// The keys that every physics has without declaring them.
#pragma once

#include <multirate/base/key.h>
#include <multirate/problem/internal/description.h>

namespace multirate::internal {

/// Those that are the same for all problems.
const std::vector<Key> &framework_keys();

/// Those of the clocks and the fields of one problem.
std::vector<Key> keys_of(const Description &problem);

} // namespace multirate::internal
