#include "space/field_space.h"

#include "base/limits.h"
#include "base/text.h"
#include "mesh/edges.h"
#include "space/field_size.h"

#include <multirate/base/error.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/lac/affine_constraints.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <numeric>
#include <unordered_map>

namespace multirate::internal {

using namespace dealii;

namespace {

/// `entry(point, part, shape)` gives a value and a gradient.
template <int dim, typename Entry>
std::vector<double> table_of(std::size_t n_points, int n_parts, int n_shapes, const Entry &entry) {
  std::vector<double> table(n_points * n_parts * (dim + 1) * n_shapes);
  for (std::size_t q = 0; q < n_points; ++q)
    for (int part = 0; part < n_parts; ++part)
      for (int i = 0; i < n_shapes; ++i) {
        double *slot = &table[(q * n_parts + part) * (dim + 1) * n_shapes + i];
        const auto [value, gradient] = entry(q, part, i);
        *slot = value;
        for (int d = 0; d < dim; ++d)
          *(slot += n_shapes) = gradient[d];
      }
  return table;
}

/// A point of the reference cell is on a face if the vertices off that face have no share in it.
template <int dim>
std::vector<std::vector<int>> nodes_of_faces(const UnitCell<dim> &reference,
                                             const std::vector<Point<dim>> &nodes) {
  constexpr double on_face = 1 - 1e-10;
  std::vector<std::vector<int>> result(reference.n_faces());
  for (const unsigned int face : reference.face_indices())
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      double share = 0;
      for (const unsigned int v : reference.face_reference_cell(face).vertex_indices())
        share += reference.d_linear_shape_function(nodes[i], vertex_of_face(reference, face, v));
      if (share > on_face)
        result[face].push_back(static_cast<int>(i));
    }
  return result;
}

} // namespace

template <int dim>
FieldSpace<dim>::FieldSpace(const Geometry<dim> &geometry, Region domain, int degree,
                            int n_components, SpaceKind kind)
    : geometry_(&geometry), domain_(std::move(domain)), kind_(kind), degree_(degree),
      dof_handler_(std::make_unique<DoFHandler<dim>>(*geometry.triangulation)) {
  domain_.check_mesh(geometry.triangulation.get());
  choose_element(n_components);
  const FiniteElement<dim> &element = dof_handler_->get_fe();
  n_shapes_ = degree == 0 ? 1 : static_cast<int>(element.n_dofs_per_cell());
  unit_nodes_ = degree == 0 ? std::vector{geometry.unit_centre(-1)}
                            : element.get_generalized_support_points();
  shapes_on_faces_ = nodes_of_faces(geometry.reference, unit_nodes_);
  // The points of a Raviart-Thomas element on an edge of the cell each belong to one face only.
  for (std::size_t face = 0; kind == SpaceKind::raviart_thomas && face < shapes_on_faces_.size();
       ++face) {
    shapes_on_faces_[face].resize(element.n_dofs_per_face());
    std::iota(shapes_on_faces_[face].begin(), shapes_on_faces_[face].end(),
              face * element.n_dofs_per_face());
  }
  number_nodes(n_components);
  if (kind != SpaceKind::continuous)
    return;
  if (degree > 1)
    find_corners();
  if (dim > 1 && !geometry.simplices && geometry.triangulation->has_hanging_nodes())
    tie_hanging_nodes();
}

