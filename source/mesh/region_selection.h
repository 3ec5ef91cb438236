// The loop behind every region that a Mesh picks by a condition.
#pragma once

#include "mesh/geometry.h"

#include <multirate/space/mesh.h>

namespace multirate {

template <int dim>
template <typename Member>
Region Mesh<dim>::select(const std::string &name, Region::Kind kind, const Member &member) const {
  Region::Members members(triangulation().n_active_cells());
  bool found = false;
  geometry_->ranks.together([&] {
    for (const auto &cell : triangulation().active_cell_iterators()) {
      const int n_faces = kind == Region::Kind::faces ? static_cast<int>(cell->n_faces()) : 0;
      for (int face = n_faces > 0 ? 0 : -1; face < n_faces && !cell->is_artificial(); ++face)
        if (geometry_->is_present(cell) && member(cell, face)) {
          members[cell->active_cell_index()] |= Region::bit(face);
          found = found || cell->is_locally_owned();
        }
    }
  });
  return {name, kind, &triangulation(), std::move(members), !geometry_->ranks.any(found)};
}

} // namespace multirate
