// The choice of the solver for a slab.
#pragma once

#include <array>

namespace multirate {

/// All solvers solve the whole slab to round-off, and so give the same result.
enum class SolverType {
  automatic, ///< Chosen by size and ranks. Falls back to `direct` if its choice fails.
  direct,    ///< One factorisation of the whole slab.
  block,     ///< GMRES with block Gauss-Seidel, and one factorisation per distinct step.
  amg        ///< The same with algebraic multigrid in place of the factorisations.
};

/// The names that parameter files and summaries use, in the order of SolverType.
inline constexpr std::array<const char *, 4> solver_names{"auto", "direct", "block", "amg"};

} // namespace multirate
