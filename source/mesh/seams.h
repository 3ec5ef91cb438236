// Where the parts of a mesh touch without sharing nodes.
#pragma once

#include "mesh/geometry.h"
#include <optional>

namespace multirate::internal {

/// All ranks know all seams, since the two sides of one may belong to any two ranks.
template <int dim>
struct Seams {
  /// A point, a segment or a triangle.
  using Simplex = std::array<dealii::Point<dim>, dim>;

  struct Face {
    CellShape<dim> straight;
    std::vector<dealii::Tensor<1, dim>> bulges;
    int number;                    ///< In its cell.
    std::optional<Cell<dim>> cell; ///< On the rank that owns it.
    Coordinates normal{};
    double area = 0;

    CellShape<dim> shape() const {
      CellShape<dim> result = straight;
      result.bulges = bulges.empty() ? nullptr : bulges.data();
      return result;
    }
  };

  /// A part of two faces that lie on each other.
  struct Piece {
    std::array<int, 2> faces;
    Simplex corners;
    std::array<Simplex, 2> unit; ///< In the reference cell of each side.
    double area;
  };

  std::vector<Face> faces; ///< Those on the boundary, rank after rank.
  std::vector<Piece> pieces;

  /// The point of a face's reference cell that lies on that face, nearest to x.
  dealii::Point<dim> locate(const Geometry<dim> &geometry, int face,
                            const dealii::Point<dim> &x) const;
};

/// Finds the seams, and tells the geometry. Collective.
template <int dim>
void glue(Geometry<dim> &geometry);

} // namespace multirate::internal
