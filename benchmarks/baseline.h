// The paper's recipe: the unscaled slab matrix in deal.II's SparseDirectUMFPACK, factorised once
// and solved once per slab.
#pragma once

#include "app/setup.h"

struct Measured {
  double seconds;
  double goal; ///< The first one.
};

/// Counts the factorisation and the solves alone. The slabs must be equal, and all prescribed
/// values zero.
Measured run_baseline(const multirate::internal::Setup &setup);
