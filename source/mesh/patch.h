// The pieces that an integral is made of: cells, faces, faces between two regions, and points.
#pragma once

#include "mesh/geometry.h"

#include <multirate/space/region.h>

#include <cassert>

namespace multirate::internal {

/// Of an interface. Any other patch has only a near side.
enum class Side { near, far };

template <int dim>
struct Patch {
  enum class Kind { cell, outer_face, inner_face, interface, point };
  struct Half {
    Cell<dim> cell;
    int face = -1;
  };

  Kind kind;
  Half near, far{};
  Side finer = Side::near;   ///< The side whose face is integrated over.
  dealii::Point<dim> unit{}; ///< For a point, where it is in the reference cell.
  double share = 1;          ///< Of the integral, where several cells see one face or point.
  /// On a seam, the simplex of the near face that the far one covers, in the reference cell.
  const std::array<dealii::Point<dim>, dim> *piece = nullptr;

  const Half &operator[](Side side) const {
    assert(side == Side::near || kind == Kind::interface);
    return side == Side::near ? near : far;
  }
  /// The side from which a field that lives on `domain` is taken, unless a form asks for the far
  /// one.
  Side side_of(const Region &domain) const {
    return kind != Kind::interface || domain.contains(near.cell->active_cell_index()) ? Side::near
                                                                                      : Side::far;
  }
};

/// What all places on a patch have in common.
template <int dim>
Place place_of(const Patch<dim> &patch) {
  Place place;
  place.diameter = patch.near.cell->diameter();
  place.cell = patch.near.cell->active_cell_index();
  place.face = patch.near.face;
  if (patch.kind == Patch<dim>::Kind::interface)
    place.beyond = {patch.far.cell->diameter(), patch.far.cell->active_cell_index(),
                    patch.far.face};
  return place;
}

/// How often a piece of a site is found.
enum class Search {
  once,        ///< On one rank only.
  with_ghosts, ///< On each rank that knows its cell.
  every_side   ///< From each cell at an inner face or a point, for the mean of what jumps there.
};

/// This rank's share of a site, cut to where all `domains` reach. A point outside the domains is
/// not found.
template <int dim>
std::vector<Patch<dim>> find_patches(const Geometry<dim> &geometry, const Site &site,
                                     const std::vector<Region> &domains,
                                     Search search = Search::once);

/// For each point that lies in the region of cells, its patch on one rank. Collective.
template <int dim>
std::vector<std::optional<Patch<dim>>>
locate(const Geometry<dim> &geometry, const std::vector<Coordinates> &points, const Region &cells);

/// The nearest point of the mesh, if x lies outside by less than a tenth of a cell, and else x.
template <int dim>
Coordinates nearest_in_mesh(const Geometry<dim> &geometry, const Coordinates &x);

} // namespace multirate::internal
