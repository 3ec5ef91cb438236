// What parameter files, summaries and messages call the solvers.
#pragma once

#include <multirate/solver/solver_type.h>

#include <array>
#include <string>

namespace multirate::internal {

/// In the order of SolverType.
inline constexpr std::array<const char *, 4> solver_names{"auto", "direct", "block", "amg"};

inline std::string name_of(SolverType type) { return solver_names[static_cast<int>(type)]; }

} // namespace multirate::internal
