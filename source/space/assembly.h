// Assembles spatial matrices: the one path for serial and distributed runs.
#pragma once

#include "space/patch_values.h"
#include "space/spatial_matrix.h"

namespace multirate::internal {

/// Writes a bilinear form at point q.
template <int dim>
using PairForm = std::function<void(PatchValues<dim> &, int q, SlotPairs)>;

/// An integral that adds to a matrix.
template <int dim>
struct Integral {
  std::shared_ptr<const std::vector<Patch<dim>>> patches;
  SpaceView<dim> test, trial;
  PairForm<dim> integrand;
  bool lumped = false; ///< Whether each row's sum goes to the diagonal.
};

/// The sum of integrals between the same two spaces. Throws an InputError with the given message if
/// an entry is not finite.
template <int dim>
std::shared_ptr<const SpatialMatrix>
assemble_matrix(const std::vector<Integral<dim>> &integrals,
                const std::shared_ptr<const SharedQuadrature<dim>> &quadrature,
                const std::string &if_not_finite);

/// One matrix for each trial space, in one pass: the integrand has their slots after each other.
/// `patterns` keeps what the next call with the same spaces can use.
template <int dim>
std::vector<std::shared_ptr<const SpatialMatrix>>
assemble_matrices(const std::shared_ptr<const std::vector<Patch<dim>>> &patches,
                  const SpaceView<dim> &test, const std::vector<SpaceView<dim>> &trials,
                  const PairForm<dim> &integrand,
                  const std::shared_ptr<const SharedQuadrature<dim>> &quadrature,
                  std::vector<SparseRows> &patterns, const std::string &if_not_finite);

} // namespace multirate::internal
