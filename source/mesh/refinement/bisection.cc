#include "mesh/refinement/bisection.h"

#include "algebra/coordinates.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace multirate::internal {

/// `visit` may split the cell that it gets.
template <typename Visit>
void Bisection::walk(const Visit &visit) const {
  std::vector<int> stack(n_roots_);
  std::iota(stack.rbegin(), stack.rend(), 0);
  while (!stack.empty()) {
    const int cell = stack.back();
    stack.pop_back();
    visit(cell);
    if (const int child = cells_[cell].first_child; child >= 0)
      stack.insert(stack.end(), {child + 1, child});
  }
}

Bisection::Bisection(std::vector<Coordinates> vertices, const std::vector<std::vector<int>> &cells,
                     const std::string &tree)
    : vertices_(std::move(vertices)), n_roots_(static_cast<int>(cells.size())) {
  for (int root = 0; root < n_roots_; ++root)
    cells_.push_back({cells[root], root});
  if (tree.empty())
    return;
  RefinementTree bits(tree, n_roots_);
  walk([&](int cell) {
    if (bits.next())
      split(cell);
  });
}

Coordinates Bisection::middle(int a, int b) const { return 0.5 * (vertices_[a] + vertices_[b]); }

void Bisection::split(int cell) {
  const Simplex whole = cells_[cell];
  std::pair<double, Coordinates> longest{-1, {}};
  std::array<std::size_t, 2> ends{};
  for (std::size_t i = 0; i < whole.corners.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      const int a = whole.corners[i];
      const int b = whole.corners[j];
      const Coordinates edge = vertices_[a] - vertices_[b];
      if (const std::pair rank{inner(edge, edge), middle(a, b)}; rank > longest) {
        longest = rank;
        ends = {i, j};
      }
    }
  const auto [entry, is_new] = middles_.emplace(
      std::minmax(whole.corners[ends[0]], whole.corners[ends[1]]), vertices_.size());
  if (is_new)
    vertices_.push_back(longest.second);
  cells_[cell].first_child = static_cast<int>(cells_.size());
  for (const std::size_t end : ends)
    cells_.emplace_back(whole).corners[end] = entry->second;
}

void Bisection::cut(int cell, int times) {
  std::vector<int> parts{cell};
  for (; times > 0; --times)
    for (const int part : std::exchange(parts, {})) {
      split(part);
      parts.insert(parts.end(), {cells_[part].first_child, cells_[part].first_child + 1});
    }
}

void Bisection::close() {
  for (std::size_t before = 0; std::exchange(before, cells_.size()) < cells_.size();)
    walk([&](int cell) {
      bool hangs = false;
      for (const int a : cells_[cell].corners)
        for (const int b : cells_[cell].corners)
          hangs = hangs || (cells_[cell].first_child < 0 && a < b && middles_.count({a, b}) > 0);
      if (hangs)
        split(cell);
    });
}

std::vector<int> Bisection::leaves() const {
  std::vector<int> found;
  walk([&](int cell) {
    if (cells_[cell].first_child < 0)
      found.push_back(cell);
  });
  return found;
}

std::string Bisection::tree() const {
  RefinementTree bits(n_roots_);
  walk([&](int cell) { bits.append(cells_[cell].first_child >= 0); });
  return bits.text();
}

} // namespace multirate::internal
