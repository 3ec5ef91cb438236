// Conforming refinement of triangles and tetrahedra.
#pragma once

#include "mesh/refinement/refinement_tree.h"

#include <multirate/base/expression.h>

namespace multirate::internal {

/// A cell is always cut through the middle of its longest edge (Rivara's method). Equal lengths are
/// ranked by position, so two cells cut a common face alike, and the tree determines the mesh.
class Bisection {
public:
  struct Simplex {
    std::vector<int> corners;
    int root;             ///< The cell that it is a part of.
    int first_child = -1; ///< Of two.
  };

  /// An empty `tree` leaves the cells as they are.
  Bisection(std::vector<Coordinates> vertices, const std::vector<std::vector<int>> &cells,
            const std::string &tree);

  const std::vector<Coordinates> &vertices() const { return vertices_; }
  const Simplex &operator[](int index) const { return cells_[index]; }
  /// The cells that are not cut, depth first.
  std::vector<int> leaves() const;

  /// Cuts a leaf, and then its parts, so many times.
  void cut(int cell, int times);
  /// Cuts every cell that has a vertex in the middle of an edge.
  void close();
  std::string tree() const;

private:
  Coordinates middle(int a, int b) const;
  void split(int cell);
  template <typename Visit>
  void walk(const Visit &visit) const;

  std::vector<Coordinates> vertices_;
  std::vector<Simplex> cells_;
  int n_roots_;
  std::map<std::pair<int, int>, int> middles_;
};

} // namespace multirate::internal
