// Newton's method on a whole slab.
#pragma once

#include "slab/nonlinear_terms.h"
#include "solver/linear_solver.h"

namespace multirate::internal {

/// What Newton's method hands from slab to slab.
struct NewtonMemory {
  Tangents tangents = Tangents::per_slab; ///< Of the Jacobian at hand.
  double waste = 0;                       ///< The iterations that a newer one would have saved.
  int n_renewals = 0;                     ///< Since the tangents were last made finer.
  Vector peaks;                           ///< The largest size that each field has had.

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &tangents &waste &n_renewals &peaks;
  }
};

/// The Jacobian, which Newton's method keeps for as long as it serves, from slab to slab too.
struct Jacobian {
  std::function<const LinearSolver *()> current; ///< Null if there is none yet.
  /// At these unknowns of the present slab, with the memory's tangents.
  std::function<void(const Vector &unknowns)> renew;
  NewtonMemory &memory;
  /// For a slab of one step, in iterations: of a tangent for each term, and of the factors.
  double price_of_tangent, price_of_factors;
  SolvingTime &seconds;
};

/// A failure that another linear solver would not mend.
class NewtonError : public SolverError {
public:
  using SolverError::SolverError;
};

/// A slab with a history has no solution: the body has borne only a share of its change of data.
class Collapse : public NewtonError {
public:
  Collapse(const Slab &where, double borne, Vector last)
      : NewtonError("Newton's method finds no equilibrium in " + where.name() + "."),
        slab(std::make_shared<Slab>(where)), share(borne),
        unknowns(std::make_shared<Vector>(std::move(last))) {}

  std::shared_ptr<const Slab> slab;
  double share;
  std::shared_ptr<const Vector> unknowns; ///< At that share.
};

struct NewtonSettings {
  /// A step that contracts by less than this factor counts towards a new Jacobian.
  double slowest_contraction = 0.05;
  int most_iterations = 100;
  /// If set, it receives the backward error of each iterate.
  std::function<void(double)> observer;
  double tolerance = full_accuracy;
  /// Slow but sure: each Jacobian is exact, and is renewed after the first slow step.
  bool is_exact = false;
};

/// Solves for the right-hand side `b` from the first guess in `x`, with a line search. Throws a
/// SolverError if that fails.
void newton(const Slab &slab, const NonlinearTerms &terms, const Vector &start, const Vector &b,
            const Jacobian &jacobian, const NewtonSettings &settings, Vector &x, Effort &effort);

/// Calls `attempt(s)` for rising s up to 1, in steps as long as it can take. An attempt that fails
/// throws, and leaves things as they were. Returns the s that was reached.
double continuation(const std::function<void(double)> &attempt, double resolution = 1e-6);

} // namespace multirate::internal
