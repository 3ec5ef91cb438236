// The choice of the solver for a slab.
#pragma once

namespace multirate {

/// All solvers solve the whole slab to round-off, and so give the same result.
enum class SolverType {
  automatic, ///< Chosen by size and ranks. Falls back to `direct` if its choice fails.
  direct,    ///< One factorisation of the whole slab.
  block,     ///< GMRES with block Gauss-Seidel, and one factorisation per distinct step.
  amg        ///< The same with algebraic multigrid in place of the factorisations.
};

} // namespace multirate
