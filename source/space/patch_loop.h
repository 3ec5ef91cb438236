// The loop over patches, on all threads.
#pragma once

#include "algebra/inverse.h"
#include "base/parallel.h"
#include "space/patch_values.h"

namespace multirate::internal {

/// The points, weights and Jacobians of each patch, for integrals that are taken again and again.
/// Empty if there is no room for them.
template <int dim>
std::vector<PatchGeometry<dim>>
store_geometry(const std::vector<Patch<dim>> &patches,
               const std::shared_ptr<const SharedQuadrature<dim>> &quadrature) {
  constexpr double bytes_per_point = 8.0 * (dim * dim + dim + 7);
  constexpr double margin = 8; // the matrices and their factors are still to come
  std::vector<PatchGeometry<dim>> stored;
  if (!has_room(margin * bytes_per_point * patches.size() * (*quadrature)[-1].points.size()))
    return stored;
  stored.reserve(patches.size());
  for (const Patch<dim> &patch : patches)
    stored.emplace_back(quadrature).reinit(patch);
  return stored;
}

/// Computes each patch's share on any thread, and adds them up in their order. `stored` is empty,
/// or from store_geometry().
template <typename Share, int dim, typename Compute, typename Add>
void for_each_patch(const std::vector<Patch<dim>> &patches,
                    const std::shared_ptr<const SharedQuadrature<dim>> &quadrature,
                    const std::vector<PatchGeometry<dim>> &stored, const Compute &compute,
                    const Add &add) {
  constexpr std::size_t per_task = 16;
  constexpr std::size_t per_round = 64;
  const std::size_t n_threads = patches.size() > per_task ? n_parallel_threads() : 1;
  std::vector<PatchValues<dim>> values(n_threads, PatchValues<dim>(quadrature));
  std::vector<Share> shares(std::min(patches.size(), n_threads * per_round));
  for (std::size_t first = 0; first < patches.size(); first += shares.size()) {
    const std::size_t n = std::min(shares.size(), patches.size() - first);
    in_parallel(static_cast<int>(n_threads), [&](int thread) {
      for (std::size_t i = n * thread / n_threads; i < n * (thread + 1) / n_threads; ++i) {
        if (stored.empty())
          values[thread].reinit(patches[first + i]);
        else
          values[thread].reinit(stored[first + i]);
        compute(values[thread], shares[i]);
      }
    });
    add(&patches[first], shares.data(), n);
  }
}

} // namespace multirate::internal
