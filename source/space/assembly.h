// Assembles spatial matrices: the one path for serial and distributed runs.
#pragma once

#include "space/patch_values.h"
#include "space/spatial_matrix.h"

namespace multirate::internal {

/// An integral that adds to a matrix.
template <int dim>
struct Integral {
  std::shared_ptr<const std::vector<Patch<dim>>> patches;
  /// Writes the integrand at point q for each pair of slots, row by row of the test slots.
  std::function<void(PatchValues<dim> &, int q, double *pairs)> integrand;
  bool lumped = false; ///< Whether each row's sum goes to the diagonal.
};

/// The sum of the integrals, by the rule of `n_points` per direction. Throws an InputError with
/// the given message if an entry is not finite.
template <int dim>
std::shared_ptr<const SpatialMatrix>
assemble_matrix(const Geometry<dim> &geometry, const FieldSpace<dim> &test,
                const FieldSpace<dim> &trial, const std::vector<Integral<dim>> &integrals,
                int n_points, const std::string &if_not_finite);

} // namespace multirate::internal
