// Solves a slab's linear system, and never returns a solution that it has not checked.
#pragma once

#include "algebra/history.h"
#include "solver/backward_error.h"
#include "solver/preconditioner.h"

namespace multirate::internal {

/// The backward error that counts as solved: a few units of round-off.
constexpr double full_accuracy = 4e-15;

struct Effort {
  long iterations = 0, inner_iterations = 0, newton_iterations = 0;

  void operator+=(const Effort &more) {
    iterations += more.iterations;
    inner_iterations += more.inner_iterations;
    newton_iterations += more.newton_iterations;
  }

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &iterations &inner_iterations &newton_iterations;
  }
};

/// GMRES on the whole slab, preconditioned by a Sweep. For the direct solver the sweep is exact, so
/// its first application normally passes the check.
class LinearSolver {
public:
  /// With a `likeness`, the preconditioner is that of this other matrix.
  LinearSolver(SlabOperator matrix, const SlabShape &shape, SolverType type, bool transposed,
               StageSolvers &solvers, std::optional<SlabOperator> likeness = {});
  /// For a matrix that belongs to no slab.
  LinearSolver(SlabOperator matrix, SolverType type, StageSolvers &solvers)
      : matrix_(std::move(matrix)), preconditioner_(matrix_, type, solvers), error_(matrix_),
        work_(solvers.work) {}
  LinearSolver(const LinearSolver &) = delete;
  LinearSolver &operator=(const LinearSolver &) = delete;

  const SlabOperator &matrix() const { return matrix_; }
  double condition() const { return preconditioner_.condition(); }
  const BackwardError &error() const { return error_; }

  /// On entry `x` holds the prescribed values and zeros. `history` may be null, and must belong to
  /// this matrix. Throws a SolverError if the backward error stays above `tolerance`. A `hint` is a
  /// guess for the free entries, which serves while the history has none.
  void solve(const Vector &b, Vector &x, double tolerance, History *history, Effort &effort,
             const Vector &hint = {}) const;

  /// What one cycle of GMRES makes of a residual, which it aims to bring down to `target`.
  Vector reduce(const Vector &residual, const Vector &weights, double target, Effort &effort) const;

private:
  void subtract_product(const Vector &x, const Vector &from, Vector &product,
                        Vector &residual) const;

  SlabOperator matrix_;
  std::optional<SlabOperator> likeness_;
  Preconditioner preconditioner_;
  BackwardError error_;
  std::shared_ptr<SolvingTime> work_;
};

} // namespace multirate::internal
