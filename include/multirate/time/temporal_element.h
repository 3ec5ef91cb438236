// The finite element of a clock.
#pragma once

#include <string>

namespace multirate {

/// Polynomials of one degree on each step, discontinuous or continuous between the steps.
struct TemporalElement {
  bool continuous = false; ///< cG rather than dG.
  int degree = 0;          ///< The r of dG(r) or cG(r).

  /// Reads "dG(1)", "CG2" and the like. Throws an InputError for anything else.
  static TemporalElement parse(const std::string &text);

  /// "dG(r)" or "cG(r)".
  std::string name() const;

  /// The number of unknowns that each step adds.
  int unknowns_per_step() const { return continuous ? degree : degree + 1; }
};

/// The discontinuous Galerkin element of degree r ≥ 0. dG(0) is backward Euler.
TemporalElement dG(int r);

/// The continuous Galerkin element of degree r ≥ 1. cG(1) is Crank-Nicolson.
TemporalElement cG(int r);

} // namespace multirate
