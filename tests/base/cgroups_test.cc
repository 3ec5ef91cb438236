// What a batch system or a container leaves to a run, with folders in place of the kernel's.
#include "base/cgroups.h"
#include "base/threads.h"
#include "support/program.h"

#include <sched.h>

#include <cmath>

using namespace support;

namespace {

multirate::internal::Cgroups cgroups_with(const std::string &list,
                                          const std::map<std::string, std::string> &files) {
  const fs::path mount = new_folder();
  for (const auto &[name, text] : files) {
    fs::create_directories((mount / name).parent_path());
    overwrite(mount / name, text);
  }
  return {new_file("list", list), mount};
}

/// The memory of one among `n_ranks`.
double least_share(int n_ranks, const multirate::internal::Cgroups &groups) {
  double least = HUGE_VAL;
  for (const auto &pool : cgroup_memory(n_ranks, groups))
    least = std::min(least, pool.bytes / pool.n_ranks);
  return least;
}

std::string jobs_of_a_build(const multirate::internal::Cgroups &groups) {
  return execute({"bash", "-euo", "pipefail", "-c", R"(source "$0"; usable_processors "$1" "$2")",
                  source_folder() / "scripts/common.sh", groups.list, groups.mount})
      .out;
}

} // namespace

TEST(Cgroups, TheLimitsOfAGroupAndItsParentsHold) {
  const std::map<std::string, std::string> files{{"batch/memory.max", "3000\n"},
                                                 {"batch/job:7/memory.max", "max\n"},
                                                 {"batch/job:7/step/memory.max", "2500\n"},
                                                 {"memory/job/memory.limit_in_bytes", "2000\n"}};
  EXPECT_EQ(least_share(1, cgroups_with("0::/batch/job:7\n", files)), 3000);
  EXPECT_EQ(least_share(1, cgroups_with("0::/batch/job:7/step\n", files)), 2500);
  EXPECT_EQ(least_share(1, cgroups_with("5:cpu:/\n4:memory:/job\n0::/\n", files)), 2000);
  EXPECT_EQ(least_share(1, cgroups_with("0::/\n", files)), HUGE_VAL);
}

TEST(Cgroups, RanksShareOnlyTheMemoryOfACommonGroup) {
  std::map<std::string, std::string> files{{"job/memory.max", "6000\n"},
                                           {"job/launcher/cgroup.procs", "10\n"},
                                           {"job/a/cgroup.procs", "11\n"},
                                           {"job/b/cgroup.procs", "12\n"}};
  EXPECT_EQ(least_share(2, cgroups_with("0::/job/a\n", files)), 3000);
  files["job/a/memory.max"] = "2000\n";
  EXPECT_EQ(least_share(2, cgroups_with("0::/job/a\n", files)), 2000);
  EXPECT_EQ(least_share(4, cgroups_with("0::/\n", {{"memory.max", "6000\n"}})), 1500);
}

TEST(Cgroups, ThreadsAndBuildsKeepToAQuota) {
  for (const auto &groups : {cgroups_with("0::/a/b\n", {{"a/cpu.max", "50000 100000\n"},
                                                        {"a/b/cpu.max", "max 100000\n"}}),
                             cgroups_with("3:cpuset:/\n2:cpu,cpuacct:/docker/x\n",
                                          {{"cpu,cpuacct/cpu.cfs_quota_us", "50000\n"},
                                           {"cpu,cpuacct/cpu.cfs_period_us", "100000\n"}})}) {
    EXPECT_EQ(cgroup_processors(groups), 0.5);
    EXPECT_EQ(jobs_of_a_build(groups), "1\n");
  }
  const auto free = cgroups_with(
      "1:cpu:/\n", {{"cpu/cpu.cfs_quota_us", "-1\n"}, {"cpu/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(cgroup_processors(free), HUGE_VAL);
  EXPECT_EQ(jobs_of_a_build(free), execute({"env", "-i", "nproc"}).out);
}

TEST(Cgroups, ThreadsAndBuildsKeepToTheAffinityMask) {
  cpu_set_t before;
  ASSERT_EQ(sched_getaffinity(0, sizeof before, &before), 0);
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
  EXPECT_EQ(multirate::internal::usable_processors(), 1);
  EXPECT_EQ(jobs_of_a_build(cgroups_with("", {})), "1\n");
  sched_setaffinity(0, sizeof before, &before);
}

TEST(Cgroups, ARankPlansForItsShare) {
  const Finished finished =
      execute(program(Words{"run", case_file("patch_3d"), "--output", new_folder()} +
                      set({"Mesh/Cells=7,7,7", "Solver/Type=direct", "Time/Slabs=1"})),
              {"MPI_LOCALNRANKS=100000"});
  EXPECT_NE(finished.status, 0);
  EXPECT_TRUE(holds(finished.err, {"not enough memory", "shared by"}));
}
