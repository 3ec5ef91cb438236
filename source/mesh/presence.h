// Which cells are there at a time.
#pragma once

#include "base/text.h"
#include "mesh/geometry.h"

#include <multirate/base/error.h>
#include <multirate/space/build_stage.h>

namespace multirate::internal {

/// For each active cell.
struct Presence {
  std::vector<bool> absent;
  std::vector<int> changed_by; ///< The last stage that added or removed it, or -1.
};

/// Before any stage. The first stage that names a cell decides.
inline Presence presence_at_first(std::size_t n_cells, const std::vector<BuildStage> &stages) {
  Presence result{std::vector<bool>(n_cells), std::vector<int>(n_cells, -1)};
  for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage)
    for (std::size_t cell = 0; cell < n_cells; ++cell) {
      const bool is_removed = stage->remove && stage->remove->contains(cell);
      if (is_removed || (stage->add && stage->add->contains(cell)))
        result.absent[cell] = !is_removed;
    }
  return result;
}

/// Adds or removes the cells of the stage k.
template <int dim>
void change_presence(const Geometry<dim> &geometry, const std::vector<BuildStage> &stages, int k,
                     bool adds, Presence &presence) {
  const std::optional<Region> &cells = adds ? stages[k].add : stages[k].remove;
  for (const auto &cell : geometry.triangulation->active_cell_iterators()) {
    const unsigned int index = cell->active_cell_index();
    if (!cells || !cells->contains(index))
      continue;
    if (presence.absent[index] != adds)
      throw InputError(stages[k].origin,
                       "the stage " + quote(stages[k].name) + (adds ? " adds" : " removes") +
                           " the cell at " + describe(coordinates(geometry.centre(cell)), dim) +
                           ", which the stage " + quote(stages[presence.changed_by[index]].name) +
                           (adds ? " has added" : " has removed") +
                           " already. Let their regions not overlap.");
    presence.absent[index] = !adds;
    presence.changed_by[index] = k;
  }
}

/// Once the `stages`, which are in order, have begun up to the time t. Collective.
template <int dim>
Presence find_presence(const Geometry<dim> &geometry, const std::vector<BuildStage> &stages,
                       double t) {
  Presence result = presence_at_first(geometry.triangulation->n_active_cells(), stages);
  geometry.ranks.together([&] {
    for (int k = 0; k < static_cast<int>(stages.size()) && stages[k].start <= t; ++k)
      for (const bool adds : {false, true})
        change_presence(geometry, stages, k, adds, result);
  });
  bool has_cell = false;
  for (const auto &cell : geometry.triangulation->active_cell_iterators())
    has_cell = has_cell || (cell->is_locally_owned() && !result.absent[cell->active_cell_index()]);
  if (!geometry.ranks.any(has_cell))
    throw InputError(stages.at(0).origin, "the stages leave no cell at all. Keep some ground.");
  return result;
}

} // namespace multirate::internal
