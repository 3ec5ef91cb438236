// Measures a residual so that no field's units hide another's error.
#pragma once

#include "slab/slab_operator.h"

namespace multirate::internal {

/// Equilibrates a slab: each column by the size of its field, and each row by the size of the terms
/// that it adds up, |b_i| + Σ |A_ij| · size. In that norm a residual is the relative change of the
/// equations that would make the solution exact, and round-off alone gives about 1e-16.
class BackwardError {
public:
  explicit BackwardError(const SlabOperator &matrix);

  /// The largest entry of each field. A field that is nearly zero gets a small part of the size
  /// that the other terms of its equation suggest.
  Vector sizes(const Vector &x, const Vector &b) const;

  /// With these weights the squared norm is the sum over the fields of their mean square.
  /// A field that has had these `peaks` counts as no smaller than their round-off.
  Vector weights(const Vector &x, const Vector &b, const Vector &peaks = {}) const;

  /// The field whose weighted residual is largest, or for a projection its source.
  int worst_field(const Vector &residual, const Vector &weights) const;

private:
  /// How strongly the equations resist a change of one field.
  double stiffness(int field) const;

  struct Part {
    int test, trial;
    Vector temporal_sums;
    std::shared_ptr<const SpatialMatrix> spatial;
  };

  Layout layout_;
  std::vector<Part> parts_;
  Vector couplings_; ///< For each test and trial field, the size of the largest row.
};

/// The largest absolute entry of each field, on all ranks.
Vector largest_entries(const Layout &layout, const Vector &x);

} // namespace multirate::internal
