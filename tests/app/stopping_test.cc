// No run hangs, ignores a signal or mixes its files with another's.
#include "base/stop_signals.h"
#include "support/program.h"

#include <unistd.h>

#include <array>
#include <thread>

using namespace support;
using namespace std::chrono_literals;

namespace {

/// A run that outlasts any test.
Words long_run(const fs::path &folder, const Words &settings = {}) {
  return program(Words{"run", case_file("mandel"), "--output", folder} +
                 set(Words{"Time/Slabs=1e7", "Output/Checkpoint interval=0"} + settings));
}

} // namespace

TEST(Stopping, ASecondRunIntoAFolderIsRefusedUntilTheFirstIsKilled) {
  const fs::path folder = new_folder();
  const Process first(long_run(folder));
  ASSERT_TRUE(first.says("solving"));
  for (const Words &second : {Words{"run"}, {"run", "--resume"}, {"study"}}) {
    const Finished refused =
        execute(program(second + Words{case_file("mandel"), "--output", folder}));
    EXPECT_EQ(refused.status, 2);
    EXPECT_TRUE(holds(refused.err, {"another run", "--output"}));
  }
  first.signal(SIGKILL);
  first.wait();
  EXPECT_EQ(run(case_file("terzaghi"), {"Time/Slabs=3"}, folder)["slabs"], 3);
}

TEST(Stopping, ASignalArrivesWhateverHandlerALibrarySets) {
  std::thread earlier([] { std::this_thread::sleep_for(300ms); }); // as OpenBLAS has them
  {
    const multirate::internal::SignalWatch watch(false);
    const multirate::internal::DeferredStop stop;
    const auto handler = std::signal(SIGTERM, [](int) {}); // as METIS does
    std::this_thread::sleep_for(50ms);
    kill(getpid(), SIGTERM);
    for (int waited = 0; !stop.requested() && waited < 5000; ++waited)
      std::this_thread::sleep_for(1ms);
    EXPECT_TRUE(stop.requested());
    std::signal(SIGTERM, handler);
  }
  earlier.join();
}

TEST(Stopping, CtrlCIsAcknowledgedInsideASlabAndASecondOneEndsTheRun) {
  const fs::path folder = new_folder();
  const Process process(long_run(folder, {"Mesh/Cells=100,100", "Solver/Type=direct"}));
  ASSERT_TRUE(process.says("total"));
  process.signal(SIGINT);
  ASSERT_TRUE(process.says("Interrupt again"));
  std::this_thread::sleep_for(50ms);
  process.signal(SIGINT);
  const Finished finished = process.wait();
  EXPECT_EQ(finished.status, 1);
  EXPECT_TRUE(holds(finished.err, {"inside a slab", "--resume"}));
}

TEST(Stopping, AClosedPipeDoesNotEndARunBeforeItsCheckpoint) {
  const multirate::internal::DeferredStop stop;
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  close(ends[0]);
  EXPECT_EQ(write(ends[1], "x", 1), -1);
  close(ends[1]);
}

TEST(Stopping, AStudyThatIsKilledLeavesItsLevelsSoFar) {
  const fs::path folder = new_folder();
  const Process study(
      program(Words{"study", case_file("terzaghi"), "--levels", "20", "--output", folder} +
              set(goal("mean", "integral", "pressure", "Over=all"))));
  const fs::path table = folder / "study-unfinished.csv";
  for (int waited = 0; !fs::exists(table) && waited < 60'000; ++waited)
    std::this_thread::sleep_for(1ms);
  study.signal(SIGKILL);
  study.wait();
  EXPECT_FALSE(fs::exists(folder / "study.csv"));
  EXPECT_TRUE(holds(content(table), {"mean,1:4,0,10,"}));
}

TEST(Stopping, AFullStandardOutputIsAFailure) {
  const Finished finished =
      execute(Words{"sh", "-c", R"(exec "$@" >/dev/full)", "sh"} + program({"parameters", "biot"}));
  EXPECT_EQ(finished.status, 1);
  EXPECT_TRUE(holds(finished.err, {"standard output"}));
}
