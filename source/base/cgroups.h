// The limits that a batch system or a container sets through Linux's control groups, in version 1
// or 2. Those of a group's parents hold too.
#pragma once

#include <filesystem>
#include <vector>

namespace multirate::internal {

/// Where the kernel shows them.
struct Cgroups {
  std::filesystem::path list = "/proc/self/cgroup"; ///< Those of this process.
  std::filesystem::path mount = "/sys/fs/cgroup";
};

/// Memory that several ranks draw on.
struct MemoryPool {
  double bytes;
  int n_ranks;
};

/// One for each group with a limit. Of the `n_ranks` on this machine, it holds as many as it has
/// processes for, so a rank with a group of its own has all of it.
std::vector<MemoryPool> cgroup_memory(int n_ranks, const Cgroups &groups = {});

/// The least quota, in processors, or infinity.
double cgroup_processors(const Cgroups &groups = {});

} // namespace multirate::internal
