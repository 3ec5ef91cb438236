#include "discrete/enrichment.h"

#include "base/text.h"
#include "discrete/discretization.h"
#include "space/field_space.h"
#include "space/interpolation.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

template <int dim>
struct Child {
  Cell<dim> cell, parent;
  CellShape<dim> part;      ///< In the parent's reference cell.
  std::vector<double> kind; ///< The same, to compare.
};

template <int dim>
std::vector<Child<dim>> find_children(const Geometry<dim> &coarse, const Geometry<dim> &fine) {
  std::vector<Child<dim>> children;
  for (const auto &cell : fine.triangulation->active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    Child<dim> child{cell,
                     coarse.triangulation->create_cell_iterator(cell->parent()->id()),
                     {coarse.simplices},
                     {}};
    assert(cell->is_locally_owned() == child.parent->is_locally_owned());
    const CellShape<dim> whole = coarse.shape(child.parent);
    for (int corner = 0; corner < whole.n_corners(); ++corner) {
      const dealii::Point<dim> unit = whole.nearest(cell->vertex(corner));
      for (int d = 0; d < dim; ++d)
        child.kind.push_back(child.part.corners[corner][d] = std::round(2 * unit[d]) / 2);
    }
    children.push_back(std::move(child));
  }
  return children;
}

/// For each node of a child, the shape functions of the parent, and the reverse. A node outside the
/// child has none.
template <int dim>
std::array<std::vector<std::vector<double>>, 2> tabulate_child(const FieldSpace<dim> &space,
                                                               const CellShape<dim> &part) {
  std::array<std::vector<std::vector<double>>, 2> tables;
  for (const dealii::Point<dim> &node : space.unit_nodes()) {
    tables[0].push_back(space.tabulate({part.map(node).point}));
    const auto inside = part.unmap(node);
    tables[1].push_back(inside ? space.tabulate({*inside}) : std::vector<double>());
  }
  return tables;
}

template <int dim>
Enrichment::Field relate_field(const FieldSpace<dim> &coarse, const FieldSpace<dim> &fine,
                               const std::vector<Child<dim>> &children) {
  if (coarse.layout()->ranks.any(
          std::any_of(children.begin(), children.end(), [&](const Child<dim> &child) {
            return fine.domain().contains(child.cell->active_cell_index()) !=
                   coarse.domain().contains(child.parent->active_cell_index());
          })))
    throw InputError(
        "the region " + quote(coarse.domain().name()) +
        " changes when its cells are halved, so "
        "the error in space cannot be estimated. Let its border follow faces of the mesh.");
  Interpolation up(fine.layout(), coarse.layout());
  Interpolation down(coarse.layout(), fine.layout());
  Enrichment::Field result;
  std::map<std::vector<double>, std::array<std::vector<std::vector<double>>, 2>> tables;
  const int n = coarse.n_shapes();
  const auto is_owned = [](const FieldSpace<dim> &space, int node) {
    return node * space.n_components() < space.layout()->n_owned();
  };
  for (const Child<dim> &child : children) {
    if (!fine.domain().contains(child.cell->active_cell_index()))
      continue;
    const auto parent = static_cast<int>(child.parent->active_cell_index());
    if (tables.count(child.kind) == 0)
      tables[child.kind] = tabulate_child(coarse, child.part);
    const auto &[from_parent, from_child] = tables[child.kind];
    const int *own = fine.nodes(child.cell);
    const int *parents = coarse.nodes(child.parent);
    for (int i = 0; i < n; ++i) {
      if (up.wants(own[i]))
        up.set(own[i], parents, from_parent[i].data(), n);
      if (is_owned(fine, own[i]))
        result.fine_contacts.push_back({own[i], parent});
      if (from_child[i].empty() || !is_owned(coarse, parents[i]))
        continue;
      if (down.wants(parents[i]))
        down.set(parents[i], own, from_child[i].data(), n);
      result.coarse_contacts.push_back({parents[i], parent});
    }
  }
  result.up = up.matrix();
  result.down = down.matrix();
  return result;
}

} // namespace

template <int dim>
Enrichment relate(const Discretization<dim> &coarse,
                  const std::shared_ptr<const Discretization<dim>> &fine) {
  const Description &problem = coarse.description();
  if (!problem.conduits.empty())
    throw InputError(problem.conduits[0].second.origin,
                     "this is spread over the cells around it, so its error in space cannot be "
                     "estimated. Remove Adaptivity/Space.");
  if (coarse.geometry().seams || !coarse.geometry().periodicities.empty() ||
      !problem.own_refinements.empty() ||
      std::any_of(problem.fields.begin(), problem.fields.end(),
                  [](const auto &field) { return field.kind != SpaceKind::continuous; }))
    throw InputError(problem.origins.file,
                     "the error in space is estimated only for continuous fields on one mesh, "
                     "without glued seams or periodic faces. Remove Adaptivity/Space.");
  Enrichment result{{fine, &fine->system()}};
  const auto children = find_children(coarse.geometry(), fine->geometry());
  for (int field = 0; field < coarse.system().n_fields(); ++field)
    result.fields.push_back(relate_field(coarse.space(field), fine->space(field), children));
  for (const auto &cell : coarse.geometry().triangulation->active_cell_iterators())
    result.cells.push_back(key_of<dim>(cell));
  return result;
}

template Enrichment relate(const Discretization<1> &,
                           const std::shared_ptr<const Discretization<1>> &);
template Enrichment relate(const Discretization<2> &,
                           const std::shared_ptr<const Discretization<2>> &);
template Enrichment relate(const Discretization<3> &,
                           const std::shared_ptr<const Discretization<3>> &);

} // namespace multirate::internal
