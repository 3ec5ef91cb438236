// Solves the equation of one field for given loads.
#pragma once

#include "solver/slab_solver.h"

namespace multirate::internal {

class Responder {
public:
  Responder(const SpatialSystem &system, int field, std::shared_ptr<const SpatialMatrix> matrix,
            SolverType type, SolverContext &context)
      : system_(system), field_(field), matrix_(std::move(matrix)),
        type_(type == SolverType::amg ? type : SolverType::block), context_(context) {}

  /// Each vector holds the loads, and in the fixed entries the prescribed values. It becomes the
  /// solution, under multigrid with a relative error of about `accuracy`.
  void solve(std::vector<Vector> &vectors, double accuracy, Effort &effort);

private:
  const LinearSolver &solver_for(int n_columns);

  const SpatialSystem &system_;
  int field_;
  std::shared_ptr<const SpatialMatrix> matrix_;
  SolverType type_;
  SolverContext &context_;
  std::map<int, LinearSolver> solvers_; ///< By their columns. They share the factors.
};

} // namespace multirate::internal
