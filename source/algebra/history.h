// A first guess from the solutions of earlier systems with the same matrix.
#pragma once

#include "algebra/vector.h"

namespace multirate::internal {

/// Fischer's projection method: the guess is the combination of earlier solutions that leaves the
/// least residual. So it is at least as good as any extrapolation from them.
struct History {
  /// Sets `x` to the guess for A x = b. Returns false if there is none.
  bool guess(const Vector &b, const Communicator &ranks, Vector &x);

  /// Takes in what the solver added to the last guess, and its image under A. `norm` weighs the
  /// rows; the first one is kept.
  void add(Vector correction, Vector image, const Vector &norm, const Communicator &ranks);

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &weights &directions &images &recent;
  }

  Vector weights;
  std::vector<Vector> directions;
  std::vector<Vector> images; ///< Of the directions, weighted. They are orthonormal.
  std::vector<Vector> recent; ///< The last solutions, as combinations of the directions.

private:
  void compress();
};

} // namespace multirate::internal
