#include "algebra/strong_components.h"

#include <algorithm>
#include <limits>

namespace multirate::internal {

// Tarjan's algorithm. It keeps its own stack, since a chain may have very many steps.
std::vector<std::vector<int>> strong_components(const std::vector<std::vector<int>> &needs) {
  constexpr int unseen = -1;
  constexpr int done = std::numeric_limits<int>::max();
  std::vector<std::vector<int>> components;
  std::vector<int> open;                      // seen, but in no component yet
  std::vector<int> low(needs.size(), unseen); // the earliest open node that a node reaches
  struct Visit {
    int node, depth;
    std::size_t edge;
  };
  std::vector<Visit> path;
  const auto enter = [&](int node) {
    low[node] = static_cast<int>(open.size());
    path.push_back({node, low[node], 0});
    open.push_back(node);
  };
  for (int root = 0; root < static_cast<int>(needs.size()); ++root) {
    if (low[root] == unseen)
      enter(root);
    while (!path.empty()) {
      const auto [node, depth, edge] = path.back();
      if (edge < needs[node].size() && low[needs[node][edge]] == unseen) {
        enter(needs[node][edge]);
      } else if (edge < needs[node].size()) {
        low[node] = std::min(low[node], low[needs[node][path.back().edge++]]);
      } else if (path.pop_back(); low[node] == depth) {
        auto &component = components.emplace_back(open.begin() + depth, open.end());
        open.resize(depth);
        std::sort(component.begin(), component.end());
        for (const int member : component)
          low[member] = done;
      }
    }
  }
  return components;
}

} // namespace multirate::internal
