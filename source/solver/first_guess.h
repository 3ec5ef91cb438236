// Where Newton's method starts on a slab.
#pragma once

#include "slab/slab.h"
#include "solver/linear_solver.h"

namespace multirate::internal {

/// The unknowns of fields that stay as they are at the start.
Vector unchanged(const Slab &slab, const Vector &start);

/// How the fields changed in the last slabs.
class Trend {
public:
  /// Carries that change on in `x`, in the way that would have paid most the last time.
  void extend(const Slab &slab, Vector &x) const;
  void learn(const SlabValues &values);

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &rate_ &holds_ &length_ &differences_ &orders_;
  }

private:
  void learn_rate(const SlabValues &values);
  void learn_differences(const SlabValues &values);
  bool repeats(const Slab &slab) const;

  Vector rate_; ///< A state. It serves where the slabs differ in length.
  bool holds_ = false;

  /// Among equal slabs, a slab's whole change is extrapolated from those before, which also follows
  /// a load that repeats. These are the last change and its backward differences over the slabs.
  std::vector<Vector> differences_;
  double length_ = 0;
  std::vector<int> orders_; ///< For each field, how many of them add up to the best guess.
};

/// Adds a change of the prescribed values to `x`, with what a Jacobian says that it does to the
/// free ones. Alone, it would strain only the first layer of cells, and the more the finer they
/// are.
void lift(const LinearSolver &jacobian, const Vector &change, Vector &x, Effort &effort);

} // namespace multirate::internal
