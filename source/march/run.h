// A plain run: the state at rest, the start, and one march to the end.
#pragma once

#include "march/change_watch.h"
#include "march/time_loop.h"

#include <multirate/march/result.h>

namespace multirate::internal {

/// Watches a run. All calls are collective.
class Observer {
public:
  virtual ~Observer() = default;
  /// The initial state. A run that resumes past its first slab skips this.
  virtual void started(const SlabSequence & /*slabs*/, const Vector & /*state*/) {}
  /// Each slab of the final solution, in order.
  virtual void solved(const SlabValues & /*values*/) {}
  /// After each slab of any pass. The run can be resumed from here.
  virtual void progressed(const std::string & /*task*/, int /*done*/, int /*total*/) {}
  /// A stage has changed the problem. The one before stays valid until this returns.
  virtual void changed(int /*phase*/, const SpatialSystem & /*system*/) {}
  /// The last state in which the body stood, before the run ends with an error.
  virtual void collapsed(const SlabValues & /*values*/) {}
  /// The state at the end, and how its field moved just before it found no more equilibrium.
  virtual void found_limit(const SlabValues & /*end*/, const Vector & /*motion*/) {}
  /// A line about a cycle of refinement.
  virtual void reported(const std::string & /*line*/) {}
};

/// The solvers of one problem, and its position among the slabs.
class March {
public:
  /// The position has its state already. All three must outlive this.
  March(SlabSequence &slabs, SolverContext &context, Position &position);

  /// To the end of the present slab.
  void advance(const VisitSlab &visit);
  /// Over a slab of the caller's choice, which starts at the position.
  void advance(const Slab &slab, const VisitSlab &visit);
  /// The goals so far, and the effort.
  Result result() const;

private:
  SolveSlab solve();
  VisitSlab watched(const VisitSlab &visit) const;

  SlabSequence &slabs_;
  Position &position_;
  ChangeWatch changes_;
  GrowthWatch growth_;
  SlabSolver solver_;
  std::unique_ptr<Condensation> condensation_;
};

/// Finds the state at rest, and gives a fresh position its state.
void prepare_march(SlabSequence &slabs, SolverContext &context, Position &position,
                   Observer &observer);

/// Runs from `position` to the start of the slab `end`, and keeps it up to date. At the end of the
/// run, it also finds the limit that the problem may ask for.
Result march_until(SlabSequence &slabs, SolverContext &context, Position &position,
                   Observer &observer, int end);

/// The two after each other.
Result march_to_end(SlabSequence &slabs, SolverContext &context, Position &position,
                    Observer &observer);

} // namespace multirate::internal
