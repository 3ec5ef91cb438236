// The pieces that an integral is made of: cells, faces, faces between two regions, and points.
#pragma once

#include "space/geometry.h"

#include <multirate/space/region.h>

namespace multirate::internal {

template <int dim>
struct Patch {
  Cell<dim> cell;
  int face = -1;
  std::optional<Cell<dim>> neighbor{};      ///< On an interface, the cell across the face.
  bool near_is_neighbor = false;            ///< Whether the interface is seen from the neighbor.
  std::optional<dealii::Point<dim>> unit{}; ///< For a point, where it is in the reference cell.
  bool two_sided = false;                   ///< An inner face, which has no outward normal.

  /// The cell from which a field that lives on `region` is taken: 0 for `cell`, 1 for `neighbor`.
  int side_of(const Region &region) const {
    const int near = near_is_neighbor ? 1 : 0;
    return !neighbor || region.contains(side(near)->active_cell_index()) ? near : 1 - near;
  }
  const Cell<dim> &side(int index) const { return index == 0 ? cell : *neighbor; }
};

/// This rank's share of a site, cut to where all `habitats` reach. Each piece is found on one rank
/// only. A point outside the habitats is not found.
template <int dim>
std::vector<Patch<dim>> find_patches(const Geometry<dim> &geometry, const Site &site,
                                     const std::vector<Region> &habitats);

/// The quadrature points of one patch after the other. Unlike deal.II's FEValues, one such object
/// serves all kinds of patches, and matches the two sides of an interface by position, whatever the
/// orientation of the cells.
template <int dim>
class PatchGeometry {
public:
  /// With the Gauss rule of `n` points per direction, or its like on simplices.
  PatchGeometry(const Geometry<dim> &geometry, int n);
  /// With the given points of the reference cell, for cells only.
  PatchGeometry(const Geometry<dim> &geometry, std::vector<dealii::Point<dim>> points);

  void reinit(const Patch<dim> &patch);

  const Patch<dim> &patch() const { return *patch_; }
  int size() const { return static_cast<int>(weights_.size()); }
  double weight(int q) const { return weights_[q]; }
  Place place(int q, double time = std::numeric_limits<double>::quiet_NaN()) const;

  struct Side {
    std::vector<dealii::Point<dim>> unit;
    std::vector<dealii::Tensor<2, dim>> inverse_jacobian;
  };
  const Side &side(int index) const { return sides_[index]; }

private:
  struct Rule {
    std::vector<dealii::Point<dim>> points;
    std::vector<double> weights;
    dealii::Tensor<1, dim> normal;
  };
  Rule face_rule(unsigned int face, int n) const;

  const Geometry<dim> *geometry_;
  std::vector<Rule> rules_; ///< For the cell, then for each face.
  const Patch<dim> *patch_ = nullptr;
  std::array<Side, 2> sides_;
  std::vector<double> weights_;
  std::vector<Coordinates> points_, normals_;
  double diameter_ = 0;
  unsigned int near_cell_ = 0;
  int near_face_ = -1;
};

} // namespace multirate::internal
