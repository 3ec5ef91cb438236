// Refuses what cannot fit into memory, before the system would end the program for trying.
#pragma once

#include <string>

namespace multirate::internal {

struct MemoryLimit {
  double bytes; ///< The whole limit.
  double room;  ///< What this process has not yet used of its share.
  std::string source;
  int n_ranks = 1; ///< That share it equally.

  /// "the limit is 2 GB (set by ulimit -v)"
  std::string describe() const;
};

/// The tightest among the machine's memory, the limits of the process and those of its cgroups.
MemoryLimit memory_limit();

/// The tighter of `ulimit -v` and `ulimit -d`, which may be infinite.
MemoryLimit process_memory_limit();

/// What `n_ranks` may plan for together, if all machines are like this one. The memory of further
/// machines does not count, since a factorisation does not spread evenly.
double joint_memory(int n_ranks);

/// Whether mapping memory can fail although the machine has room.
bool has_process_limit();

/// Throws an InputError if even an equal share of `bytes` exceeds the limit. `what` begins the
/// message and `remedy` ends it.
void check_memory(double bytes, int n_ranks, const std::string &what, const std::string &remedy);

} // namespace multirate::internal
