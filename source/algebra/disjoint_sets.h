// Union and find.
#pragma once

#include <numeric>
#include <vector>

namespace multirate::internal {

/// The numbers from 0, each at first in a set of its own.
class DisjointSets {
public:
  explicit DisjointSets(int n) : parents_(n) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// The member that stands for the set.
  int root(int member) {
    while (parents_[member] != member)
      member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void join(int a, int b) { parents_[root(a)] = root(b); }

private:
  std::vector<int> parents_;
};

} // namespace multirate::internal
