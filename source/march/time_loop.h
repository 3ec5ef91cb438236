// The loop over the slabs, forwards.
#pragma once

#include "solver/slab_solver.h"

namespace multirate::internal {

/// How far a march has come, on this rank.
struct Position {
  int next_slab = 0;
  Vector state;          ///< At the start of that slab.
  Vector goal_integrals; ///< This rank's share so far.
  SolverMemory memory;

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &next_slab &state &goal_integrals &memory;
  }
};

/// The initial values as given.
Vector given_state(const SlabSequence &slabs);

/// Sets the state of a fresh position, and returns the initial state as the user should see it.
/// A run with a cG clock starts from the state an instant later, since cG does not damp the
/// ringing of a field that starts inconsistently.
Vector start_march(SlabSequence &slabs, SolverContext &context, Position &position);

/// Goes on to the end. `solve` gives a slab's unknowns, and `visit` runs once the position has
/// moved.
void march(SlabSequence &slabs, Position &position,
           const std::function<Vector(const Slab &, const Vector &start)> &solve,
           const std::function<void(const SlabValues &)> &visit);

/// The same with a SlabSolver for `position.memory`.
void march(SlabSequence &slabs, Position &position, SlabSolver &solver,
           const std::function<void(const SlabValues &)> &visit);

} // namespace multirate::internal
