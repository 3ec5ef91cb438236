// The loop over the slabs, forwards.
#pragma once

#include "march/clock_checks.h"
#include "solver/condensation.h"

namespace multirate::internal {

/// How far a march has come, on this rank.
struct Position {
  int next_slab = 0;
  Vector state;          ///< At the start of that slab.
  Vector goal_integrals; ///< This rank's share so far.
  SolverMemory memory;
  /// Checkpoints have the rest apart, from version 3 on.
  CondensationMemory condensation{};
  double reached = -HUGE_VAL; ///< The time of the state, if that is inside the slab.
  int n_cuts = 0;             ///< How often the steps are halved at present.

  bool is_fresh() const { return next_slab == 0 && reached == -HUGE_VAL; }

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &next_slab &state &goal_integrals &memory;
  }
};

/// The initial values as given.
Vector given_state(const SlabSequence &slabs);

/// The initial state, once any state at rest is found. It has passed the problem's doubts.
Vector first_state(SlabSequence &slabs, SolverContext &context);

/// Sets the state of a fresh position, and returns the initial state as the user should see it.
/// A run with a cG clock starts from the state an instant later, since cG does not damp the
/// ringing of a field that starts inconsistently.
Vector start_march(SlabSequence &slabs, SolverContext &context, Position &position);

/// That later state at the start of any slab, or `state` itself without a cG clock.
Vector after_first_instant(SlabSequence &slabs, SolverContext &context, const Vector &state,
                           int slab);

/// Gives a slab's unknowns.
using SolveSlab = std::function<Vector(const Slab &, const Vector &start, const Approach &)>;
using VisitSlab = std::function<void(const SlabValues &)>;

/// Solves a slab that starts at the position, and moves to its end. `visit` runs after that.
void take(const Slab &slab, const SlabSequence &slabs, Position &position, const SolveSlab &solve,
          const Approach &approach, GrowthWatch &watch, const VisitSlab &visit);

/// Goes on to the end of the present slab. A problem with a history takes it in pieces: as short as
/// its clocks allow, and halved where Newton's method fails.
void finish_slab(SlabSequence &slabs, Position &position, const SolveSlab &solve,
                 GrowthWatch &watch, const VisitSlab &visit);

/// Goes on to the end, with a SlabSolver for `position.memory`.
void march(SlabSequence &slabs, Position &position, SlabSolver &solver,
           const std::function<void(const SlabValues &)> &visit);

} // namespace multirate::internal
