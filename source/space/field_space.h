// The finite element space of one field.
#pragma once

#include "mesh/geometry.h"
#include "space/dof_layout.h"

#include <multirate/base/deal_ii_classes.h>
#include <multirate/space/region.h>
#include <multirate/space/space_kind.h>

namespace multirate::internal {

/// Elements on the cells of a region. deal.II numbers the nodes of one element on the whole mesh.
/// Those that the region touches are kept, each with all components. A Raviart-Thomas field has one
/// number at each of its nodes, and a global unknown has one node that all cells share.
template <int dim>
class FieldSpace {
public:
  FieldSpace(const Geometry<dim> &geometry, Region domain, int degree, int n_components,
             SpaceKind kind = SpaceKind::continuous);
  ~FieldSpace();
  FieldSpace(const FieldSpace &) = delete;
  FieldSpace &operator=(const FieldSpace &) = delete;

  const Geometry<dim> &geometry() const { return *geometry_; }
  SpaceKind kind() const { return kind_; }
  const Region &domain() const { return domain_; }
  int degree() const { return degree_; }
  int n_components() const { return layout_->n_components; }
  std::shared_ptr<const DofLayout> layout() const { return layout_; }
  /// For the steps that tie and turn its entries, before any matrix is made.
  DofLayout &open_layout() { return *layout_; }
  const dealii::DoFHandler<dim, dim> &dof_handler() const { return *dof_handler_; }
  /// deal.II's number of each local node.
  const std::vector<int> &node_numbers() const { return node_numbers_; }

  /// The number of nodes, and so of scalar shape functions, of a cell.
  int n_shapes() const { return n_shapes_; }
  /// The local nodes of a cell.
  const int *nodes(const Cell<dim> &cell) const {
    assert(domain_.contains(cell->active_cell_index()));
    return &cell_nodes_[std::size_t{cell->active_cell_index()} * n_shapes_];
  }
  /// Where they are in the reference cell.
  const std::vector<dealii::Point<dim>> &unit_nodes() const { return unit_nodes_; }
  /// Of a Raviart-Thomas field: for each shape function of a cell, the factor that makes its
  /// unknown the normal component at its node. On the region's boundary that normal points
  /// outwards.
  const double *factors(const Cell<dim> &cell) const {
    return &factors_[std::size_t{cell->active_cell_index()} * n_shapes_];
  }
  /// The shape functions whose nodes lie on a face.
  const std::vector<int> &shapes_on_face(int face) const { return shapes_on_faces_.at(face); }
  /// For each point of the reference cell the values of all shape functions, then for each axis
  /// their derivatives. A Raviart-Thomas field has all that for each of its components in turn.
  std::vector<double> tabulate(const std::vector<dealii::Point<dim>> &points) const;
  /// The same, for the derivative along each axis in turn.
  std::vector<double> tabulate_derivatives(const std::vector<dealii::Point<dim>> &points) const;

  /// Marks the owned nodes on the cells, faces or points of a region.
  std::vector<bool> nodes_on(const Region &region) const;
  std::vector<bool> nodes_on(const std::vector<Region> &regions) const;
  /// Makes one component move as one on a region.
  void tie(const Region &region, int component);
  /// See DofLayout::turn().
  void turn(const std::map<int, DofLayout::Frame> &frames) { layout_->turn(frames); }

private:
  void choose_element(int n_components);
  void number_nodes(int n_components);
  void place_nodes(const std::vector<Cell<dim>> &cells);
  void orient_faces(const std::vector<Cell<dim>> &cells);
  void find_corners();
  void tie_hanging_nodes();

  const Geometry<dim> *geometry_;
  Region domain_;
  SpaceKind kind_;
  int degree_, n_shapes_ = 0;
  std::vector<dealii::Point<dim>> unit_nodes_;
  std::vector<double> factors_;
  std::unique_ptr<dealii::DoFHandler<dim, dim>> dof_handler_;
  std::vector<int> cell_nodes_, node_numbers_;
  std::vector<std::vector<int>> shapes_on_faces_;
  std::shared_ptr<DofLayout> layout_;
};

} // namespace multirate::internal
