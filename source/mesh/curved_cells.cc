#include "mesh/curved_cells.h"

#include "base/text.h"
#include "mesh/triangulate.h"

#include <multirate/base/error.h>

#include <set>

namespace multirate::internal {
namespace {

using namespace dealii;

/// The Jacobian is tried this share of the way to the centre, since a crack tip's corner is
/// singular.
constexpr double jacobian_inset = 0.03;
/// Refinement halves, so a corner in the reference cell is a multiple of 2⁻²⁰, which is finer than
/// any level. It snaps there from as far as CellShape::nearest() may miss it.
constexpr int finest_level = 20;
constexpr double snap_distance = 1e-8;

/// The corners, in deal.II's order, in whose middle a node of the reference cell lies.
template <int dim>
std::vector<int> corners_around(const CellShape<dim> &shape, const Point<dim> &node) {
  std::vector<int> corners;
  for (int corner = 0; corner < shape.n_corners(); ++corner) {
    const Point<dim> opposite = node + (node - shape.unit_corner(corner));
    for (int other = 0; other < shape.n_corners(); ++other)
      if (opposite == shape.unit_corner(other))
        corners.push_back(corner);
  }
  return corners;
}

/// Empty for a straight cell.
template <int dim>
std::vector<Tensor<1, dim>> bulges_of(const MeshData &data, int cell) {
  const CellShape<dim> shape = shape_of<dim>(data, cell);
  const std::vector<int> vertices = ordered_corners(data.cells[cell]);
  std::vector<Tensor<1, dim>> bulges;
  bool curved = false;
  for (const Point<dim> &node : CellShape<dim>::bulge_nodes(shape.simplex)) {
    Element part{0, corners_around(shape, node)};
    for (int &corner : part.corners)
      corner = vertices[corner];
    part.dimension = part.corners.size() == 8 ? 3 : 2;
    bulges.push_back(point_of<dim>(data.bulges.of(ordered_corners(part)))); // the order swaps back
    curved = curved || bulges.back().norm() > 0;
  }
  return curved ? bulges : std::vector<Tensor<1, dim>>();
}

template <int dim>
void refuse_if_turned(const CellShape<dim> &shape, const std::string &name) {
  std::vector<Point<dim>> points = CellShape<dim>::bulge_nodes(shape.simplex);
  for (int corner = 0; corner < shape.n_corners(); ++corner)
    points.push_back(shape.unit_corner(corner));
  for (const Point<dim> &point : points)
    if (const auto mapped = shape.map(point + jacobian_inset * (shape.unit_centre() - point));
        !(determinant(mapped.jacobian) > 0))
      throw InputError("element " + name + " at " + describe(coordinates(mapped.point), dim) +
                       " is curved so much that it turns over. Mesh finer there, or let the mesher "
                       "optimise its high-order cells.");
}

template <typename Object>
bool has_vertices(const Object &object, const std::set<unsigned int> &vertices) {
  for (const unsigned int v : object->vertex_indices())
    if (vertices.count(object->vertex_index(v)) == 0)
      return false;
  return object->n_vertices() == vertices.size();
}

template <int dim>
Point<dim> middle_on_manifold(const Cell<dim> &cell, const std::vector<int> &corners) {
  std::set<unsigned int> vertices;
  for (const int corner : corners)
    vertices.insert(cell->vertex_index(corner));
  if (corners.size() == 1)
    return cell->vertex(corners[0]);
  if constexpr (dim > 1) {
    for (const unsigned int line : cell->line_indices())
      if (has_vertices(cell->line(line), vertices))
        return cell->line(line)->center(true);
    for (const unsigned int face : cell->face_indices())
      if (has_vertices(cell->face(face), vertices))
        return cell->face(face)->center(true, true);
  }
  return cell->center(true, true);
}

template <int dim>
bool is_flat(const Cell<dim> &cell) {
  bool flat = cell->manifold_id() == numbers::flat_manifold_id;
  if constexpr (dim > 1) {
    for (const unsigned int line : cell->line_indices())
      flat = flat && cell->line(line)->manifold_id() == numbers::flat_manifold_id;
    for (const unsigned int face : cell->face_indices())
      flat = flat && cell->face(face)->manifold_id() == numbers::flat_manifold_id;
  }
  return flat || dim == 1;
}

} // namespace

template <int dim>
void curve_as_in_file(const MeshData &data, Triangulation<dim> &triangulation,
                      Geometry<dim> &geometry) {
  if (data.bulges.empty())
    return;
  std::vector<std::vector<Tensor<1, dim>>> bulges(data.cells.size());
  for (int c = 0; c < static_cast<int>(bulges.size()); ++c)
    if (bulges[c] = bulges_of<dim>(data, c); !bulges[c].empty()) {
      CellShape<dim> shape = shape_of<dim>(data, c);
      shape.bulges = bulges[c].data();
      refuse_if_turned(shape, data.name_of(data.cells[c]));
    }

  std::vector<std::pair<Cell<dim>, std::vector<Point<dim>>>> curved;
  std::map<unsigned int, Point<dim>> moved;
  for (const auto &cell : triangulation.active_cell_iterators()) {
    if (cell->is_artificial() || bulges[ancestor<dim>(cell)].empty())
      continue;
    CellShape<dim> whole = shape_of<dim>(data, ancestor<dim>(cell));
    CellShape<dim> part{whole.simplex}; // in the reference cell of the whole
    for (int corner = 0; corner < part.n_corners(); ++corner) {
      part.corners[corner] = whole.nearest(cell->vertex(corner));
      for (int d = 0; d < dim; ++d) {
        double &x = part.corners[corner][d];
        if (const double exact = std::ldexp(std::round(std::ldexp(x, finest_level)), -finest_level);
            std::abs(x - exact) < snap_distance)
          x = exact;
      }
    }
    whole.bulges = bulges[ancestor<dim>(cell)].data();
    for (int corner = 0; corner < part.n_corners(); ++corner)
      moved[cell->vertex_index(corner)] = whole.map(part.corners[corner]).point;
    std::vector<Point<dim>> &nodes = curved.emplace_back(cell, std::vector<Point<dim>>()).second;
    for (const Point<dim> &node : CellShape<dim>::bulge_nodes(part.simplex))
      nodes.push_back(whole.map(part.map(node).point).point);
  }
  for (const auto &entry : curved)
    for (const unsigned int v : entry.first->vertex_indices())
      entry.first->vertex(v) = moved[entry.first->vertex_index(v)];
  for (const auto &[cell, nodes] : curved)
    geometry.curve(cell, nodes);
}

template <int dim>
Point<dim> curved_position(const MeshData &data, int cell, const Point<dim> &straight) {
  const auto bulges =
      data.bulges.empty() ? std::vector<Tensor<1, dim>>() : bulges_of<dim>(data, cell);
  if (bulges.empty())
    return straight;
  CellShape<dim> shape = shape_of<dim>(data, cell);
  const Point<dim> unit = shape.nearest(straight);
  shape.bulges = bulges.data();
  return shape.map(unit).point;
}

template <int dim>
void curve_by_manifolds(Geometry<dim> &geometry) {
  const CellShape<dim> kind{geometry.simplices};
  for (const auto &cell : geometry.triangulation->active_cell_iterators())
    if (!cell->is_artificial() && !is_flat<dim>(cell)) {
      std::vector<Point<dim>> nodes;
      for (const Point<dim> &node : CellShape<dim>::bulge_nodes(kind.simplex))
        nodes.push_back(middle_on_manifold<dim>(cell, corners_around(kind, node)));
      geometry.curve(cell, nodes);
    }
}

#define INSTANTIATE(dim)                                                                           \
  template void curve_as_in_file(const MeshData &, Triangulation<dim> &, Geometry<dim> &);         \
  template Point<dim> curved_position(const MeshData &, int, const Point<dim> &);                  \
  template void curve_by_manifolds(Geometry<dim> &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
