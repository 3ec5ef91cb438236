// The triangulation behind a Mesh, and the shapes of its cells.
#pragma once

#include "base/communicator.h"
#include "mesh/cell_shape.h"
#include "mesh/deal_ii_versions.h"
#include "mesh/refinement/refinement_tree.h"

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <memory>
#include <multirate/space/region.h>
#include <optional>
#include <set>

namespace multirate::internal {

template <int dim>
using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;

/// The id that a cell has in a serial triangulation. p4est numbers the coarse cells in its own way.
template <int dim>
dealii::CellId serial_id(const Cell<dim> &cell);

template <int dim>
CellKey key_of(const Cell<dim> &cell) {
  return packed<dim>(serial_id<dim>(cell));
}

template <int dim>
struct Seams;

/// Boundary faces that share all their values with others, a translation apart.
struct Periodicity {
  Region first, second;
  std::string origin;
};

template <int dim>
struct Geometry {
  explicit Geometry(std::shared_ptr<const dealii::Triangulation<dim>> cells);

  CellShape<dim> shape(const Cell<dim> &cell) const;
  /// Curves a cell so that it passes through a point for each of CellShape::bulge_nodes().
  void curve(const Cell<dim> &cell, const std::vector<dealii::Point<dim>> &nodes);
  /// Whether any rank has a curved cell. Collective.
  bool is_curved() const { return ranks.any(!bulges_.empty()); }
  /// How far a position may be off: by the seven digits that some mesh files have, but by little
  /// beside the shortest edge. Collective.
  double round_off() const;
  /// The outward unit normal at a point of a face.
  dealii::Tensor<1, dim> normal(const Cell<dim> &cell, int face,
                                const dealii::Point<dim> &point) const;

  bool is_present(const Cell<dim> &cell) const {
    return absent.empty() || !absent[cell->active_cell_index()];
  }
  /// The cells of this rank that may hold a point, in their order.
  std::vector<Cell<dim>> cells_near(const Coordinates &x) const;
  /// An active cell across an inner face.
  static Cell<dim> across(const Cell<dim> &cell, int face);
  /// Whether a face has nothing beyond it: no cell that is present, and no glued one.
  bool is_outer(const Cell<dim> &cell, int face) const {
    return cell->at_boundary(face) ? glued_faces.count({cell->active_cell_index(), face}) == 0
                                   : !absent.empty() && !is_present(across(cell, face));
  }

  /// The middle of a face of the reference cell, or for -1 of that cell.
  dealii::Point<dim> unit_centre(int face) const;
  /// Its image in a cell.
  dealii::Point<dim> centre(const Cell<dim> &cell, int face = -1) const;

  /// The same before any local refinement, so that a condition names the same region on all meshes.
  dealii::Point<dim> base_centre(const Cell<dim> &cell, int face = -1) const {
    return base_centres.empty() ? centre(cell, face)
                                : base_centres.at({cell->active_cell_index(), face});
  }

  std::shared_ptr<const dealii::Triangulation<dim>> triangulation;
  Communicator ranks;
  bool simplices;
  bool axisymmetric =
      false; ///< Whether this is a half section, whose integrals go round the y axis.
  UnitCell<dim> reference;
  /// Of the cells and the boundary faces, and the shortest edge. Empty and 0 for a base mesh.
  std::map<std::pair<unsigned int, int>, dealii::Point<dim>> base_centres;
  double base_edge = 0;
  std::shared_ptr<const Seams<dim>> seams; ///< Null unless parts are glued.
  std::set<std::pair<unsigned int, int>> glued_faces;
  std::vector<Periodicity> periodicities;
  std::vector<bool> absent; ///< For each active cell. Empty unless there are stages.
  std::vector<bool> added;  ///< The same for the cells that a stage has put there.

private:
  struct Index;
  mutable std::shared_ptr<const Index> index_; ///< Made at the first search.
  std::vector<int> first_bulge_;               ///< Of each cell, or -1. Empty if all are straight.
  std::vector<dealii::Tensor<1, dim>> bulges_;
};

} // namespace multirate::internal
