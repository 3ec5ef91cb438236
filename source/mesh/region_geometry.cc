#include "mesh/region_geometry.h"

#include "mesh/patch_geometry.h"

namespace multirate::internal {

template <int dim>
Pieces pieces_where(const Geometry<dim> &geometry, const Site &site,
                    const PlaceCondition &condition) {
  Pieces found;
  PatchGeometry<dim> points(std::make_shared<Rules<dim>>(geometry, 3));
  for (const Patch<dim> &patch : find_patches(geometry, site, {}, Search::with_ghosts)) {
    points.reinit(patch);
    for (int q = 0; q < points.size() && patch.kind != Patch<dim>::Kind::point; ++q)
      if (condition(points.place(q))) {
        found.emplace(patch.near.cell->active_cell_index(), patch.near.face);
        break;
      }
  }
  return found;
}

template <int dim>
double measure_of(const Geometry<dim> &geometry, const Site &site) {
  PatchGeometry<dim> points(std::make_shared<Rules<dim>>(
      geometry, site.region.kind() == Region::Kind::cells && !geometry.is_curved() ? 2 : 3));
  long double sum = 0;
  for (const Patch<dim> &patch : find_patches(geometry, site, {})) {
    points.reinit(patch);
    for (int q = 0; q < points.size(); ++q)
      sum += points.weight(q);
  }
  return geometry.ranks.sum(static_cast<double>(sum));
}

template <int dim>
double extent_of(const Geometry<dim> &geometry, const Region &cells) {
  std::vector<double> reach(std::size_t{2} * dim, -HUGE_VAL); // along each axis, and against it
  for (const Patch<dim> &patch : find_patches<dim>(geometry, cells, {}))
    for (const unsigned int v : patch.near.cell->vertex_indices())
      for (int k = 0; k < 2 * dim; ++k)
        reach[k] = std::max(reach[k], (k < dim ? 1 : -1) * patch.near.cell->vertex(v)[k % dim]);
  geometry.ranks.max(reach);
  double diagonal = 0;
  for (int d = 0; d < dim; ++d)
    diagonal = std::hypot(diagonal, std::max(reach[d] + reach[dim + d], 0.0));
  return diagonal;
}

template <int dim>
std::vector<std::vector<double>>
sample_at(const Geometry<dim> &geometry, const std::vector<Coordinates> &points,
          const Region &cells, int n,
          const std::function<std::vector<double>(const Place &)> &function) {
  const auto patches = locate(geometry, points, cells);
  PatchGeometry<dim> place(std::make_shared<Rules<dim>>(geometry, 1));
  std::vector<double> numbers(points.size() * (n + 1)); // whether it is inside, then the values
  geometry.ranks.together([&] {
    for (std::size_t i = 0; i < points.size(); ++i)
      if (patches[i]) {
        place.reinit(*patches[i]);
        numbers[i * (n + 1)] = 1;
        std::copy_n(function(place.place(0)).begin(), n, numbers.data() + i * (n + 1) + 1);
      }
  });
  geometry.ranks.sum(numbers);
  std::vector<std::vector<double>> result(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const double *own = &numbers[i * (n + 1)]; own[0] > 0)
      result[i].assign(own + 1, own + 1 + n);
  return result;
}

#define INSTANTIATE(dim)                                                                           \
  template std::vector<std::vector<double>> sample_at(                                             \
      const Geometry<dim> &, const std::vector<Coordinates> &, const Region &, int,                \
      const std::function<std::vector<double>(const Place &)> &);                                  \
  template Pieces pieces_where(const Geometry<dim> &, const Site &, const PlaceCondition &);       \
  template double measure_of(const Geometry<dim> &, const Site &);                                 \
  template double extent_of(const Geometry<dim> &, const Region &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
