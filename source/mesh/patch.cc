#include "mesh/patch.h"
#include "mesh/seams.h"
#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

using namespace dealii;

/// The share of a cell by which its box is widened: ample for all that CellShape::unmap() accepts.
constexpr double box_margin = 1e-3;

/// The active cell across a face, unless the face is on the boundary or further divided.
template <int dim>
std::optional<Cell<dim>> neighbor_of(const Cell<dim> &cell, int face) {
  if (cell->at_boundary(face))
    return std::nullopt;
  auto neighbor = cell->neighbor(face);
  while (dim == 1 && neighbor->has_children())
    neighbor = neighbor->child(1 - face);
  return neighbor->has_children() ? std::nullopt : std::optional<Cell<dim>>(neighbor);
}

template <int dim>
class PatchFinder {
public:
  PatchFinder(const Geometry<dim> &geometry, const Site &site, const std::vector<Region> &domains,
              Search search)
      : geometry_(geometry), site_(site), domains_(domains), search_(search) {}

  std::vector<Patch<dim>> run() {
    for (const auto &cell : geometry_.triangulation->active_cell_iterators()) {
      if (site_.region.kind() == Region::Kind::points)
        break;
      if (search_ == Search::with_ghosts ? cell->is_artificial() : !cell->is_locally_owned())
        continue;
      for (const unsigned int face : cell->face_indices())
        if (site_.beyond)
          try_interface(cell, static_cast<int>(face));
        else if (site_.region.kind() == Region::Kind::faces)
          try_face(cell, static_cast<int>(face));
      if (!site_.beyond && site_.region.kind() == Region::Kind::cells &&
          site_.region.contains(cell->active_cell_index()) && inhabited(cell, cell))
        patches_.push_back({Kind::cell, {cell}});
    }
    if (site_.beyond && geometry_.seams)
      add_seams(*geometry_.seams);
    for (const Coordinates &x : site_.region.points())
      try_point(point_of<dim>(x));
    return std::move(patches_);
  }

private:
  using Kind = typename Patch<dim>::Kind;

  bool inhabited(const Cell<dim> &a, const Cell<dim> &b) const {
    return geometry_.is_present(a) && geometry_.is_present(b) &&
           std::all_of(domains_.begin(), domains_.end(), [&](const Region &domain) {
             return domain.contains(a->active_cell_index()) ||
                    domain.contains(b->active_cell_index());
           });
  }

  void try_face(const Cell<dim> &cell, int face) {
    if (!site_.region.contains(cell->active_cell_index(), face) || !inhabited(cell, cell))
      return;
    const auto neighbor = neighbor_of<dim>(cell, face);
    const bool two_sided = neighbor && inhabited(*neighbor, *neighbor);
    if (two_sided && search_ == Search::every_side)
      patches_.push_back({Kind::inner_face, {cell, face}, {}, Side::near, {}, 0.5});
    else if (!two_sided || cell->id() < (*neighbor)->id())
      patches_.push_back({two_sided ? Kind::inner_face : Kind::outer_face, {cell, face}});
  }

  void try_interface(const Cell<dim> &cell, int face) {
    const auto neighbor = neighbor_of<dim>(cell, face);
    if (!neighbor || (*neighbor)->is_artificial() || !inhabited(cell, *neighbor))
      return;
    const auto crosses = [&](const Cell<dim> &from, const Cell<dim> &to) {
      return site_.region.contains(from->active_cell_index()) &&
             site_.beyond->contains(to->active_cell_index());
    };
    const auto other = [&]() -> typename Patch<dim>::Half {
      return {*neighbor, dim == 1 ? 1 - face : static_cast<int>(cell->neighbor_face_no(face))};
    };
    if (site_.once && crosses(cell, *neighbor) && crosses(*neighbor, cell)) {
      if ((dim > 1 && cell->neighbor_is_coarser(face)) || cell->id() < (*neighbor)->id())
        patches_.push_back({Kind::interface, {cell, face}, other()});
    } else if (crosses(cell, *neighbor))
      patches_.push_back({Kind::interface, {cell, face}, other()});
    else if (dim > 1 && crosses(*neighbor, cell) && cell->neighbor_is_coarser(face))
      patches_.push_back({Kind::interface, other(), {cell, face}, Side::far});
  }

