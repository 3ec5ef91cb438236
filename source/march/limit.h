// Where a body with a history finds no more equilibrium: by chance, or on purpose.
#pragma once

#include "march/run.h"

namespace multirate::internal {

/// Shows the observer the last state, and throws a SolverError with the time, the place and the
/// share of the load. That is of the change from the time `from` to the start of the slab `end`.
[[noreturn]] void report_collapse(const Collapse &collapse, const SlabSequence &slabs,
                                  const Position &position, double from, int end,
                                  Observer &observer);

/// The same for the equilibrium that a run starts from. The observer gets that state as the first.
[[noreturn]] void report_collapse_at_start(const Collapse &collapse, const SlabSequence &slabs,
                                           Observer &observer);

/// See Problem::find_limit(). `state` is that at the end of the run.
double find_limit(const SlabSequence &slabs, const SolverContext &context, const Vector &state,
                  Observer &observer);

} // namespace multirate::internal
