#include "mesh/box_tree.h"

#include "algebra/coordinates.h"

#include <algorithm>

namespace multirate::internal {
namespace {

constexpr std::size_t leaf_size = 8;

bool holds(const BoxTree::Item &box, const Coordinates &x) {
  for (int d = 0; d < 3; ++d)
    if (x[d] < box.lower[d] || x[d] > box.upper[d])
      return false;
  return true;
}

void widen(BoxTree::Item &box, const Coordinates &lower, const Coordinates &upper) {
  for (int d = 0; d < 3; ++d) {
    box.lower[d] = std::min(box.lower[d], lower[d]);
    box.upper[d] = std::max(box.upper[d], upper[d]);
  }
}

} // namespace

BoxTree::Item BoxTree::Item::around(const std::vector<Coordinates> &vertices,
                                    const std::vector<int> &corners, int index, double margin) {
  const Coordinates rim{margin, margin, margin};
  Item box{vertices[corners[0]], vertices[corners[0]], index};
  for (const int corner : corners)
    widen(box, vertices[corner] - rim, vertices[corner] + rim);
  return box;
}

BoxTree::BoxTree(std::vector<Item> items) : items_(std::move(items)) {
  if (!items_.empty())
    build(0, 0, items_.size());
}

void BoxTree::build(std::size_t node, std::size_t first, std::size_t last) {
  Item box = items_[first];
  Item centres{box.lower + box.upper, box.lower + box.upper, 0};
  for (std::size_t i = first; i < last; ++i) {
    const Coordinates centre = items_[i].lower + items_[i].upper;
    widen(box, items_[i].lower, items_[i].upper);
    widen(centres, centre, centre);
  }
  nodes_.resize(std::max(nodes_.size(), node + 1));
  nodes_[node] = box;
  if (last - first <= leaf_size)
    return;
  const Coordinates extent = centres.upper - centres.lower;
  const auto d = std::max_element(extent.begin(), extent.end()) - extent.begin();
  const std::size_t middle = (first + last) / 2;
  std::nth_element(&items_[first], &items_[middle], items_.data() + last,
                   [d](const Item &a, const Item &b) {
                     return a.lower[d] + a.upper[d] < b.lower[d] + b.upper[d];
                   });
  build(2 * node + 1, first, middle);
  build(2 * node + 2, middle, last);
}

void BoxTree::search(std::size_t node, std::size_t first, std::size_t last, const Coordinates &x,
                     std::vector<int> &found) const {
  if (!holds(nodes_[node], x))
    return;
  if (last - first > leaf_size) {
    search(2 * node + 1, first, (first + last) / 2, x, found);
    search(2 * node + 2, (first + last) / 2, last, x, found);
    return;
  }
  for (std::size_t i = first; i < last; ++i)
    if (holds(items_[i], x))
      found.push_back(items_[i].index);
}

std::vector<int> BoxTree::at(const Coordinates &x) const {
  std::vector<int> found;
  if (!items_.empty())
    search(0, 0, items_.size(), x, found);
  return found;
}

} // namespace multirate::internal
