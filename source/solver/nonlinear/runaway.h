// A body that has failed, and only seems to have found an equilibrium.
#pragma once

#include "slab/layout.h"

namespace multirate::internal {

/// Cells cannot follow a flow exactly, so past its limit a body finds a false balance, far away.
/// Throws a NewtonError if one whose strains must be small has moved by more than its own size.
void refuse_runaway(const Layout &layout, const Vector &guess, const Vector &solution);

} // namespace multirate::internal
