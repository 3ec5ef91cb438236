#include "base/memory.h"

#include "base/cgroups.h"
#include "base/text.h"

#include <multirate/base/error.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <limits>

namespace multirate::internal {
namespace {

double process_limit(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY
             ? HUGE_VAL
             : static_cast<double>(limit.rlim_cur);
}

double machine_memory() {
  return static_cast<double>(sysconf(_SC_PAGESIZE)) * static_cast<double>(sysconf(_SC_PHYS_PAGES));
}

/// As Open MPI, MPICH, MVAPICH, Cray's launcher and Slurm tell it. The last writes "4(x2),3".
int ranks_on_this_machine() {
  for (const char *name :
       {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE",
        "PALS_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"})
    if (const char *count = std::getenv(name))
      return static_cast<int>(std::clamp(std::strtol(count, nullptr, 10), 1L, 1L << 20));
  return 1;
}

/// The machine's memory, and then that of each cgroup.
const std::vector<MemoryPool> &memory_pools() {
  static const std::vector<MemoryPool> pools = [] {
    std::vector<MemoryPool> all = cgroup_memory(ranks_on_this_machine());
    all.insert(all.begin(), {machine_memory(), ranks_on_this_machine()});
    return all;
  }();
  return pools;
}

/// In bytes.
struct MemoryUse {
  double mapped, own, data;
};

MemoryUse memory_use() {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  std::array<double, 6> pages{}; // mapped, resident, shared, code, unused, data
  std::ifstream usage("/proc/self/statm");
  for (double &count : pages)
    usage >> count;
  return {page * pages[0], page * (pages[1] - pages[2]), page * pages[5]};
}

MemoryLimit tighter(const MemoryLimit &a, const MemoryLimit &b) { return b.room < a.room ? b : a; }

/// For work that is spread over at most `n_ranks`.
MemoryLimit limit_among(int n_ranks) {
  const double own = memory_use().own;
  MemoryLimit least = process_memory_limit();
  for (const MemoryPool &pool : memory_pools()) {
    const int n = std::min(pool.n_ranks, n_ranks);
    least = tighter(least, {pool.bytes, pool.bytes / n - own,
                            &pool == memory_pools().data() ? "this machine's memory"
                                                           : "set by the cgroup of this job",
                            n});
  }
  return least;
}

} // namespace

std::string MemoryLimit::describe() const {
  return "the limit is " + to_text(bytes / n_ranks / 1e9, 3) + " GB (" + source +
         (n_ranks > 1 ? ", shared by " + std::to_string(n_ranks) + " ranks)" : ")");
}

bool has_process_limit() {
  return std::isfinite(std::min(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)));
}

MemoryLimit process_memory_limit() {
  const MemoryUse use = memory_use();
  const double mapped = process_limit(RLIMIT_AS);
  const double data = process_limit(RLIMIT_DATA);
  return tighter({mapped, mapped - use.mapped, "set by ulimit -v"},
                 {data, data - use.data, "set by ulimit -d"});
}

MemoryLimit memory_limit() { return limit_among(std::numeric_limits<int>::max()); }

double joint_memory(int n_ranks) {
  double least = n_ranks * std::min(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA));
  const int n_here = std::min(memory_pools()[0].n_ranks, n_ranks);
  for (const MemoryPool &pool : memory_pools())
    least = std::min(least, pool.bytes * n_here / std::min(pool.n_ranks, n_here));
  return least;
}

void check_memory(double bytes, int n_ranks, const std::string &what, const std::string &remedy) {
  const MemoryLimit limit = limit_among(n_ranks);
  if (bytes / n_ranks > limit.bytes / limit.n_ranks)
    throw InputError(what + " would need at least " + to_text(bytes / n_ranks / 1e9, 3) +
                     " GB per rank, and " + limit.describe() + ". " + remedy);
}

} // namespace multirate::internal
