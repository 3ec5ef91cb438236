#include "base/text.h"
#include "support/program.h"

using namespace support;
using multirate::internal::split;

namespace {

bool is_picture(const fs::path &file) {
  return fs::exists(file) && content(file).substr(1, 3) == "PNG";
}

} // namespace

TEST(Commands, ExitStatusesTellWrongInputFromSuccess) {
  EXPECT_TRUE(holds(execute(program({"--version"})).out, {"multirate 1."}));
  for (const Words &arguments : {Words{},
                                 {"solve"},
                                 {"run", "missing.prm"},
                                 {"plot", new_folder()},
                                 {"parameters", "none"},
                                 {"study", case_file("mandel"), "--ratios", "1:2:3"}}) {
    const Finished finished = execute(program(arguments));
    EXPECT_EQ(finished.status, 2) << finished.err;
    EXPECT_NE(finished.err, "");
  }
}

TEST(Commands, SerialRunsNeedNoTemporaryFolderThatAnotherCouldRemove) {
  const Finished finished =
      execute(program({"--version"}), {"TMPDIR=" + (new_file("plain", "") / "below").string()});
  EXPECT_EQ(finished.status, 0) << finished.err;
}

TEST(Commands, CheckPrintsRegionsClocksAndUnknowns) {
  const Finished finished = execute(
      program({"check", case_file("elastic_embankment"), "--set", "Time/displacement/Element=cG(1)",
               "--set", "Model/Sub-step correction=true"}));
  EXPECT_EQ(finished.status, 0);
  EXPECT_TRUE(holds(multirate::internal::squeeze(finished.out),
                    {"soft clay cells 350", "fill faces 16", "pressure dG(1) 240", "total"}));
  EXPECT_TRUE(holds(finished.err, {"ring", "dG"}));
}

TEST(Commands, StudyFindsTheOrderAndTheLimit) {
  const fs::path folder = new_folder();
  ASSERT_EQ(execute(program({"study", case_file("mandel"), "--ratios", "1:1,1:4", "--set",
                             "Time/Slabs=40", "--output", folder}))
                .status,
            0);
  const Words rows = split(content(folder / "study.csv"), '\n');
  const Words last_equal = split(rows.at(3));
  EXPECT_EQ(last_equal.at(3), "160");
  EXPECT_NEAR(std::stod(last_equal.at(7)) / 8.72622865685e13, 1, 1e-5);
  EXPECT_NEAR(std::stod(last_equal.at(9)), 1, 0.02);
  EXPECT_TRUE(is_picture(folder / "study.png"));
}

TEST(Commands, StudyReportsNoOrderThatItAssumed) {
  const fs::path folder = new_folder();
  const Finished finished = execute(program({"study", case_file("mandel"), "--levels", "2", "--set",
                                             "Time/Slabs=10", "--output", folder}));
  EXPECT_TRUE(holds(finished.out, {"(extrapolated)"}));
  EXPECT_EQ(split(content(folder / "study.csv"), '\n').at(2).back(), ',');
  EXPECT_FALSE(fs::exists(folder / "study-unfinished.csv"));
}

TEST(Commands, AMissingMatplotlibCostsThePictureOnly) {
  const fs::path folder = new_folder();
  const Finished finished = execute(program({"study", case_file("heat_wave_1d"), "--levels", "2",
                                             "--refine-space", "--output", folder}),
                                    {"MULTIRATE_PYTHON=" + (folder / "no python").string()});
  EXPECT_EQ(finished.status, 0);
  EXPECT_TRUE(holds(finished.err, {"matplotlib"}));
  EXPECT_TRUE(holds(content(folder / "study.csv"), {"true_error,1:4,1,8,"}));
}

TEST(Commands, PlotDrawsProbesClocksAndFields) {
  for (const char *name : {"terzaghi", "elastic_embankment"}) {
    const fs::path folder = run(case_file(name), {"Time/Slabs=3", "Output/Snapshots=1"}).folder;
    EXPECT_EQ(execute(program({"plot", folder})).err, "");
    for (const char *picture : {"probes.png", "clocks.png", "fields.png"})
      EXPECT_TRUE(is_picture(folder / picture)) << picture;
  }
}
