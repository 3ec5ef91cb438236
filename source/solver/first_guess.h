// Where Newton's method starts on a slab.
#pragma once

#include "slab/slab.h"
#include "solver/linear_solver.h"

namespace multirate::internal {

/// The unknowns of fields that stay as they are at the start.
Vector unchanged(const Slab &slab, const Vector &start);

/// How the fields changed in the last slab.
class Trend {
public:
  /// Carries that change on in `x`, if doing so would have paid the last time.
  void extend(const Slab &slab, Vector &x) const;
  void learn(const SlabValues &values);

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &rate_ &holds_;
  }

private:
  Vector rate_; ///< A state.
  bool holds_ = false;
};

/// Adds a change of the prescribed values to `x`, with what a Jacobian says that it does to the
/// free ones. Alone, it would strain only the first layer of cells, and the more the finer they
/// are.
void lift(const LinearSolver &jacobian, const Vector &change, Vector &x, Effort &effort);

} // namespace multirate::internal
