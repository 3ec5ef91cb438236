#include "base/cgroups.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>
#include <fstream>

namespace multirate::internal {
namespace {

namespace fs = std::filesystem;

/// The folders of this process's groups and of their parents.
std::vector<fs::path> folders_of(const std::string &controller, const Cgroups &groups) {
  std::vector<fs::path> folders;
  std::ifstream lines(groups.list);
  for (std::string line; std::getline(lines, line);) {
    // A number, the controllers, which version 2 leaves empty, and a path that may hold colons.
    const std::vector<std::string> parts = split(line, ':');
    if (parts.size() < 3 || !(parts[1].empty() || find_name(split(parts[1]), controller)))
      continue;
    const fs::path path = line.substr(parts[0].size() + parts[1].size() + 2);
    for (fs::path group = path.relative_path();; group = group.parent_path()) {
      folders.push_back(groups.mount / parts[1] / group);
      if (group.empty())
        break;
    }
  }
  return folders;
}

/// Those of a group and of the groups below it, up to `most`.
int count_processes(const fs::path &folder, int most) {
  int count = 0;
  std::ifstream ids(folder / "cgroup.procs");
  for (long id = 0; count < most && ids >> id;)
    ++count;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; count < most && entry != end;
       entry.increment(error))
    if (entry->is_directory(error))
      count += count_processes(entry->path(), most - count);
  return count;
}

} // namespace

std::vector<MemoryPool> cgroup_memory(int n_ranks, const Cgroups &groups) {
  std::vector<MemoryPool> pools;
  for (const fs::path &folder : folders_of("memory", groups))
    for (const char *name : {"memory.max", "memory.limit_in_bytes"})
      if (double bytes = 0; std::ifstream(folder / name) >> bytes) {
        const int count = count_processes(folder, n_ranks);
        pools.push_back({bytes, count > 0 ? count : n_ranks}); // the list may be hidden
      }
  return pools;
}

double cgroup_processors(const Cgroups &groups) {
  double least = HUGE_VAL;
  for (const fs::path &folder : folders_of("cpu", groups)) {
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
      std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
      std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0)
      least = std::min(least, quota / period);
  }
  return least;
}

} // namespace multirate::internal
