// Builds deal.II's triangulation of a mesh, spread over the ranks.
#pragma once

#include "space/mesh_data.h"

#include <deal.II/grid/tria.h>

#include <memory>
#include <set>

namespace multirate::internal {

/// Groups overlap, but a cell or a face has only one id, which refinement hands down. So an id
/// stands for a set of groups: the material id of a cell, and the manifold id of a face (inner
/// faces cannot have a boundary id). In 1D the faces have none, since refinement leaves them be.
template <int dim>
struct TaggedTriangulation {
  std::shared_ptr<dealii::Triangulation<dim>> triangulation;
  std::vector<std::set<std::size_t>> cell_groups, face_groups; ///< By id.
};

template <int dim>
TaggedTriangulation<dim> triangulate(const MeshData &data, int refinements);

} // namespace multirate::internal