template <int dim>
void FieldSpace<dim>::choose_element(int n_components) {
  const bool simplices = geometry_->simplices;
  const bool is_flux = kind_ == SpaceKind::raviart_thomas;
  const int least = kind_ == SpaceKind::continuous ? 1 : 0;
  const int given = degree_ - (is_flux ? 1 : 0);
  const std::string wanted = "a field of degree " + std::to_string(given);
  if (given < least || degree_ > limits::spatial_degree)
    throw InputError(wanted + " is needed, but the elements have the degrees " +
                     std::to_string(least) + " to " + std::to_string(limits::spatial_degree) +
                     ". Choose another degree.");
  if (is_flux && (simplices || dim == 1))
    throw InputError(std::string("deal.II has no Raviart-Thomas elements on ") +
                     std::array{"lines. A continuous field is the same there.",
                                "triangles. Mesh with quadrilaterals.",
                                "tetrahedra. Mesh with hexahedra."}[dim - 1]);
  if (is_flux && geometry_->triangulation->has_hanging_nodes())
    throw InputError(
        "Raviart-Thomas elements are not joined at hanging nodes. Refine all cells alike.");
  if (simplices && degree_ > 2)
    throw InputError(wanted + " is needed, but deal.II has only degrees 1 and 2 on simplices. "
                              "Lower the degree, or mesh with quadrilaterals or hexahedra.");
  if (!simplices)
    check_field_size(geometry_->triangulation->n_global_active_cells(), dim, std::max(degree_, 1),
                     n_components, geometry_->ranks.size());

  if (is_flux) {
    if constexpr (dim > 1)
      dof_handler_->distribute_dofs(FE_RaviartThomasNodal<dim>(given));
  } else if (simplices && kind_ == SpaceKind::discontinuous) {
    // It has none of degree 0, which so takes the first number of each cell.
    dof_handler_->distribute_dofs(FE_SimplexDGP<dim>(std::max(degree_, 1)));
  } else if (simplices) {
    dof_handler_->distribute_dofs(FE_SimplexP<dim>(std::max(degree_, 1)));
  } else if (kind_ == SpaceKind::continuous) {
    dof_handler_->distribute_dofs(FE_Q<dim>(degree_));
  } else {
    dof_handler_->distribute_dofs(FE_DGQ<dim>(degree_));
  }
}

template <int dim>
FieldSpace<dim>::~FieldSpace() = default;

template <int dim>
void FieldSpace<dim>::number_nodes(int n_components) {
  cell_nodes_.assign(std::size_t{geometry_->triangulation->n_active_cells()} * n_shapes_, -1);
  std::vector<Cell<dim>> cells;
  std::vector<types::global_dof_index> numbers(dof_handler_->get_fe().n_dofs_per_cell());
  for (const auto &cell : dof_handler_->active_cell_iterators())
    if (!cell->is_artificial() && domain_.contains(cell->active_cell_index())) {
      if (kind_ != SpaceKind::global)
        cell->get_dof_indices(numbers);
      std::copy_n(numbers.begin(), n_shapes_,
                  cell_nodes_.begin() + std::size_t{cell->active_cell_index()} * n_shapes_);
      node_numbers_.insert(node_numbers_.end(), numbers.begin(), numbers.begin() + n_shapes_);
      cells.emplace_back(cell);
    }
  IndexSet owned = dof_handler_->locally_owned_dofs();
  if (kind_ == SpaceKind::global) {
    node_numbers_ = {0};
    owned = geometry_->ranks.is_root() ? complete_index_set(1) : IndexSet(1);
  }
  std::sort(node_numbers_.begin(), node_numbers_.end());
  node_numbers_.erase(std::unique(node_numbers_.begin(), node_numbers_.end()), node_numbers_.end());
  node_numbers_.shrink_to_fit();

  const auto ghosts = std::stable_partition(node_numbers_.begin(), node_numbers_.end(),
                                            [&](int number) { return owned.is_element(number); });
  layout_ = std::make_shared<DofLayout>(geometry_->ranks, n_components, node_numbers_,
                                        static_cast<int>(ghosts - node_numbers_.begin()));
  for (int &node : cell_nodes_)
    if (node >= 0) {
      const auto found = owned.is_element(node)
                             ? std::lower_bound(node_numbers_.begin(), ghosts, node)
                             : std::lower_bound(ghosts, node_numbers_.end(), node);
      node = static_cast<int>(found - node_numbers_.begin());
    }

  place_nodes(cells);
  if (kind_ == SpaceKind::raviart_thomas)
    orient_faces(cells);
}

