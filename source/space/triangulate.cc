#include "space/triangulate.h"

#include "space/geometry.h"

#include <multirate/base/error.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include <map>

namespace multirate::internal {
namespace {

using namespace dealii;

/// Gives each member of a group the id of its set of groups. Id 0 is the empty set.
template <typename Member>
std::map<Member, unsigned int> tag(const std::vector<MeshData::Group<Member>> &groups,
                                   std::vector<std::set<std::size_t>> &sets) {
  std::map<Member, std::set<std::size_t>> groups_of;
  for (std::size_t g = 0; g < groups.size(); ++g)
    for (const Member &member : groups[g].members)
      groups_of[member].insert(g);
  sets.assign(1, {});
  std::map<std::set<std::size_t>, unsigned int> ids;
  std::map<Member, unsigned int> result;
  for (const auto &[member, set] : groups_of) {
    const auto [id, is_new] = ids.emplace(set, sets.size());
    if (is_new)
      sets.push_back(set);
    result[member] = id->second;
  }
  return result;
}

template <int dim>
void build(const MeshData &data, int refinements, TaggedTriangulation<dim> &result) {
  std::vector<Point<dim>> vertices(data.vertices.size());
  std::transform(data.vertices.begin(), data.vertices.end(), vertices.begin(), point_of<dim>);
  const bool hypercubes = dim > 1 && data.cells[0].corners.size() == 1U << dim;
  std::vector<CellData<dim>> cells(data.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    auto &corners = cells[c].vertices;
    corners.assign(data.cells[c].corners.begin(), data.cells[c].corners.end());
    for (std::size_t i = 2; hypercubes && i < corners.size(); i += 4)
      std::swap(corners[i], corners[i + 1]); // from counter-clockwise to lexicographic
  }
  for (const auto &[cell, id] : tag(data.cell_groups, result.cell_groups))
    cells[cell].material_id = id;
  if (hypercubes)
    GridTools::consistently_order_cells(cells);
  result.triangulation->create_triangulation(vertices, cells, SubCellData());

  if constexpr (dim > 1) {
    const auto ids = tag(data.face_groups, result.face_groups);
    for (const auto &face : result.triangulation->active_face_iterators()) {
      std::vector<int> corners;
      for (const unsigned int v : face->vertex_indices())
        corners.push_back(static_cast<int>(face->vertex_index(v)));
      if (const auto id = ids.find(face_key(corners)); id != ids.end())
        face->set_manifold_id(id->second);
    }
  }
  result.triangulation->refine_global(refinements);
}

/// Cuts up a whole triangulation, for the cells that p4est does not take.
template <int dim>
std::shared_ptr<Triangulation<dim>> distribute(Triangulation<dim> &whole,
                                               const Communicator &ranks) {
  const unsigned int n_cells = whole.n_active_cells();
  if (dim > 1 && n_cells >= 16U * ranks.size())
    GridTools::partition_triangulation(ranks.size(), whole);
  else
    for (const auto &cell : whole.active_cell_iterators())
      cell->set_subdomain_id(std::uint64_t{cell->active_cell_index()} * ranks.size() / n_cells);
  auto part = std::make_shared<parallel::fullydistributed::Triangulation<dim>>(ranks.handle());
  part->create_triangulation(
      TriangulationDescription::Utilities::create_description_from_triangulation(whole,
                                                                                 ranks.handle()));
  return part;
}

} // namespace

template <int dim>
TaggedTriangulation<dim> triangulate(const MeshData &data, int refinements) {
  refinements += data.refinements;
  const Communicator ranks = Communicator::world();
  check_size(static_cast<double>(data.cells.size()), dim, refinements, ranks.size());
  const bool forest = ranks.size() > 1 && dim > 1 && data.cells[0].corners.size() == 1U << dim;
  TaggedTriangulation<dim> result{std::make_shared<Triangulation<dim>>(), {}, {}};
  if constexpr (dim > 1)
    if (forest) {
      if (p4est_package_id < 0) // or else it logs every step
        p4est_init(nullptr, SC_LP_SILENT);
      result.triangulation =
          std::make_shared<parallel::distributed::Triangulation<dim>>(ranks.handle());
    }
  try {
    build(data, refinements, result);
  } catch (const ExceptionBase &error) {
    throw InputError(std::string("the cells do not fit together face to face (") +
                     error.get_exc_name() + "). Mesh the geometry again.");
  }
  if (ranks.size() > 1 && !forest)
    result.triangulation = distribute(*result.triangulation, ranks);
  return result;
}

template TaggedTriangulation<1> triangulate(const MeshData &, int);
template TaggedTriangulation<2> triangulate(const MeshData &, int);
template TaggedTriangulation<3> triangulate(const MeshData &, int);

} // namespace multirate::internal
