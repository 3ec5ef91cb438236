#include "support/mesh_writer.h"
#include "support/program.h"

#include <csignal>
#include <thread>

using namespace support;

namespace {

Words command(const fs::path &folder, const Words &settings, int ranks = 1) {
  return program(Words{"run", case_file("mandel"), "--output", folder, "--resume"} + set(settings),
                 ranks);
}

/// Sends a signal once the run has written a checkpoint, and a little more time has passed.
Finished stop(const fs::path &folder, const Words &settings, int signal, int milliseconds) {
  const auto stamp = [&] {
    std::error_code missing;
    return fs::last_write_time(folder / "checkpoint.bin", missing);
  };
  const auto before = stamp();
  const Process process(command(folder, settings + Words{"Output/Checkpoint interval=0"}));
  for (int waited = 0; stamp() == before && waited < 60'000; ++waited)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
  process.signal(signal);
  return process.wait();
}

void expect_same_results(const fs::path &a, const fs::path &b) {
  EXPECT_EQ(Output(a)["goals/J"], Output(b)["goals/J"]);
  for (const char *file : {"probes.csv", "solution.pvd", "solution-00019.vtu"})
    EXPECT_TRUE(content(a / file) == content(b / file)) << file;
}

} // namespace

class Resume : public testing::TestWithParam<Words> {};
INSTANTIATE_TEST_SUITE_P(
    Checkpoint, Resume,
    testing::Values(Words{"Time/Slabs=1000"},
                    Words{"Time/Slabs=300", "Mesh/Cells=4,2",
                          "Material all/Permeability=1e-13 * exp(pressure / 1e6)"},
                    Words{"Time/Slabs=100", "Adaptivity/Goal=J", "Adaptivity/Tolerance=1e-4"}));

TEST_P(Resume, AfterKillsRepeatsEveryDigit) {
  const fs::path unbroken = new_folder();
  EXPECT_TRUE(holds(execute(command(unbroken, GetParam())).err, {"no checkpoint", "afresh"}));
  const fs::path folder = new_folder();
  for (const int milliseconds : {0, 7, 31}) {
    EXPECT_EQ(stop(folder, GetParam(), SIGKILL, milliseconds).status, 128 + SIGKILL);
    EXPECT_FALSE(fs::exists(folder / "summary.json"));
  }
  EXPECT_TRUE(holds(execute(command(folder, GetParam())).out, {"Resuming after slab"}));
  expect_same_results(folder, unbroken);
}

TEST(Checkpoint, CtrlCWritesOne) {
  const fs::path folder = new_folder();
  const Finished stopped = stop(folder, {}, SIGINT, 5);
  EXPECT_EQ(stopped.status, 1);
  EXPECT_TRUE(holds(stopped.err, {"interrupted", "--resume"}));
  EXPECT_EQ(execute(command(folder, {})).status, 0);
  expect_same_results(folder, run(case_file("mandel"), {"Output/Snapshots=20"}).folder);
}

TEST(Checkpoint, OneThatDoesNotFitIsRefused) {
  const Words settings{"Time/Slabs=2", "Output/Snapshots=0"};
  const fs::path folder = run(case_file("mandel"), settings).folder;
  const auto expect_refusal = [&](const Words &line, const std::string &cause) {
    const Finished finished = execute(line);
    EXPECT_EQ(finished.status, 2);
    EXPECT_TRUE(holds(finished.err, {"checkpoint.bin", cause}));
    EXPECT_TRUE(fs::exists(folder / "summary.json"));
  };
  expect_refusal(command(folder, settings + Words{"Material all/Viscosity=1"}), "viscosity = 1");
  expect_refusal(command(folder, settings, 2), "number of ranks");
  std::string bytes = content(folder / "checkpoint.bin");
  overwrite(folder / "checkpoint.bin", replaced(bytes, "checkpoint 3", "checkpoint 9"));
  expect_refusal(command(folder, settings), "later format");
  overwrite(folder / "checkpoint.bin", bytes.substr(0, 22));
  expect_refusal(command(folder, settings), "damaged");
  bytes[bytes.size() / 2] ^= 1;
  overwrite(folder / "checkpoint.bin", bytes);
  expect_refusal(command(folder, settings), "damaged");
}

TEST(Checkpoint, AFinishedRunIsProlongedIfItsSlabsStay) {
  const Words goal{"Goal end/Type=integral", "Goal end/Fields=pressure",
                   "Goal end/At final time=true", "Output/Snapshots=0"};
  const Words longer = goal + Words{"Time/End=3e5", "Time/Slabs=9"};
  const fs::path folder =
      run(case_file("mandel"), goal + Words{"Time/End=1e5", "Time/Slabs=3"}).folder;
  EXPECT_TRUE(holds(execute(command(folder, goal + Words{"Time/End=3e5", "Time/Slabs=3"})).err,
                    {"slab 1", "add slabs"}));
  EXPECT_TRUE(holds(execute(command(folder, longer)).out, {"Resuming after slab 3"}));
  const Output unbroken = run(case_file("mandel"), longer);
  for (const char *name : {"goals/J", "goals/end"})
    EXPECT_NEAR(Output(folder)[name] / unbroken[name], 1, 1e-11);
  EXPECT_EQ(Output(folder).probes.at("time").size(), unbroken.probes.at("time").size());
}

TEST(Checkpoint, AResumeThatFailsKeepsTheEarlierSummary) {
  const Words steps{"Mesh/Cells=1,1", "Time/pressure/Steps per slab=5000", "Output/Snapshots=0"};
  const fs::path folder =
      run(case_file("mandel"), steps + Words{"Time/End=1e5", "Time/Slabs=1"}).folder;
  const std::string summary = content(folder / "summary.json");
  const Finished failed = execute(Words{"prlimit", "--fsize=1000000"} +
                                  command(folder, steps + Words{"Time/End=3e6", "Time/Slabs=30"}));
  EXPECT_EQ(failed.status, 1);
  EXPECT_TRUE(holds(failed.err, {".earlier-1"}));
  EXPECT_EQ(content(folder / ".earlier-1/summary.json"), summary);
}