template <int dim>
void FieldSpace<dim>::place_nodes(const std::vector<Cell<dim>> &cells) {
  layout_->positions.resize(node_numbers_.size());
  std::vector<std::pair<int, int>> links;
  for (const Cell<dim> &cell : cells) {
    const CellShape<dim> shape = geometry_->shape(cell);
    for (int i = 0; i < n_shapes_; ++i) {
      const bool is_vertex = // those keep all their digits
          kind_ == SpaceKind::continuous && i < static_cast<int>(cell->n_vertices());
      layout_->positions[nodes(cell)[i]] =
          coordinates(is_vertex ? cell->vertex(i) : shape.map(unit_nodes_[i]).point);
      links.emplace_back(nodes(cell)[i], nodes(cell)[0]);
    }
    for (unsigned int face = 0; kind_ == SpaceKind::discontinuous && face < cell->n_faces(); ++face)
      if (!cell->at_boundary(face) && !cell->neighbor(face)->has_children())
        if (const Cell<dim> other = cell->neighbor(face);
            !other->is_artificial() && domain_.contains(other->active_cell_index()))
          links.emplace_back(nodes(cell)[0], nodes(other)[0]);
  }
  layout_->find_bodies(links);
}

/// deal.II's unknown on a face is the reference flux along the axis across it.
template <int dim>
void FieldSpace<dim>::orient_faces(const std::vector<Cell<dim>> &cells) {
  constexpr double same_place = 1e-6;
  factors_.resize(cell_nodes_.size());
  bool is_twisted = false;
  for (const Cell<dim> &cell : cells) {
    const CellShape<dim> shape = geometry_->shape(cell);
    double *factor = &factors_[std::size_t{cell->active_cell_index()} * n_shapes_];
    std::fill_n(factor, n_shapes_, std::pow(cell->diameter(), dim - 1));
    for (const unsigned int face : cell->face_indices()) {
      const auto leads = [&](const Cell<dim> &other) {
        return (!other->is_artificial() && !domain_.contains(other->active_cell_index())) ||
               cell->id() < other->id();
      };
      const double sign = cell->at_boundary(face) || leads(cell->neighbor(face)) ? 1 : -1;
      for (const int i : shapes_on_faces_[face]) {
        const auto [x, jacobian] = shape.map(unit_nodes_[i]);
        const Tensor<1, dim> normal = unit_normal<dim>(geometry_->reference, face);
        double flux = 0;
        for (int c = 0; c < dim; ++c)
          flux += normal[c] * dof_handler_->get_fe().shape_value_component(i, unit_nodes_[i], c);
        factor[i] = sign / flux * determinant(jacobian) * (normal * invert(jacobian)).norm();
        is_twisted = is_twisted || x.distance(point_of<dim>(layout_->positions[nodes(cell)[i]])) >
                                       same_place * cell->diameter();
      }
    }
  }
  if (geometry_->ranks.any(is_twisted))
    throw InputError("deal.II does not join Raviart-Thomas elements of this degree between cells "
                     "that are turned against each other. Use degree 0.");
}

template <int dim>
void FieldSpace<dim>::find_corners() {
  const auto &unit_points = dof_handler_->get_fe().get_unit_support_points();
  auto &corners = layout_->corners;
  corners.resize(layout_->n_owned() / n_components());
  for (const auto &cell : geometry_->triangulation->active_cell_iterators()) {
    if (cell->is_artificial() || !domain_.contains(cell->active_cell_index()))
      continue;
    for (int i = 0; i < n_shapes_; ++i)
      if (const std::size_t node = nodes(cell)[i]; node < corners.size() && corners[node].empty())
        for (const unsigned int v : cell->vertex_indices())
          if (const double weight = geometry_->reference.d_linear_shape_function(unit_points[i], v);
              weight > least_weight)
            corners[node].push_back({nodes(cell)[v], weight});
  }
}

template <int dim>
void FieldSpace<dim>::tie_hanging_nodes() {
  auto constraints = make_constraints<AffineConstraints<double>>(
      dof_handler_->locally_owned_dofs(), DoFTools::extract_locally_relevant_dofs(*dof_handler_));
  DoFTools::make_hanging_node_constraints(*dof_handler_, constraints);
  constraints.close();
  std::unordered_map<types::global_dof_index, int> node_of;
  for (std::size_t node = 0; node < node_numbers_.size(); ++node)
    node_of[node_numbers_[node]] = static_cast<int>(node);
  const int n = n_components();
  for (const auto &line : constraints.get_lines()) {
    const auto is_known = [&](const auto &entry) { return node_of.count(entry.first) > 0; };
    if (node_of.count(line.index) > 0 &&
        std::all_of(line.entries.begin(), line.entries.end(), is_known))
      for (int c = 0; c < n; ++c) {
        Constraints::Sum sum;
        for (const auto &[master, weight] : line.entries)
          sum.push_back({node_of[master] * n + c, weight});
        layout_->constraints.set(node_of[line.index] * n + c, std::move(sum));
      }
  }
}

