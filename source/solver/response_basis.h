// Shapes in space, each with what a field answers to it.
#pragma once

#include "algebra/vector.h"

namespace multirate::internal {

/// The shapes are orthonormal in the scalar product Σ w_i a_i b_i. Empty weights w are all 1.
struct ResponseBasis {
  /// Owned vectors that follow each other.
  struct Samples {
    double *first;
    std::size_t length;
    int count;
  };

  int size() const { return static_cast<int>(shapes.size()); }

  /// Returns the coefficients of x in the shapes, and leaves in x what they do not cover.
  Vector split(Vector &x, const Vector &weights, const Communicator &ranks) const;
  /// The same for each sample.
  std::vector<Vector> split(const Samples &samples, const Vector &weights,
                            const Communicator &ranks) const;
  /// Adds the part of x that is new, unless that is round-off.
  void add(Vector x, const Vector &weights, const Communicator &ranks);
  /// Makes the largest of the samples, which are split, a new shape and takes it off all, until no
  /// entry exceeds `aim`. Their coefficients grow with it. Returns false if that takes more than
  /// `most` shapes.
  bool extend(const Samples &samples, std::vector<Vector> &coefficients, double aim, int most,
              const Vector &weights, const Communicator &ranks);

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &shapes &responses;
  }

  std::vector<Vector> shapes;
  std::vector<Vector> responses; ///< To the first shapes. The others are still to be solved for.
};

} // namespace multirate::internal
