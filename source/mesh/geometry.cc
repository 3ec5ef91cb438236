#include "mesh/geometry.h"

#include "mesh/box_tree.h"
#include "mesh/tolerances.h"

#include <multirate/base/error.h>

#include <deal.II/distributed/tria.h>

#include <cassert>
#include <numeric>

namespace multirate::internal {
namespace {

using namespace dealii;

/// A bulge below this share of a cell's size and position is round-off of the mapping.
constexpr double least_bulge = 1e-14;
/// Round-off stays below this share of the shortest edge, so that it never confuses two nodes.
constexpr double most_round_off = 1e-2;

template <int dim>
bool has_cell_with(const Triangulation<dim> &triangulation, bool hyper_cube) {
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned() && cell->reference_cell().is_hyper_cube() == hyper_cube)
      return true;
  return false;
}

} // namespace

template <int dim>
CellId serial_id(const Cell<dim> &cell) {
  CellId id = cell->id();
  if constexpr (dim > 1)
    if (const auto *forest = dynamic_cast<const parallel::distributed::Triangulation<dim> *>(
            &cell->get_triangulation())) {
      const auto path = id.get_child_indices();
      id = CellId(forest->get_p4est_tree_to_coarse_cell_permutation()[id.get_coarse_cell_id()],
                  path.size(), path.data());
    }
  return id;
}

template <int dim>
Geometry<dim>::Geometry(std::shared_ptr<const Triangulation<dim>> cells)
    : triangulation(std::move(cells)), ranks(communicator_of(*triangulation)),
      simplices(ranks.any(has_cell_with(*triangulation, false))),
      reference(unit_cell<dim>(simplices)) {
  bool other = simplices && has_cell_with(*triangulation, true);
  for (const auto &cell : triangulation->active_cell_iterators())
    other = other || (cell->is_locally_owned() && cell->reference_cell() != reference);
  if (ranks.any(other) || triangulation->n_global_active_cells() == 0)
    throw InputError("a mesh must have cells, all of them simplices or all of them hypercubes.");
}

template <int dim>
CellShape<dim> Geometry<dim>::shape(const Cell<dim> &cell) const {
  CellShape<dim> result{simplices};
  for (int corner = 0; corner < result.n_corners(); ++corner)
    result.corners[corner] = cell->vertex(corner);
  if (!first_bulge_.empty() && first_bulge_[cell->active_cell_index()] >= 0)
    result.bulges = &bulges_[first_bulge_[cell->active_cell_index()]];
  return result;
}

template <int dim>
void Geometry<dim>::curve(const Cell<dim> &cell, const std::vector<Point<dim>> &nodes) {
  const CellShape<dim> straight = shape(cell);
  const std::vector<Point<dim>> &units = CellShape<dim>::bulge_nodes(simplices);
  assert(straight.bulges == nullptr && nodes.size() == units.size());
  std::vector<Tensor<1, dim>> bulges(nodes.size());
  double largest = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    bulges[i] = nodes[i] - straight.map(units[i]).point;
    largest = std::max(largest, bulges[i].norm());
  }
  if (largest <= least_bulge * (cell->diameter() + cell->vertex(0).norm()))
    return;
  first_bulge_.resize(triangulation->n_active_cells(), -1);
  first_bulge_[cell->active_cell_index()] = static_cast<int>(bulges_.size());
  bulges_.insert(bulges_.end(), bulges.begin(), bulges.end());
}

template <int dim>
struct Geometry<dim>::Index {
  std::vector<Cell<dim>> cells;
  BoxTree tree;
};

template <int dim>
std::vector<Cell<dim>> Geometry<dim>::cells_near(const Coordinates &x) const {
  constexpr double of_straight = 0.01; // margins, as shares of a cell's diameter
  constexpr double of_curved = 0.5;
  if (!index_) {
    std::vector<Cell<dim>> cells;
    std::vector<BoxTree::Item> boxes;
    for (const auto &cell : triangulation->active_cell_iterators())
      if (cell->is_locally_owned()) {
        std::vector<Coordinates> corners;
        for (const unsigned int v : cell->vertex_indices())
          corners.push_back(coordinates(cell->vertex(v)));
        std::vector<int> all(corners.size());
        std::iota(all.begin(), all.end(), 0);
        boxes.push_back(BoxTree::Item::around(
            corners, all, static_cast<int>(cells.size()),
            (shape(cell).bulges != nullptr ? of_curved : of_straight) * cell->diameter()));
        cells.push_back(cell);
      }
    index_ = std::make_shared<Index>(Index{std::move(cells), BoxTree(boxes)});
  }
  std::vector<Cell<dim>> found;
  for (const int i : index_->tree.at(x))
    found.push_back(index_->cells[i]);
  return found;
}

template <int dim>
Cell<dim> Geometry<dim>::across(const Cell<dim> &cell, int face) {
  auto other = cell->neighbor(face);
  while (dim == 1 && other->has_children())
    other = other->child(1 - face);
  return other->has_children() ? cell->neighbor_child_on_subface(face, 0) : other;
}

template <int dim>
double Geometry<dim>::round_off() const {
  double farthest = 0;
  double shortest = HUGE_VAL;
  for (const auto &cell : triangulation->active_cell_iterators())
    if (cell->is_locally_owned()) {
      farthest = std::max(farthest, cell->vertex(0).norm() + cell->diameter());
      shortest = std::min(shortest, std::max(base_edge, cell->minimum_vertex_distance()));
    }
  return std::min(tolerances::file_digits * ranks.max(farthest),
                  most_round_off * ranks.min(shortest));
}

template <int dim>
Tensor<1, dim> Geometry<dim>::normal(const Cell<dim> &cell, int face,
                                     const Point<dim> &point) const {
  const CellShape<dim> own = shape(cell);
  const Tensor<1, dim> outward =
      unit_normal<dim>(reference, face) * invert(own.map(own.nearest(point)).jacobian);
  return outward / outward.norm();
}

template <int dim>
Point<dim> Geometry<dim>::unit_centre(int face) const {
  if (face < 0)
    return CellShape<dim>{simplices}.unit_centre();
  const unsigned int n = reference.face_reference_cell(face).n_vertices();
  Point<dim> sum;
  for (unsigned int v = 0; v < n; ++v)
    sum += unit_vertex<dim>(reference, vertex_of_face(reference, face, v));
  return sum / n;
}

template <int dim>
Point<dim> Geometry<dim>::centre(const Cell<dim> &cell, int face) const {
  if (const CellShape<dim> own = shape(cell); own.bulges != nullptr)
    return own.map(unit_centre(face)).point;
  return face < 0 ? cell->center() : cell->face(face)->center();
}

template CellId serial_id<1>(const Cell<1> &);
template CellId serial_id<2>(const Cell<2> &);
template CellId serial_id<3>(const Cell<3> &);
template struct Geometry<1>;
template struct Geometry<2>;
template struct Geometry<3>;

} // namespace multirate::internal
