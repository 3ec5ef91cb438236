// A plain run: the state at rest, the start, and one march to the end.
#pragma once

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
  /// A line about a cycle of refinement.
  virtual void reported(const std::string & /*line*/) {}
};

/// Runs from `position` to the end, and keeps it up to date.
Result march_to_end(SlabSequence &slabs, SolverContext &context, Position &position,
                    Observer &observer);

} // namespace multirate::internal
