#include "mesh/box_tree.h"

#include <gtest/gtest.h>

#include <random>

TEST(BoxTree, FindsWhatTryingEveryBoxFinds) {
  using multirate::Coordinates;
  using multirate::internal::BoxTree;
  std::mt19937 random(3);
  const auto point = [&] { // on a lattice, so that many lie on a rim and some boxes are flat
    Coordinates x{};
    std::generate(x.begin(), x.end(), [&] { return static_cast<double>(random() % 9); });
    return x;
  };
  std::vector<BoxTree::Item> boxes(500);
  for (int i = 0; i < 500; ++i)
    boxes[i] = BoxTree::Item::around({point(), point()}, {0, 1}, i);
  const BoxTree tree(boxes);
  for (int trial = 0; trial < 100; ++trial) {
    const Coordinates x = point();
    std::vector<int> expected;
    for (const BoxTree::Item &box : boxes)
      if (std::equal(x.begin(), x.end(), box.lower.begin(), std::greater_equal<>()) &&
          std::equal(x.begin(), x.end(), box.upper.begin(), std::less_equal<>()))
        expected.push_back(box.index);
    EXPECT_EQ(tree.at(x), expected);
  }
  EXPECT_TRUE(BoxTree(std::vector<BoxTree::Item>()).at({}).empty());
}
