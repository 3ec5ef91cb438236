// Anderson's acceleration of a nonlinear iteration.
#pragma once

#include "algebra/vector.h"

namespace multirate::internal {

/// The last steps of an iteration, each with the change of the residual that it brought. Along
/// these steps they tell the true Jacobian, whichever one the iteration works with. On a linear
/// problem that makes it a truncated GMRES.
class Secants {
public:
  void add(Vector step, Vector change);
  void clear() { *this = {}; }

  /// The combination of the steps that would leave the least weighted residual. `residual` becomes
  /// what it would leave.
  Vector best_step(Vector &residual, const Vector &weights, const Communicator &ranks) const;

private:
  std::vector<Vector> steps_, changes_; ///< The latest first.
};

} // namespace multirate::internal
