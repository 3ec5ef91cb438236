// How the results of a run change with its problem, to first order and without solving again.
#pragma once

#include "adapt/adjoint.h"
#include "adapt/trajectory.h"

#include <list>

namespace multirate::internal {

/// L = J(x) − Σ z · F(x), with the solution x and the adjoint z of one problem, but the objective J
/// and the equations F of another. L is stationary in x, so it has the derivative of the discrete
/// result by anything that the problem depends on.
class Lagrangian {
public:
  /// Solves the problem once forwards, and once backwards for each objective. It has no history.
  Lagrangian(const SpatialSystem &system, const TemporalMesh &mesh, const SolverContext &context,
             const std::vector<Objective> &objectives);

  /// For a problem with the same unknowns, and its objectives. That costs a residual per slab, and
  /// the solves that find its state at the start.
  Vector at(const SpatialSystem &system, const std::vector<Objective> &objectives) const;

private:
  TemporalMesh mesh_;
  SolverContext choices_;
  std::size_t state_size_;
  Trajectory solution_;
  std::list<Trajectory> adjoints_; ///< From the last slab to the first.
};

} // namespace multirate::internal
