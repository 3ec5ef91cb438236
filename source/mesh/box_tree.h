// Finds the boxes that hold a point, in logarithmic time. deal.II's R-tree does the work, and stays
// out of this header since it takes longer to compile than all the readers.
#pragma once

#include <multirate/base/expression.h>

#include <memory>
#include <vector>

namespace multirate::internal {

class BoxTree {
public:
  struct Item {
    Coordinates lower, upper;
    int index;

    /// Around some points, and `margin` more.
    static Item around(const std::vector<Coordinates> &vertices, const std::vector<int> &corners,
                       int index, double margin = 0);
  };

  explicit BoxTree(const std::vector<Item> &items);

  /// The indices of the boxes that hold x, also on their rim, in rising order.
  std::vector<int> at(const Coordinates &x) const { return meeting({x, x, 0}); }
  /// The same for those that meet another box.
  std::vector<int> meeting(const Item &box) const;

private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

} // namespace multirate::internal
