// One piece of work on a site.
#pragma once

#include <multirate/space/region.h>

namespace multirate {

/// Cells that vanish or appear during a run. One without cells only marks a time at which the
/// problem is defined anew.
struct BuildStage {
  /// Also that of a region: the faces that it lays bare, for as long as they are bare.
  std::string name;
  double start; ///< When the cells change.
  /// Until then, the forces of the removed cells fall linearly to zero, and those of the added ones
  /// grow.
  double end = start;
  std::optional<Region> remove{}; ///< Cells.
  /// Cells, which are absent at first unless an earlier stage removes them.
  std::optional<Region> add{};
  std::string origin{}; ///< A place in a file, for messages.
};

} // namespace multirate
