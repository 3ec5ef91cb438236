// A real well as a Conduit.
#pragma once

#include <multirate/physics/darcy_law.h>

namespace multirate::internal {

/// What a well needs to know of the mesh, whatever its dimension.
struct WellSite {
  int dimension; ///< Of the positions.
  bool is_axisymmetric, is_staged;
  /// Mesh::sample() in the cells that have a pressure.
  std::function<std::vector<std::vector<double>>(
      const std::vector<Coordinates> &, int,
      const std::function<std::vector<double>(const Place &)> &)>
      sample;
};

/// Throws an InputError for a well that cannot be, and adds to `doubts` for one that the cells suit
/// badly.
Conduit conduit_of(const BiotData::Bore &well, const BiotData &data,
                   const std::optional<Swelling> &swelling, const WellSite &site,
                   std::vector<std::string> &doubts);

} // namespace multirate::internal
