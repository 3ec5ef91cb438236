#include "mesh/edges.h"

#include "algebra/coordinates.h"

#include <algorithm>

namespace multirate::internal {
namespace {

/// Widens an edge's box by this share of its length, or else round-off would miss a flat box.
constexpr double edge_margin = 1e-6;
/// Keeps 0 / 0 away from an edge without length.
constexpr double least_square = 1e-300;

std::vector<BoxTree::Item> boxes_around(const std::vector<Edge> &edges) {
  std::vector<BoxTree::Item> items;
  items.reserve(edges.size());
  for (const auto &[a, b, middle] : edges)
    items.push_back(
        BoxTree::Item::around({a, b}, {0, 1}, static_cast<int>(items.size()),
                              length(middle - 0.5 * (a + b)) + edge_margin * length(b - a)));
  return items;
}

double distance(const Edge &edge, const Coordinates &x) {
  const auto &[a, b, middle] = edge;
  const Coordinates bend = 4 * (middle - 0.5 * (a + b));
  double s = 0.5;
  Coordinates miss = x - middle;
  for (int step = 0; step < 12; ++step) { // of Gauss and Newton
    const Coordinates tangent = b - a + (1 - 2 * s) * bend;
    s = std::clamp(s + inner(miss, tangent) / (inner(tangent, tangent) + least_square), 0.0, 1.0);
    miss = x - a - s * (b - a) - s * (1 - s) * bend;
  }
  return length(miss);
}

} // namespace

EdgeFinder::EdgeFinder(std::vector<Edge> edges)
    : edges_(std::move(edges)), tree_(boxes_around(edges_)) {}

bool EdgeFinder::holds(const Coordinates &x, double tolerance) const {
  const std::vector<int> near = edges_.empty() ? std::vector<int>() : tree_.at(x);
  return std::any_of(near.begin(), near.end(),
                     [&](int i) { return distance(edges_[i], x) < tolerance; });
}

} // namespace multirate::internal
