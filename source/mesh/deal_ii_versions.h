// All that differs between the versions of deal.II.
#pragma once

#include <deal.II/base/config.h>
#include <deal.II/base/index_set.h>
#include <deal.II/grid/cell_id.h>
#include <deal.II/grid/reference_cell.h>

namespace multirate::internal {

#if DEAL_II_VERSION_GTE(9, 8, 0)
template <int dim>
using UnitCell = dealii::ReferenceCell<dim>;
#else
template <int dim>
using UnitCell = dealii::ReferenceCell;
#endif

template <int dim>
UnitCell<dim> unit_cell(bool simplex) {
  return simplex ? dealii::ReferenceCells::get_simplex<dim>()
                 : dealii::ReferenceCells::get_hypercube<dim>();
}

template <int dim>
dealii::Point<dim> unit_vertex(const UnitCell<dim> &cell, unsigned int v) {
#if DEAL_II_VERSION_GTE(9, 8, 0)
  return cell.vertex(v);
#else
  return cell.template vertex<dim>(v);
#endif
}

template <int dim>
dealii::Tensor<1, dim> unit_normal(const UnitCell<dim> &cell, unsigned int face) {
#if DEAL_II_VERSION_GTE(9, 8, 0)
  return cell.face_normal_vector(face);
#elif DEAL_II_VERSION_GTE(9, 7, 0)
  return cell.template face_normal_vector<dim>(face);
#else
  return cell.template unit_normal_vectors<dim>(face);
#endif
}

/// The vertex of a UnitCell that is vertex `v` of a face in its standard orientation.
template <typename Cell>
unsigned int vertex_of_face(const Cell &cell, unsigned int face, unsigned int v) {
  constexpr unsigned char standard_orientation = DEAL_II_VERSION_GTE(9, 7, 0) ? 0 : 1;
  return cell.face_to_cell_vertices(face, v, standard_orientation);
}

/// A cell's identity in four words: its coarse cell, its level, and which child it is on each
/// level.
template <int dim>
std::array<unsigned int, 4> packed(const dealii::CellId &id) {
#if DEAL_II_VERSION_GTE(9, 8, 0) // whose own form has three words of 64 bits
  const auto children = id.get_child_indices();
  std::array<unsigned int, 4> words{static_cast<unsigned int>(id.get_coarse_cell_id()),
                                    static_cast<unsigned int>(children.size())};
  constexpr std::size_t per_word = 32 / dim;
  for (std::size_t level = 0; level < children.size(); ++level)
    words.at(2 + level / per_word) |= static_cast<unsigned int>(children[level])
                                      << level % per_word * dim;
  return words;
#else
  return id.to_binary<dim>();
#endif
}

/// Empty `dealii::AffineConstraints`, for the nodes that a rank owns and those that it sees.
template <typename Constraints>
Constraints make_constraints([[maybe_unused]] const dealii::IndexSet &owned,
                             const dealii::IndexSet &relevant) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  return Constraints(owned, relevant);
#else
  return Constraints(relevant);
#endif
}

template <typename Triangulation>
auto communicator_of(const Triangulation &triangulation) {
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return triangulation.get_mpi_communicator();
#else
  return triangulation.get_communicator();
#endif
}

} // namespace multirate::internal
