// Builds deal.II's triangulation of a mesh, spread over the ranks, and finds its way back.
#pragma once

#include "mesh/geometry.h"
#include "mesh/mesh_data.h"

namespace multirate::internal {

template <int dim>
struct Triangulated {
  std::shared_ptr<dealii::Triangulation<dim>> cells;
  int base_level;                         ///< That of the uniform refinements.
  std::vector<CellShape<dim>> bisected{}; ///< The base cell of each coarse cell, if it is a part.

  /// The straight cell, before any local refinement, that holds a cell.
  CellShape<dim> base_of(const Cell<dim> &cell) const;
};

template <int dim>
Triangulated<dim> triangulate(const MeshData &data, int refinements);

/// MeshData::cells in the order in which MeshData::tree takes them, for hypercubes.
template <int dim>
std::vector<unsigned int> order_of_tree(const MeshData &data);

/// Fills an empty triangulation, and halves its cells so many times.
template <int dim>
void build_uniform(const MeshData &data, int refinements, dealii::Triangulation<dim> &result);

/// The corners of the face of a straight cell on which a point lies.
template <int dim>
std::vector<int> corners_of_face_at(const CellShape<dim> &shape, const dealii::Point<dim> &point);

/// The index in MeshData::cells of the cell that a cell was refined from.
template <int dim>
int ancestor(const Cell<dim> &cell) {
  return static_cast<int>(cell->material_id()); // which refinement and partitioning hand on
}

/// The corners in deal.II's order, which is lexicographic on hypercubes and not counter-clockwise.
std::vector<int> ordered_corners(const Element &cell);

/// The straight shape of one of MeshData::cells.
template <int dim>
CellShape<dim> shape_of(const MeshData &data, int cell);

/// The face of the MeshData that holds a face of a cell, unless refinement made it.
template <int dim>
std::optional<FaceKey> original_face(const MeshData &data, const Cell<dim> &cell, int face);

} // namespace multirate::internal
