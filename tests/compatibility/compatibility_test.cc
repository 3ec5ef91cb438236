// What users wrote and stored with a release works in every later one. Each release adds a folder
// here, and no folder ever changes.
#include "support/program.h"

using namespace support;

namespace {

fs::path release_1_0() { return source_folder() / "tests/compatibility/1.0"; }
fs::path release_1_1() { return source_folder() / "tests/compatibility/1.1"; }

fs::path release_1_2() { return source_folder() / "tests/compatibility/1.2"; }

} // namespace

TEST(Release10, AUsersProgramStillWorks) {
  const fs::path folder = new_folder();
  const Finished finished = execute({build_folder() / "tests/program_1_0", "run",
                                     release_1_0() / "heat.prm", "--output", folder});
  EXPECT_TRUE(holds(finished.out, {"0.250000 0.750000"})) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/heat"], 9, 1e-11);
}

TEST(Release10, AUsersLibraryCallsStillGiveTheirAnalyticValues) {
  const Finished finished = execute({build_folder() / "tests/library_1_0"});
  EXPECT_EQ(finished.status, 0) << finished.out << finished.err;
}

TEST(Release10, AnInterruptedRunResumesAndItsParametersRepeatIt) {
  const fs::path folder = new_folder();
  fs::copy(release_1_0() / "interrupted", folder);
  const Finished finished =
      execute(program({"run", folder / "parameters.prm", "--output", folder, "--resume"}));
  EXPECT_TRUE(holds(finished.out, {"Resuming after slab"})) << finished.err;
  const Output resumed(folder);
  const Output repeated = run(release_1_0() / "interrupted/parameters.prm");
  EXPECT_NEAR(resumed["goals/J"] / repeated["goals/J"], 1, 1e-11);
  EXPECT_EQ(resumed.probes.at("time"), repeated.probes.at("time"));
}

TEST(Release10, ResultsAreStillDrawn) {
  const fs::path folder = new_folder();
  fs::copy(release_1_0() / "finished", folder);
  EXPECT_EQ(execute(program({"plot", folder})).status, 0);
  for (const char *picture : {"probes.png", "clocks.png", "fields.png", "study.png"})
    EXPECT_TRUE(fs::exists(folder / picture)) << picture;
}

TEST(Release11, AUsersProgramStillWorks) {
  const fs::path folder = new_folder();
  const Finished finished = execute({build_folder() / "tests/program_1_1", "run",
                                     release_1_1() / "wall.prm", "--output", folder});
  EXPECT_TRUE(holds(finished.out, {"1.000000 2.000000"})) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/heat"], 5.0 / 3, 2e-4);
}

TEST(Release11, AStoredFlowIsProlonged) {
  const fs::path folder = new_folder();
  fs::copy(release_1_1() / "flow", folder);
  const Words longer{"Time/End=4", "Time/Slabs=8"};
  const Finished finished = execute(program(
      Words{"run", folder / "parameters.prm", "--output", folder, "--resume"} + set(longer)));
  EXPECT_TRUE(holds(finished.out, {"Resuming after slab 4"})) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/lift"] /
                  run(release_1_1() / "flow/parameters.prm", longer)["goals/lift"],
              1, 1e-8);
}

TEST(Release11, AnAdaptedMeshIsRepeatedAndDrawn) {
  const fs::path folder = new_folder();
  fs::copy(release_1_1() / "adapted", folder);
  const Output stored(folder);
  const Output repeated = run(folder / "parameters.prm");
  EXPECT_EQ(repeated["cells"], stored["cells"]);
  EXPECT_NEAR(repeated["goals/settlement"] / stored["goals/settlement"], 1, 1e-9);
  EXPECT_EQ(execute(program({"plot", folder})).status, 0);
  for (const char *picture : {"fields.png", "mesh.png", "cycles.png"})
    EXPECT_TRUE(fs::exists(folder / picture)) << picture;
}

TEST(Release12, AUsersLibraryCallsStillGiveTheirAnalyticValues) {
  EXPECT_TRUE(
      holds(execute({build_folder() / "tests/program_1_2"}).out, {"0.0100 4.0000 -0.2500 0.5000"}));
}

TEST(Release12, AStagedRunInGroundThatYieldsIsProlongedAndDrawn) {
  const fs::path folder = new_folder();
  fs::copy(release_1_2() / "pit", folder);
  EXPECT_EQ(execute(program({"plot", folder})).status, 0);
  for (const char *picture : {"fields.png", "lines.png", "probes.png"})
    EXPECT_TRUE(fs::exists(folder / picture)) << picture;
  const fs::path stored = release_1_2() / "pit/parameters.prm";
  EXPECT_NEAR(run(stored)["goals/heave"] / Output(folder)["goals/heave"], 1, 1e-7);

  const Words longer{"Time/End=6", "Time/Slabs=6"};
  const Finished finished = execute(program(
      Words{"run", folder / "parameters.prm", "--output", folder, "--resume"} + set(longer)));
  EXPECT_TRUE(holds(finished.out, {"Resuming after slab 4"})) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/heave"] / run(stored, longer)["goals/heave"], 1, 1e-7);
}
