// What factors and multigrid will cost, predicted from the sizes alone.
#pragma once

#include "slab/slab_sequence.h"

#include <multirate/base/error.h>
#include <multirate/solver/solver_type.h>

namespace multirate::internal {

/// The solver that should be fastest among those that fit into memory. Never `automatic`.
SolverType choose_solver(const SlabSequence &slabs);

/// Whether the factors of a matrix with so many rows fit into memory.
bool factor_fits(const SpatialSystem &system, double n, bool symmetric);

/// Whether factors of that size beat algebraic multigrid.
bool is_quick_to_factorize(const SpatialSystem &system, double n);

/// The advice that ends the message of an error from `algebra/`, or nothing.
std::string remedy_for(const SolverError &error, SolverType type);

} // namespace multirate::internal
