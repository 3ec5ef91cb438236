#include "mesh/triangulate.h"

#include "mesh/refinement/local_refinement.h"

#include <multirate/base/error.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include <numeric>

namespace multirate::internal {
namespace {

using namespace dealii;

void silence_p4est() {
  if (p4est_package_id < 0) // or else it logs every step
    p4est_init(nullptr, SC_LP_SILENT);
}

/// Cuts up a whole triangulation, for the cells that p4est does not take.
template <int dim>
std::shared_ptr<Triangulation<dim>> distribute(Triangulation<dim> &whole, const Communicator &ranks,
                                               bool halved) {
  const unsigned int n_cells = whole.n_active_cells();
  if (dim > 1 && n_cells >= 16U * ranks.size())
    GridTools::partition_triangulation(ranks.size(), whole);
  else
    for (const auto &cell : whole.active_cell_iterators())
      cell->set_subdomain_id(std::uint64_t{cell->active_cell_index()} * ranks.size() / n_cells);
  whole.refine_global(halved ? 1 : 0); // the children stay with their parent's rank
  auto part = std::make_shared<parallel::fullydistributed::Triangulation<dim>>(ranks.handle());
  part->create_triangulation(
      TriangulationDescription::Utilities::create_description_from_triangulation(whole,
                                                                                 ranks.handle()));
  return part;
}

} // namespace

std::vector<int> ordered_corners(const Element &cell) {
  std::vector<int> corners = cell.corners;
  for (std::size_t i = 2; corners.size() == 1U << cell.dimension && i < corners.size(); i += 4)
    std::swap(corners[i], corners[i + 1]);
  return corners;
}

template <int dim>
void build_uniform(const MeshData &data, int refinements, Triangulation<dim> &result) {
  std::vector<Point<dim>> vertices(data.vertices.size());
  std::transform(data.vertices.begin(), data.vertices.end(), vertices.begin(), point_of<dim>);
  std::vector<CellData<dim>> cells(data.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const std::vector<int> corners = ordered_corners(data.cells[c]);
    cells[c].vertices.assign(corners.begin(), corners.end());
    cells[c].material_id = c;
  }
  if (dim > 1 && !data.has_simplices())
    GridTools::consistently_order_cells(cells);
  result.create_triangulation(vertices, cells, SubCellData());
  result.refine_global(refinements);
}

template <int dim>
std::vector<unsigned int> order_of_tree(const MeshData &data) {
  std::vector<unsigned int> order(data.cells.size());
  std::iota(order.begin(), order.end(), 0);
  if constexpr (dim > 1)
    if (RefinementTree::is_of_release_1_1(data.tree) && Communicator::world().size() > 1) {
      silence_p4est();
      parallel::distributed::Triangulation<dim> forest(MPI_COMM_SELF);
      build_uniform(data, 0, forest);
      const auto &of_p4est = forest.get_p4est_tree_to_coarse_cell_permutation();
      order.assign(of_p4est.begin(), of_p4est.end());
    }
  return order;
}

template <int dim>
Triangulated<dim> triangulate(const MeshData &data, int refinements) {
  refinements += data.refinements;
  const Communicator ranks = Communicator::world();
  check_size(static_cast<double>(data.cells.size()), dim, refinements, ranks.size());
  const bool simplices = data.has_simplices();
  const bool forest = ranks.size() > 1 && dim > 1 && !simplices;
  Triangulated<dim> result{std::make_shared<Triangulation<dim>>(), refinements};
  std::function<void()> balance = [] {};
  if constexpr (dim > 1)
    if (forest) {
      silence_p4est();
      using Forest = parallel::distributed::Triangulation<dim>;
      const auto cells = std::make_shared<Forest>(ranks.handle(), Forest::none,
                                                  data.halved ? Forest::no_automatic_repartitioning
                                                              : Forest::default_setting);
      if (data.halved)
        balance = [cells] { cells->repartition(); };
      result.cells = cells;
    }
  Triangulation<dim> &cells = *result.cells;
  const auto refine = [&] {
    cells.execute_coarsening_and_refinement();
    balance();
  };
  try {
    build_uniform(data, 0, cells);
  } catch (const ExceptionBase &error) {
    throw InputError(std::string("the cells do not fit together face to face (") +
                     error.get_exc_name() + "). Mesh the geometry again.");
  }
  for (int level = 0; level < refinements; ++level) {
    cells.set_all_refine_flags();
    refine();
  }
  if (!simplices)
    refine_hypercubes(data, refinements, cells, refine);
  else if (!data.tree.empty())
    result.bisected = bisect_simplices(data.tree, cells);
  if (ranks.size() > 1 && !forest)
    result.cells = distribute(cells, ranks, data.halved);
  else if (data.halved)
    cells.refine_global();
  return result;
}

template <int dim>
CellShape<dim> Triangulated<dim>::base_of(const Cell<dim> &cell) const {
  if (!bisected.empty())
    return bisected[cell->id().get_coarse_cell_id()];
  typename Triangulation<dim>::cell_iterator base = cell;
  while (base->level() > base_level)
    base = base->parent();
  CellShape<dim> shape{!base->reference_cell().is_hyper_cube()};
  for (int corner = 0; corner < shape.n_corners(); ++corner)
    shape.corners[corner] = base->vertex(corner);
  return shape;
}

template <int dim>
CellShape<dim> shape_of(const MeshData &data, int cell) {
  const std::vector<int> corners = ordered_corners(data.cells[cell]);
  CellShape<dim> shape{corners.size() < 1U << dim};
  for (std::size_t i = 0; i < corners.size(); ++i)
    shape.corners[i] = point_of<dim>(data.vertices[corners[i]]);
  return shape;
}

template <int dim>
std::vector<int> corners_of_face_at(const CellShape<dim> &shape, const Point<dim> &point) {
  const Point<dim> unit = shape.nearest(point);
  std::vector<double> distances; // from the planes x = 0, x = 1, y = 0, ..., then the slanted one
  for (int d = 0; d < dim; ++d)
    distances.insert(distances.end(), {unit[d], shape.simplex ? HUGE_VAL : 1 - unit[d]});
  if (shape.simplex)
    distances.push_back(1 - unit * ((dim + 1) * shape.unit_centre()));
  const auto side = std::min_element(distances.begin(), distances.end()) - distances.begin();
  std::vector<int> on_face;
  for (int i = 0; i < shape.n_corners(); ++i)
    if (side == 2L * dim ? i > 0 : shape.unit_corner(i)[side / 2] == side % 2)
      on_face.push_back(i);
  return on_face;
}

template <int dim>
std::optional<FaceKey> original_face(const MeshData &data, const Cell<dim> &cell, int face) {
  const int index = ancestor<dim>(cell);
  if (!cell->at_boundary(face) && static_cast<int>(cell->neighbor(face)->material_id()) == index)
    return std::nullopt;
  const std::vector<int> corners = ordered_corners(data.cells[index]);
  std::vector<int> on_face =
      corners_of_face_at(shape_of<dim>(data, index), cell->face(face)->center());
  for (int &corner : on_face)
    corner = corners[corner];
  return face_key(on_face);
}

#define INSTANTIATE(dim)                                                                           \
  template struct Triangulated<dim>;                                                               \
  template Triangulated<dim> triangulate(const MeshData &, int);                                   \
  template std::vector<unsigned int> order_of_tree<dim>(const MeshData &);                         \
  template void build_uniform(const MeshData &, int, Triangulation<dim> &);                        \
  template std::vector<int> corners_of_face_at(const CellShape<dim> &, const Point<dim> &);        \
  template CellShape<dim> shape_of(const MeshData &, int);                                         \
  template std::optional<FaceKey> original_face<dim>(const MeshData &, const Cell<dim> &, int)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