  void add_seams(const Seams<dim> &seams) {
    std::vector<double> sides(2 *
                              seams.faces.size()); // whether each is on the near and the far one
    for (std::size_t i = 0; i < sides.size(); ++i)
      if (const auto &cell = seams.faces[i / 2].cell)
        sides[i] =
            (i % 2 == 0 ? site_.region : *site_.beyond).contains((*cell)->active_cell_index());
    geometry_.ranks.sum(sides);
    bool is_split = false;
    for (const auto &piece : seams.pieces)
      for (const int side : {0, 1}) {
        if (sides[2 * piece.faces[side]] == 0 || sides[2 * piece.faces[1 - side] + 1] == 0)
          continue;
        const auto &near = seams.faces[piece.faces[side]];
        const auto &far = seams.faces[piece.faces[1 - side]];
        is_split = is_split || near.cell.has_value() != far.cell.has_value();
        if (near.cell && far.cell && inhabited(*near.cell, *far.cell))
          patches_.push_back({Kind::interface,
                              {*near.cell, near.number},
                              {*far.cell, far.number},
                              Side::near,
                              {},
                              1,
                              &piece.unit[side]});
        if (site_.once)
          break;
      }
    if (geometry_.ranks.any(is_split))
      throw InputError("the interface of '" + site_.region.name() + "' and '" +
                       site_.beyond->name() +
                       "' lies on a glued seam whose two sides belong to "
                       "different ranks, which do not see each other's cells. Run it on one rank.");
  }

  void try_point(const Point<dim> &point) {
    const bool all = search_ == Search::every_side;
    std::vector<Patch<dim>> found;
    for (const Cell<dim> &cell : geometry_.cells_near(coordinates(point)))
      if ((all || found.empty()) && inhabited(cell, cell) &&
          geometry_.shape(cell).is_near(point, box_margin))
        if (const auto unit = geometry_.shape(cell).unmap(point))
          found.push_back({Kind::point, {cell}, {}, Side::near, *unit});
    const Communicator &ranks = geometry_.ranks;
    if (!all && ranks.min(found.empty() ? ranks.size() : ranks.rank()) != ranks.rank())
      found.clear();
    const double n_cells = ranks.sum(static_cast<double>(found.size()));
    for (const Patch<dim> &patch : found)
      patches_.emplace_back(patch).share = 1 / n_cells;
  }

  const Geometry<dim> &geometry_;
  const Site &site_;
  const std::vector<Region> &domains_;
  Search search_;
  std::vector<Patch<dim>> patches_;
};

} // namespace

template <int dim>
std::vector<Patch<dim>> find_patches(const Geometry<dim> &geometry, const Site &site,
                                     const std::vector<Region> &domains, Search search) {
  site.region.check_mesh(geometry.triangulation.get());
  site.beyond.value_or(site.region).check_mesh(geometry.triangulation.get());
  return PatchFinder<dim>(geometry, site, domains, search).run();
}

template <int dim>
Coordinates nearest_in_mesh(const Geometry<dim> &geometry, const Coordinates &x) {
  constexpr double reach =
      0.1; // of a cell's diameter: more than a curved rim departs from its cells
  const Point<dim> point = point_of<dim>(x);
  const std::vector<Cell<dim>> near = geometry.cells_near(x);
  if (geometry.ranks.any(std::any_of(near.begin(), near.end(), [&](const Cell<dim> &cell) {
        return geometry.shape(cell).unmap(point).has_value();
      })))
    return x;
  Coordinates best = x;
  double distance = HUGE_VAL;
  for (const auto &cell : geometry.triangulation->active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    const CellShape<dim> shape = geometry.shape(cell);
    if (distance == 0 || !shape.is_near(point, reach))
      continue;
    const Point<dim> nearest = shape.unmap(point) ? point : shape.map(shape.nearest(point)).point;
    if (nearest.distance(point) < std::min(distance, reach * cell->diameter())) {
      distance = nearest.distance(point);
      best = coordinates(nearest);
    }
  }
  return geometry.ranks.where_largest(-distance, best);
}

template <int dim>
std::vector<std::optional<Patch<dim>>>
locate(const Geometry<dim> &geometry, const std::vector<Coordinates> &points, const Region &cells) {
  std::vector<std::optional<Patch<dim>>> found(points.size());
  std::vector<double> owners(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    for (const Cell<dim> &cell : geometry.cells_near(points[i]))
      if (!found[i] && cells.contains(cell->active_cell_index()))
        if (const auto unit = geometry.shape(cell).unmap(point_of<dim>(points[i]))) {
          found[i] = {Patch<dim>::Kind::point, {cell}, {}, Side::near, *unit};
          owners[i] = geometry.ranks.rank() + 1;
        }
  geometry.ranks.max(owners);
  for (std::size_t i = 0; i < points.size(); ++i)
    if (owners[i] != geometry.ranks.rank() + 1)
      found[i].reset();
  return found;
}

#define INSTANTIATE(dim)                                                                           \
  template std::vector<std::optional<Patch<(dim)>>> locate(                                        \
      const Geometry<dim> &, const std::vector<Coordinates> &, const Region &);                    \
  template Coordinates nearest_in_mesh(const Geometry<dim> &, const Coordinates &);                \
  template std::vector<Patch<(dim)>> find_patches(const Geometry<dim> &, const Site &,             \
                                                  const std::vector<Region> &, Search)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
