#include "base/memory.h"

#include "base/text.h"

#include <multirate/base/error.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace multirate::internal {
namespace {

namespace fs = std::filesystem;

double process_limit(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY
             ? HUGE_VAL
             : static_cast<double>(limit.rlim_cur);
}

double machine_memory() {
  return static_cast<double>(sysconf(_SC_PAGESIZE)) * static_cast<double>(sysconf(_SC_PHYS_PAGES));
}

/// As Open MPI and MPICH tell it.
double ranks_on_this_machine() {
  for (const char *name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"})
    if (const char *count = std::getenv(name))
      return std::max(to_number(count).value_or(1), 1.0);
  return 1;
}

} // namespace

std::string MemoryLimit::describe() const {
  return "the limit is " + to_text(bytes / 1e9, 3) + " GB (" + source + ")";
}

double cgroup_limit(const fs::path &list, const fs::path &mount) {
  double least = HUGE_VAL;
  std::ifstream lines(list);
  for (std::string line; std::getline(lines, line);) {
    const std::vector<std::string> parts = split(line, ':'); // a number, controllers, a path
    if (parts.size() < 3 || !(parts[1].empty() || find_name(split(parts[1]), "memory")))
      continue;
    const bool unified = parts[1].empty();
    for (fs::path group = fs::path(parts[2]).relative_path();; group = group.parent_path()) {
      std::ifstream file(unified ? mount / group / "memory.max"
                                 : mount / parts[1] / group / "memory.limit_in_bytes");
      if (double bytes = 0; file >> bytes)
        least = std::min(least, bytes);
      if (group.empty())
        break;
    }
  }
  return least;
}

bool has_process_limit() {
  return std::isfinite(std::min(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)));
}

MemoryLimit memory_limit() {
  static const double cgroup = cgroup_limit();
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  std::array<double, 6> pages{}; // mapped, resident, shared, code, unused, data
  std::ifstream usage("/proc/self/statm");
  for (double &count : pages)
    usage >> count;
  const auto limit = [&](double bytes, double used_pages, const char *source) {
    return MemoryLimit{bytes, bytes - page * used_pages, source};
  };
  const double own = pages[1] - pages[2];
  return std::min({limit(machine_memory(), own, "this machine's memory"),
                   limit(cgroup, own, "set by the cgroup of this job"),
                   limit(process_limit(RLIMIT_AS), pages[0], "set by ulimit -v"),
                   limit(process_limit(RLIMIT_DATA), pages[5], "set by ulimit -d")},
                  [](const MemoryLimit &a, const MemoryLimit &b) { return a.room < b.room; });
}

void check_memory(double bytes, int n_ranks, const std::string &what, const std::string &remedy) {
  MemoryLimit limit = memory_limit();
  if (const double share = machine_memory() / std::min<double>(ranks_on_this_machine(), n_ranks);
      n_ranks > 1 && share < limit.bytes)
    limit = {share, share, "a rank's share of this machine's memory"};
  if (bytes / n_ranks > limit.bytes)
    throw InputError(what + " would need at least " + to_text(bytes / n_ranks / 1e9, 3) +
                     " GB per rank, and " + limit.describe() + ". " + remedy);
}

} // namespace multirate::internal
