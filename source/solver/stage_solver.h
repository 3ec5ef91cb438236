// Solves with one stage: assembles it, equilibrates it and picks its Inverse.
#pragma once

#include "algebra/inverse.h"
#include "base/cache.h"
#include "slab/stage.h"

#include <multirate/solver/solver_type.h>
#include <multirate/solver/solving_time.h>

namespace multirate::internal {

class StageSolver {
public:
  /// If it `is_free`, it factorises where multigrid would be slower.
  StageSolver(const SpatialSystem &system, const Stage &stage, SolverType type, bool is_free);

  struct Task {
    std::vector<std::size_t> starts; ///< Of the stage's columns in a vector.
    double factor = 1;
  };

  /// Replaces each task's columns of `x` by factor · A⁻¹ times them. Fixed entries come out as
  /// zero. Returns the number of inner iterations.
  int solve(const std::vector<Task> &tasks, Vector &x);

  double bytes() const { return inverse_ ? inverse_->bytes() : 0; }
  /// A rough estimate of the condition number.
  double condition() const { return condition_; }

private:
  bool try_two_levels(const Stage &stage);
  void invert(const Stage &stage, bool iterative, bool exact);
  void scale(SparseMatrix &matrix, bool symmetric);
  void estimate_condition();
  std::vector<Vector> rigid_modes() const;

  StageNumbering numbering_;
  Vector row_scale_, column_scale_;
  std::vector<Vector> work_;
  std::unique_ptr<Inverse> inverse_; ///< Null if all entries are fixed.
  double condition_ = 1;
};

/// Shares solvers between stages that are equal: the steps of a clock, and slabs of other shapes.
class StageSolvers {
public:
  std::shared_ptr<StageSolver> get(const SpatialSystem &system, const Stage &stage,
                                   SolverType type);

  bool is_free = false;                                                ///< See StageSolver.
  std::shared_ptr<SolvingTime> work = std::make_shared<SolvingTime>(); ///< Of the whole run.

  /// How many were built.
  int n_built() const { return n_built_; }
  /// The worst of all that were built.
  double condition() const { return condition_; }

private:
  static constexpr double idle_bytes = 128e6;
  Cache<Vector, StageSolver> cache_{idle_bytes};
  int n_built_ = 0;
  double condition_ = 1;
};

} // namespace multirate::internal