template <int dim>
std::vector<double> FieldSpace<dim>::tabulate(const std::vector<Point<dim>> &points) const {
  const FiniteElement<dim> &element = dof_handler_->get_fe();
  const int n_parts = static_cast<int>(element.n_components());
  return table_of<dim>(points.size(), n_parts, n_shapes_, [&](std::size_t q, int c, int i) {
    return degree_ == 0 ? std::pair(1.0, Tensor<1, dim>())
                        : std::pair(element.shape_value_component(i, points[q], c),
                                    element.shape_grad_component(i, points[q], c));
  });
}

template <int dim>
std::vector<double>
FieldSpace<dim>::tabulate_derivatives(const std::vector<Point<dim>> &points) const {
  const FiniteElement<dim> &element = dof_handler_->get_fe();
  return table_of<dim>(points.size(), dim, n_shapes_, [&](std::size_t q, int axis, int i) {
    return degree_ == 0 ? std::pair(0.0, Tensor<1, dim>())
                        : std::pair(element.shape_grad(i, points[q])[axis],
                                    element.shape_grad_grad(i, points[q])[axis]);
  });
}

template <int dim>
std::vector<bool> FieldSpace<dim>::nodes_on(const Region &region) const {
  region.check_mesh(geometry_->triangulation.get());
  if (kind_ == SpaceKind::global)
    return std::vector<bool>(layout_->n_owned(), !region.empty());
  const UnitCell<dim> &reference = geometry_->reference;
  std::vector<Coordinates> points = region.points();
  std::sort(points.begin(), points.end());
  const EdgeFinder edges(region.edges());
  std::vector<bool> marked(node_numbers_.size());
  for (const auto &cell : geometry_->triangulation->active_cell_iterators()) {
    const unsigned int index = cell->active_cell_index();
    if (cell->is_artificial() || !domain_.contains(index))
      continue;
    for (int i = 0; i < n_shapes_ && region.contains(index); ++i)
      marked[nodes(cell)[i]] = true;
    for (const unsigned int face : reference.face_indices())
      if (region.contains(index, static_cast<int>(face)))
        for (const int i : shapes_on_faces_[face])
          marked[nodes(cell)[i]] = true;
    if (points.empty() && region.edges().empty())
      continue;
    constexpr double same_place = 1e-8;
    const double tolerance = same_place * cell->diameter();
    for (int i = 0; i < n_shapes_; ++i) {
      const Coordinates &node = layout_->positions[nodes(cell)[i]];
      if (edges.holds(node, tolerance))
        marked[nodes(cell)[i]] = true;
      for (auto x =
               std::lower_bound(points.begin(), points.end(), Coordinates{node[0] - tolerance});
           x != points.end() && (*x)[0] <= node[0] + tolerance; ++x)
        if (point_of<dim>(*x).distance(point_of<dim>(node)) < tolerance)
          marked[nodes(cell)[i]] = true;
    }
  }
  marked.resize(layout_->n_owned() / n_components());
  return marked;
}

template <int dim>
std::vector<bool> FieldSpace<dim>::nodes_on(const std::vector<Region> &regions) const {
  std::vector<bool> marked(layout_->n_owned() / n_components());
  for (const Region &region : regions) {
    const std::vector<bool> more = nodes_on(region);
    std::transform(more.begin(), more.end(), marked.begin(), marked.begin(), std::logical_or<>());
  }
  return marked;
}

template <int dim>
void FieldSpace<dim>::tie(const Region &region, int component) {
  const std::vector<bool> on_region = nodes_on(region);
  std::vector<bool> marked(layout_->n_owned());
  for (std::size_t node = 0; node < on_region.size(); ++node)
    marked[node * n_components() + component] = on_region[node];
  layout_->tie_together(marked);
}

template class FieldSpace<1>;
template class FieldSpace<2>;
template class FieldSpace<3>;

} // namespace multirate::internal
