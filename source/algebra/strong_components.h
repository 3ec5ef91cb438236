// Orders unknowns so that a matrix becomes block lower triangular.
#pragma once

#include <vector>

namespace multirate::internal {

/// The strongly connected components of a graph, each sorted, and each after all that it needs.
std::vector<std::vector<int>> strong_components(const std::vector<std::vector<int>> &needs);

} // namespace multirate::internal
