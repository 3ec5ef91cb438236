#include "mesh/refinement/local_refinement.h"

#include "mesh/refinement/bisection.h"

#include <set>

namespace multirate::internal {
namespace {

using namespace dealii;

/// How often a cell of the file may be halved. CellKey and p4est hold only a few levels more.
constexpr int most_halvings = 15;
/// Round-off must not turn a whole number of halvings into one less.
constexpr double halving_slack = 1e-6;

template <int dim>
long n_roots(const Triangulation<dim> &cells, int base_level) {
  return static_cast<long>(cells.n_cells(0)) << (dim * base_level);
}

/// Calls `is_split(id)` for each part of a coarse cell from the base level on, depth first.
template <int dim, typename IsSplit>
void walk_hypercube(unsigned int coarse, int base_level, const IsSplit &is_split) {
  std::vector<std::uint8_t> path;
  do {
    while (static_cast<int>(path.size()) < base_level || is_split(CellId(coarse, path)))
      path.push_back(0);
    while (!path.empty() && ++path.back() == 1 << dim)
      path.pop_back();
  } while (!path.empty());
}

template <int dim>
Bisection bisection_of(const std::string &tree, const Triangulation<dim> &cells) {
  std::vector<Coordinates> vertices;
  for (const Point<dim> &vertex : cells.get_vertices())
    vertices.push_back(coordinates(vertex));
  std::vector<std::vector<int>> corners;
  for (const auto &cell : cells.active_cell_iterators()) {
    std::vector<int> &own = corners.emplace_back();
    for (const unsigned int v : cell->vertex_indices())
      own.push_back(static_cast<int>(cell->vertex_index(v)));
  }
  return {std::move(vertices), corners, tree};
}

/// How often each active cell is to be split.
template <int dim>
std::vector<int> levels_of(const MeshData &data, const Triangulation<dim> &cells,
                           const std::map<CellKey, int> &marks) {
  std::vector<int> levels(cells.n_active_cells());
  for (const auto &cell : cells.active_cell_iterators())
    if (const auto mark = marks.find(key_of<dim>(cell)); mark != marks.end()) {
      const CellShape<dim> whole = shape_of<dim>(data, ancestor<dim>(cell));
      const double halvings =
          most_halvings -
          std::log2(whole.corners[0].distance(whole.corners[whole.n_corners() - 1]) /
                    cell->diameter());
      int most = static_cast<int>(halvings + halving_slack);
      if (whole.simplex) // a bisection halves along one axis only
        most *= dim;
      levels[cell->active_cell_index()] = std::min(mark->second, most);
    }
  return levels;
}

template <int dim>
std::string grow_simplices(const MeshData &data, Triangulation<dim> &cells,
                           const std::map<CellKey, int> &marks) {
  Bisection bisection = bisection_of(data.tree, cells);
  if (!data.tree.empty())
    bisect_simplices(data.tree, cells);
  const std::vector<int> leaves = bisection.leaves();
  const std::vector<int> levels = levels_of(data, cells, marks);
  for (std::size_t i = 0; i < leaves.size(); ++i)
    bisection.cut(leaves[i], levels[i]);
  bisection.close();
  return bisection.tree();
}

template <int dim>
std::string grow_hypercubes(const MeshData &data, int base_level, Triangulation<dim> &cells,
                            const std::map<CellKey, int> &marks) {
  refine_hypercubes(data, base_level, cells, [&] { cells.execute_coarsening_and_refinement(); });
  const std::vector<int> levels = levels_of(data, cells, marks);
  std::vector<std::pair<typename Triangulation<dim>::cell_iterator, int>> open;
  for (const auto &cell : cells.active_cell_iterators())
    if (const int n = levels[cell->active_cell_index()]; n > 0)
      open.emplace_back(cell, n);
  while (!open.empty()) {
    for (const auto &[cell, n] : open)
      if (cell->is_active())
        cell->set_refine_flag();
    cells.execute_coarsening_and_refinement();
    for (const auto &[cell, n] : std::exchange(open, {}))
      for (unsigned int child = 0; n > 1 && child < cell->n_children(); ++child)
        open.emplace_back(cell->child(child), n - 1);
  }
  RefinementTree bits(n_roots(cells, base_level));
  for (unsigned int coarse = 0; coarse < cells.n_cells(0); ++coarse)
    walk_hypercube<dim>(coarse, base_level, [&](const CellId &id) {
      const bool is_split = cells.create_cell_iterator(id)->has_children();
      bits.append(is_split);
      return is_split;
    });
  return bits.text();
}

} // namespace

template <int dim>
void refine_hypercubes(const MeshData &data, int base_level, Triangulation<dim> &cells,
                       const std::function<void()> &refine) {
  if (data.tree.empty())
    return;
  RefinementTree bits(data.tree, n_roots(cells, base_level));
  std::set<CellId> split;
  int deepest = 0;
  for (const unsigned int coarse : order_of_tree<dim>(data))
    walk_hypercube<dim>(coarse, base_level, [&](const CellId &id) {
      if (!bits.next())
        return false;
      split.insert(id);
      deepest = std::max(deepest, static_cast<int>(id.get_child_indices().size()));
      return true;
    });
  for (int level = base_level; level <= deepest; ++level) {
    for (const auto &cell : cells.active_cell_iterators())
      if (cell->is_locally_owned() && split.count(serial_id<dim>(cell)) > 0)
        cell->set_refine_flag();
    refine();
  }
}

template <int dim>
std::vector<CellShape<dim>> bisect_simplices(const std::string &tree, Triangulation<dim> &cells) {
  const Bisection bisection = bisection_of(tree, cells);
  std::vector<types::material_id> ancestors;
  for (const auto &cell : cells.active_cell_iterators())
    ancestors.push_back(cell->material_id());
  std::vector<Point<dim>> vertices(bisection.vertices().size());
  std::transform(bisection.vertices().begin(), bisection.vertices().end(), vertices.begin(),
                 point_of<dim>);
  std::vector<CellData<dim>> parts;
  std::vector<CellShape<dim>> wholes;
  for (const int leaf : bisection.leaves()) {
    const int root = bisection[leaf].root;
    CellData<dim> &part = parts.emplace_back();
    part.vertices.assign(bisection[leaf].corners.begin(), bisection[leaf].corners.end());
    part.material_id = ancestors[root];
    CellShape<dim> &whole = wholes.emplace_back(CellShape<dim>{true});
    for (int corner = 0; corner <= dim; ++corner)
      whole.corners[corner] = vertices[bisection[root].corners[corner]];
  }
  cells.clear();
  cells.create_triangulation(vertices, parts, SubCellData());
  return wholes;
}

template <int dim>
std::string grow_tree(const MeshData &data, int refinements, const std::map<CellKey, int> &marks) {
  Triangulation<dim> cells;
  if (!data.has_simplices()) // as p4est does
    cells.set_mesh_smoothing(Triangulation<dim>::limit_level_difference_at_vertices);
  build_uniform(data, refinements + data.refinements, cells);
  return data.has_simplices() ? grow_simplices(data, cells, marks)
                              : grow_hypercubes(data, refinements + data.refinements, cells, marks);
}

#define INSTANTIATE(dim)                                                                           \
  template void refine_hypercubes(const MeshData &, int, Triangulation<dim> &,                     \
                                  const std::function<void()> &);                                  \
  template std::vector<CellShape<(dim)>> bisect_simplices(const std::string &,                     \
                                                          Triangulation<dim> &);                   \
  template std::string grow_tree<dim>(const MeshData &, int, const std::map<CellKey, int> &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
