// How a step reads data that depend on the time.
#pragma once

#include "formula/cubature.h"

namespace multirate::internal {

/// A step, or an instant if both ends are equal.
struct Span {
  double start, end;
  /// An instant takes its data from the side of `start + margin`: see Expression::limit().
  double margin = 0;

  bool is_instant() const { return start == end; }
  /// The instant `t` at an end of a step, seen from inside. `towards` is the step's other end.
  static Span edge(double t, double towards);
};

Cube cube_of(const Span &step, int n_points, const Coordinates &x = {});

/// The n values that stand for an expression at the Gauss points of a span: see project().
Projection read_in_time(const Expression &expression, const Span &span, int n_points);

} // namespace multirate::internal
