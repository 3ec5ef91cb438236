// Applies a RefinementTree to a triangulation, and lets the tree grow.
#pragma once

#include "mesh/triangulate.h"

namespace multirate::internal {

/// For lines, quadrilaterals and hexahedra. `refine` carries out the flags that are set.
template <int dim>
void refine_hypercubes(const MeshData &data, int base_level, dealii::Triangulation<dim> &cells,
                       const std::function<void()> &refine);

/// Replaces a serial triangulation by one whose coarse cells are the parts. Returns the cell that
/// each is a part of.
template <int dim>
std::vector<CellShape<dim>> bisect_simplices(const std::string &tree,
                                             dealii::Triangulation<dim> &cells);

/// The tree of the mesh in which each marked cell is split so many times, and its neighbours as
/// far as they must be. Cells stop at 2⁻¹⁵ of the size that the file gives them.
template <int dim>
std::string grow_tree(const MeshData &data, int refinements, const std::map<CellKey, int> &marks);

} // namespace multirate::internal
