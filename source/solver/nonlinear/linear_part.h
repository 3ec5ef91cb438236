// The subproblems of a nonlinear problem whose own equations are linear.
#pragma once

#include "solver/linear_solver.h"

namespace multirate::internal {

bool has_linear_equations(const SpatialSystem &system, int subproblem);

/// A step that moves only these, and roughly meets their equations. Where a flow carries something,
/// a tangent says little until the flow is right. Nothing if they have little of the residual, or
/// cannot be solved without the others.
std::optional<Vector> step_of_linear_part(const LinearSolver &jacobian, const Vector &residual,
                                          const Vector &weights, Effort &effort);

} // namespace multirate::internal
