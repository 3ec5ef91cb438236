// Quadrature points in time, as a sweep over the cells takes them.
#pragma once

#include <multirate/time/temporal_basis.h>

namespace multirate::internal {

/// A weighted sum of columns.
using Combination = std::vector<TemporalBasis::Weight>;

/// One owned vector for each field or operand. That of an operand at rest may be null, for zero.
struct Columns : std::vector<const double *> {
  using std::vector<const double *>::vector;

  const double *history = nullptr; ///< This rank's records at that time, if there are any.
};

/// Some instants at which a residual is integrated. They share columns, so each of these meets the
/// shape functions once.
struct Instants {
  struct Instant {
    double time;
    std::vector<Combination> operands; ///< Each of its own `columns`.
    Combination test;                  ///< The weights with which it adds to the `results`.
    const double *history = nullptr;
  };

  std::vector<Columns> columns;  ///< Of each operand.
  std::vector<double *> results; ///< Owned vectors.
  std::vector<Instant> list;
  bool refuses_jumps = false; ///< See Place.

  /// The single instant at which the operands are `state`.
  static Instants single(double t, const Columns &state, double *result) {
    Instants instants{{}, {result}, {{t, {state.size(), {{0, 1}}}, {{0, 1}}, state.history}}};
    for (const double *column : state)
      instants.columns.emplace_back(1, column);
    return instants;
  }
};

} // namespace multirate::internal
