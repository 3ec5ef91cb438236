// Runs under mpirun give what serial runs give.
#include "support/mesh_writer.h"
#include "support/program.h"

#include <cmath>

using namespace support;

namespace {

Finished run_on(int ranks, const std::string &name, const Words &settings, const fs::path &folder,
                const Words &flags = {}) {
  return execute(
      program(Words{"run", case_file(name), "--output", folder} + flags + set(settings), ranks));
}

fs::path expect_as_serial(int ranks, const std::string &name, const Words &settings) {
  SCOPED_TRACE(name);
  fs::path folder = new_folder();
  const Finished finished = run_on(ranks, name, settings, folder);
  EXPECT_EQ(finished.status, 0) << finished.err;
  const Output distributed(folder);
  const Output serial = run(case_file(name), settings);
  for (const auto &[path, value] : serial.numbers)
    if (const std::string group = path.substr(0, 4);
        group == "goal" || group == "regi" || group == "unkn") {
      EXPECT_NEAR(distributed[path], value, 1e-9 * std::abs(value) + 1e-11) << path;
    }
  for (const auto &[column, values] : serial.probes)
    EXPECT_NEAR(distributed.probes.at(column).back(), values.back(),
                1e-8 * std::abs(values.back()) + 1e-12)
        << column;
  return folder;
}

} // namespace

TEST(Distributed, PlatesWellsAndProbes) {
  expect_as_serial(
      2, "mandel_plate",
      {"Well w/Point=0.5,0.05", "Well w/Rate=t", "Probe edge/Point=0.5,0.1", "Solver/Type=block"});
}

TEST(Distributed, InterfacesAndRanksWithoutARegion) {
  expect_as_serial(2, "heat_wave_1d", {});
  expect_as_serial(3, "heat_wave_2d_solid",
                   {"Mesh/Cells=12,6", "Time/Slabs=5", "Solver/Type=block"});
}

TEST(Distributed, MoreRanksThanCells) {
  expect_as_serial(3, "patch_2d", {"Mesh/Cells=1,1"});
  expect_as_serial(2, "terzaghi", {"Mesh/Cells=1"});
  expect_as_serial(3, "patch_2d",
                   mesh_file(new_file("a.msh", gmsh_4(unit_box(2, 1, true, 5), false))));
}

TEST(Distributed, ImportedMeshesAndTheirPictures) {
  const fs::path folder = expect_as_serial(2, "elastic_embankment", {"Time/Slabs=2"});
  EXPECT_TRUE(holds(content(folder / "solution-00001.pvtu"),
                    {"solution-00001-0.vtu", "solution-00001-1.vtu"}));
  EXPECT_EQ(execute(program({"plot", folder})).status, 0);
  for (const bool simplices : {false, true})
    expect_as_serial(2, "patch_3d",
                     mesh_file(new_file("a.msh", gmsh_4(unit_box(3, 2, simplices, 5, 0.2), true))) +
                         Words{"Mesh/Refinements=1"});
}

TEST(Distributed, MultigridNewtonAndAdaptivity) {
  expect_as_serial(2, "footing", {"Mesh/Cells=4,4,4", "Time/Slabs=2", "Solver/Type=amg"});
  expect_as_serial(2, "soft_tissue", {"Mesh/Cells=8"});
  expect_as_serial(
      2, "mandel",
      {"Mesh/Cells=4,2", "Time/Slabs=5", "Adaptivity/Goal=J", "Adaptivity/Tolerance=1e-3"});
}

TEST(Distributed, RanksOfUnequalSizeDropTheSameInverses) {
  // More slab lengths than inverses are kept, and then the same lengths backwards.
  std::string points = "Time/Points=0";
  for (int i = 0, t = 0; i < 200; ++i)
    points += "," + std::to_string(t += 10 + std::min(i, 199 - i));
  const Words ground{"Constants=C=1", "Mesh/Cells=33,33", "Model/Degree=3"};
  const fs::path folder = new_folder();
  const Finished finished = run_on(
      2, "stiff_block",
      ground + Words{"Time/End=", "Time/Slabs=", points, "Solver/Type=amg", "Output/Snapshots=0"},
      folder);
  ASSERT_EQ(finished.status, 0) << finished.err;
  const Output drained =
      run(case_file("stiff_block"), ground + Words{"Time/End=1e9", "Time/Slabs=1"});
  EXPECT_NEAR(Output(folder)["goals/J"] / drained["goals/J"], 1, 1e-5);
}

TEST(Distributed, AnErrorOnOneRankEndsAllWithOneMessage) {
  const Finished finished =
      run_on(2, "terzaghi", {"Material all/Permeability=9.9 - x"}, new_folder());
  EXPECT_EQ(finished.status, 2);
  EXPECT_TRUE(holds(finished.err, {"Permeability"}));
  EXPECT_EQ(finished.err.find("Error:"), finished.err.rfind("Error:"));
}

TEST(Distributed, ACheckpointResumes) {
  const auto until = [](int n) {
    return Words{"Time/End=" + std::to_string(n), "Time/Slabs=" + std::to_string(n)};
  };
  const fs::path unbroken = new_folder();
  const fs::path folder = new_folder();
  run_on(2, "heat_wave_1d", until(4), unbroken);
  run_on(2, "heat_wave_1d", until(2), folder);
  const double goal = Output(unbroken)["goals/true_error"];
  ASSERT_LT(Output(folder)["goals/true_error"], 0.99 * goal);
  EXPECT_TRUE(holds(run_on(2, "heat_wave_1d", until(4), folder, {"--resume"}).out,
                    {"Resuming after slab 2"}));
  EXPECT_NEAR(Output(folder)["goals/true_error"], goal, 1e-12 * goal);
}
