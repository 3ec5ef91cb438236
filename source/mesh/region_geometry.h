// What the shapes of the cells say about regions. All is collective.
#pragma once

#include "mesh/geometry.h"

#include <multirate/space/place.h>
#include <multirate/space/region.h>

#include <set>

namespace multirate::internal {

using PlaceCondition = std::function<bool(const Place &)>;

/// Pairs of an active cell's index and one of its faces, or -1 for the cell itself.
using Pieces = std::set<std::pair<unsigned int, int>>;

/// The cells or faces of a site, ghosts too, at any of whose Gauss points a condition holds.
template <int dim>
Pieces pieces_where(const Geometry<dim> &geometry, const Site &site,
                    const PlaceCondition &condition);

/// See Mesh::measure().
template <int dim>
double measure_of(const Geometry<dim> &geometry, const Site &site);

/// See Mesh::extent().
template <int dim>
double extent_of(const Geometry<dim> &geometry, const Region &cells);

/// See Mesh::sample().
template <int dim>
std::vector<std::vector<double>>
sample_at(const Geometry<dim> &geometry, const std::vector<Coordinates> &points,
          const Region &cells, int n,
          const std::function<std::vector<double>(const Place &)> &function);

} // namespace multirate::internal
