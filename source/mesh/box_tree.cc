#include "mesh/box_tree.h"

#include <deal.II/numerics/rtree.h>

#include <algorithm>

namespace multirate::internal {
namespace {

using Leaf = std::pair<dealii::BoundingBox<3>, int>;

dealii::Point<3> in_space(const Coordinates &x) { return {x[0], x[1], x[2]}; }

} // namespace

struct BoxTree::Tree {
  dealii::RTree<Leaf> leaves;
};

BoxTree::Item BoxTree::Item::around(const std::vector<Coordinates> &vertices,
                                    const std::vector<int> &corners, int index, double margin) {
  Item box{vertices[corners[0]], vertices[corners[0]], index};
  for (const int corner : corners)
    for (int d = 0; d < 3; ++d) {
      box.lower[d] = std::min(box.lower[d], vertices[corner][d] - margin);
      box.upper[d] = std::max(box.upper[d], vertices[corner][d] + margin);
    }
  return box;
}

BoxTree::BoxTree(const std::vector<Item> &items) {
  std::vector<Leaf> leaves;
  leaves.reserve(items.size());
  for (const Item &item : items)
    leaves.emplace_back(std::pair(in_space(item.lower), in_space(item.upper)), item.index);
  tree_ = std::make_shared<Tree>(Tree{dealii::pack_rtree(leaves)});
}

std::vector<int> BoxTree::meeting(const Item &box) const {
  const dealii::BoundingBox<3> wanted(std::pair(in_space(box.lower), in_space(box.upper)));
  std::vector<Leaf> leaves;
  tree_->leaves.query(boost::geometry::index::intersects(wanted), std::back_inserter(leaves));
  std::vector<int> found;
  found.reserve(leaves.size());
  for (const Leaf &leaf : leaves)
    found.push_back(leaf.second);
  std::sort(found.begin(), found.end());
  return found;
}

} // namespace multirate::internal
