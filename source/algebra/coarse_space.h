// The functions of degree 1 inside a space of higher degree, as a level of multigrid.
#pragma once

#include "algebra/sparse_matrix.h"
#include "algebra/vector.h"

#include <optional>

namespace multirate::internal {

/// Its unknowns are the fine ones at the cells' corners.
class CoarseSpace {
public:
  /// A fine unknown is its scaled one times `scale`, which is zero if it is fixed. For the other
  /// arguments see FineSpace.
  CoarseSpace(const Partition &fine, int n_components, SparseRows from_corners,
              const Vector &scale);

  /// Pᵀ S A S P, with a one on the diagonal of each unknown that no fine one needs.
  SparseMatrix galerkin(const SparseMatrix &fine, const Vector &scale) const;

  Vector restricted(const Vector &fine) const {
    return interpolation_->transposed_times(fine.data());
  }
  Vector interpolated(const Vector &coarse) const { return interpolation_->times(coarse.data()); }

  /// The entries of an owned vector at the corners.
  Vector at_corners(const Vector &fine) const;

private:
  std::vector<int> kept_;                     ///< The owned fine entry of each coarse one.
  std::optional<SparseMatrix> interpolation_; ///< P, between scaled unknowns.
};

} // namespace multirate::internal
