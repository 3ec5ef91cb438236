// Flexible GMRES in a weighted norm.
#pragma once

#include "algebra/vector.h"

#include <functional>

namespace multirate::internal {

using LinearMap = std::function<void(const Vector &in, Vector &out)>;

struct KrylovProblem {
  LinearMap multiply, precondition; ///< The preconditioner may differ from call to call.
  const Vector &weights;            ///< Of the rows, in the norm of the residual.
  const Communicator &ranks;
};

double weighted_norm(const Vector &residual, const Vector &weights, const Communicator &ranks);

/// One cycle. Adds to `x` what brings the norm of `residual` down to `target`, or as far as
/// `most_iterations` get. Returns the number of iterations.
int gmres(const KrylovProblem &problem, const Vector &residual, Vector &x, double target,
          int most_iterations);

} // namespace multirate::internal
