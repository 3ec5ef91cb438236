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

/// Once the `stages`, which are in order, have begun up to the time t. Collective.
template <int dim>
Presence find_presence(const Geometry<dim> &geometry, const std::vector<BuildStage> &stages,
                       double t) {
  const std::size_t n = geometry.triangulation->n_active_cells();
  Presence result{std::vector<bool>(n), std::vector<int>(n, -1)};
  const auto holds = [](const std::optional<Region> &cells, std::size_t cell) {
    return cells && cells->contains(cell);
  };
  for (auto stage = stages.rbegin(); stage != stages.rend();
       ++stage) // the first to name it decides
    for (std::size_t cell = 0; cell < n; ++cell)
      if (holds(stage->remove, cell) || holds(stage->add, cell))
        result.absent[cell] = !holds(stage->remove, cell);

  geometry.ranks.together([&] {
    for (std::size_t k = 0; k < stages.size() && stages[k].start <= t; ++k)
      for (const bool adds : {false, true})
        for (const auto &cell : geometry.triangulation->active_cell_iterators()) {
          const unsigned int index = cell->active_cell_index();
          if (!holds(adds ? stages[k].add : stages[k].remove, index))
            continue;
          if (result.absent[index] != adds)
            throw InputError(
                stages[k].origin,
                "the stage " + quote(stages[k].name) + (adds ? " adds" : " removes") +
                    " the cell at " + describe(coordinates(geometry.centre(cell)), dim) +
                    ", which the stage " + quote(stages[result.changed_by[index]].name) +
                    (adds ? " has added" : " has removed") +
                    " already. Let their regions not overlap.");
          result.absent[index] = !adds;
          result.changed_by[index] = static_cast<int>(k);
        }
  });
  bool has_cell = false;
  for (const auto &cell : geometry.triangulation->active_cell_iterators())
    has_cell = has_cell || (cell->is_locally_owned() && !result.absent[cell->active_cell_index()]);
  if (!geometry.ranks.any(has_cell))
    throw InputError(stages.at(0).origin, "the stages leave no cell at all. Keep some ground.");
  return result;
}

} // namespace multirate::internal
