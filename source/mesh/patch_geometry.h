// Quadrature points on the reference cell, and on one patch after the other.
#pragma once

#include "mesh/patch.h"

namespace multirate::internal {

/// A rule for the reference cell and one for each of its faces.
template <int dim>
struct Rules {
  struct Rule {
    std::vector<dealii::Point<dim>> points;
    std::vector<double> weights;
    /// Of a face. Its length turns the weights into areas.
    dealii::Tensor<1, dim> normal;
    std::vector<dealii::Point<dim>> corners{}; ///< The first of a face, then its neighbours.
    std::vector<Coordinates> flat{};           ///< The points along the edges between these.
  };

  /// The Gauss rule of `n` points per direction. On simplices that is a symmetric rule of the same
  /// order, or if `collapsed` the image of a cube's rule. With 2, a tetrahedron gets four points,
  /// and its faces the rule for 3.
  Rules(const Geometry<dim> &of, int n, bool collapsed = false);
  /// The given points, for cells only.
  Rules(const Geometry<dim> &of, std::vector<dealii::Point<dim>> points);

  /// That of a face, or for -1 of the cell.
  const Rule &operator[](int face) const { return list.at(face + 1); }

  /// The point of the reference cell for a point of the unit cube, on a face or in the cell. A
  /// simplex is a cube with a collapsed side.
  dealii::Point<dim> from_cube(int face, const std::array<double, 4> &s) const;

  const Geometry<dim> &geometry;
  std::vector<Rule> list;
};

/// Unlike deal.II's FEValues, one such object serves all kinds of patches, and matches the two
/// sides of an interface by position, whatever the orientation of the cells.
template <int dim>
class PatchGeometry {
public:
  explicit PatchGeometry(std::shared_ptr<const Rules<dim>> rules) : rules_(std::move(rules)) {}

  /// The patch must outlive its use.
  void reinit(const Patch<dim> &patch);

  const Patch<dim> &patch() const { return *patch_; }
  const Rules<dim> &rules() const { return *rules_; }
  int size() const { return static_cast<int>(weights_.size()); }
  double weight(int q) const { return weights_[q]; }
  Place place(int q, double time = std::numeric_limits<double>::quiet_NaN()) const;

  /// The points as the cell on one side sees them.
  struct Points {
    std::vector<dealii::Point<dim>> unit;
    std::vector<dealii::Tensor<2, dim>> inverse_jacobian;
  };
  const Points &points(Side side) const { return sides_[static_cast<int>(side)]; }

private:
  void match_other_side();
  /// The rule of a face, moved onto a piece of it.
  typename Rules<dim>::Rule on_piece(const typename Rules<dim>::Rule &whole) const;

  std::shared_ptr<const Rules<dim>> rules_;
  const Patch<dim> *patch_ = nullptr;
  std::array<Points, 2> sides_;
  std::vector<double> weights_;
  std::vector<Coordinates> positions_, normals_;
  Place place_; ///< What all points have in common.
};

} // namespace multirate::internal
