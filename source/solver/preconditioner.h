// The preconditioner of a slab: which fields a sweep takes together, and on which clock.
#pragma once

#include "slab/slab_shape.h"
#include "solver/sweep.h"

namespace multirate::internal {

/// A sweep takes one subproblem after the other. That fails for joined ones: a light solid in a
/// heavy fluid overshoots by the ratio of their masses. So these are solved together, step by step,
/// on the clock that has the fewest steps. A second sweep then mends those with more steps.
class Preconditioner {
public:
  /// `matrix` belongs to the shape, or is `transposed`, and must outlive this.
  Preconditioner(const SlabOperator &matrix, const SlabShape &shape, SolverType type,
                 bool transposed, StageSolvers &solvers);

  /// For a matrix that belongs to no slab: one field after the other.
  Preconditioner(const SlabOperator &matrix, SolverType type, StageSolvers &solvers);

  /// Returns the number of inner iterations.
  long apply(const Vector &residual, Vector &result) const;

  /// The worst of its stages.
  double condition() const {
    return std::max(together_->condition(), finer_ ? finer_->condition() : 1);
  }

private:
  void find_transfers(const SlabShape &shape, const SlabShape &coarse, bool transposed);
  SlabOperator coarsened(const SlabOperator &fine, const SlabShape &coarse, bool transposed) const;

  const SlabOperator &matrix_;
  std::optional<Sweep> together_, finer_;
  std::vector<int> finer_groups_;
  std::optional<Layout> coarse_layout_;
  std::vector<TemporalMatrix> restrictions_, prolongations_; ///< Of each field.
};

} // namespace multirate::internal
