// Nonlinear least squares with bounds, by MINPACK's Levenberg-Marquardt method.
#pragma once

#include "algebra/vector.h"

#include <functional>
#include <optional>

namespace multirate::internal {

struct LeastSquaresFit {
  Vector x;
  double misfit;
  bool has_converged;
  Vector covariance;               ///< (JᵀJ)⁻¹, row after row.
  std::vector<bool> is_degenerate; ///< Whether others can make up for an unknown entirely.
};

/// Starts at zero, with unknowns whose steps of 1 are large but not wild. `residuals` gives nothing
/// where it cannot be evaluated, which must not be at the start. The bounds may be infinite.
LeastSquaresFit
fit_least_squares(const std::function<std::optional<Vector>(const Vector &)> &residuals,
                  const Vector &lower, const Vector &upper);

} // namespace multirate::internal
