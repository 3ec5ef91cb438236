#include "support/mesh_writer.h"
#include "support/program.h"

#include <cmath>

using namespace support;

namespace {

const Words in_space{"Adaptivity/Goal=J", "Adaptivity/Space=true"};
constexpr double bump_integral = 4 / (M_PI * M_PI);

/// Mandel's series gives the integral of the pressure at the end.
const Words coarse_plate =
    Words{"Mesh/Cells=4,1"} + goal("J", "integral", "pressure", "Over=all") + in_space;
constexpr double plate_integral = 0.0174443046;

double effectivity(const Output &output, double exact) {
  return output["estimate/total"] / (exact - output["goals/J"]);
}

Words box_file(int dimension, int n, bool simplices) {
  return mesh_file(new_file("box.msh", gmsh_4(unit_box(dimension, n, simplices, 3), false)));
}

/// The bump in a cube.
const Words cube{"Material all/Fluid source=3 * pi^2 * sin(pi * x) * sin(pi * y) * sin(pi * z)",
                 "Boundary zmin, zmax/Pressure=0", "Boundary zmin, zmax/Displacement z=0"};

Output run_on(int ranks, const std::string &name, const Words &settings,
              const fs::path &folder = new_folder(), const Words &options = {}) {
  const Finished finished = execute(program(
      Words{"run", case_file(name).string(), "--output", folder.string()} + set(settings) + options,
      ranks));
  EXPECT_EQ(finished.status, 0) << finished.err;
  return Output(folder);
}

} // namespace

TEST(SpaceEstimate, OfBiotsEquations) {
  const Output output = run(case_file("mandel_plate"), coarse_plate);
  EXPECT_NEAR(effectivity(output, plate_integral), 1, 0.1);
  EXPECT_DOUBLE_EQ(output["estimate/total"], output["estimate/space"] + output["estimate/time"]);
}

TEST(SpaceEstimate, OfHeatAndWaveOnLines) {
  const Output output =
      run(case_file("heat_wave_1d"), Words{"Mesh/Cells=32", "Time/Slabs=16"} + in_space +
                                         goal("J", "integral", "fluid velocity", "Over=fluid"));
  EXPECT_NEAR(effectivity(output, 32 / M_PI), 1, 0.2);
}

TEST(SpaceEstimate, OfANonlinearFlow) {
  constexpr int n = 1000;
  double exact = 0;
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      exact += std::log1p(3 * std::sin(M_PI * (i + 0.5) / n) * std::sin(M_PI * (j + 0.5) / n)) /
               (3.0 * n * n);
  const Output output =
      run(case_file("bump"), {"Material all/Permeability=exp(3 * pressure)", "Mesh/Cells=16,16"});
  EXPECT_NEAR(effectivity(output, exact), 1, 0.1);
}

TEST(SpaceEstimate, OnEveryKindOfCell) {
  for (const bool simplices : {false, true}) {
    EXPECT_NEAR(effectivity(run(case_file("bump"), box_file(2, 8, simplices)), bump_integral), 1,
                0.1);
    EXPECT_NEAR(effectivity(run(case_file("bump"), box_file(3, 4, simplices) + cube),
                            8 / std::pow(M_PI, 3)),
                1, 0.2);
  }
  EXPECT_NEAR(effectivity(run(case_file("bump"), {"Model/Degree=2"}), bump_integral), 1, 0.1);
}

TEST(SpaceEstimate, OfAReaction) {
  const Output output =
      run(case_file("bump"), goal("J", "reaction", "pressure", "Over=xmin") +
                                 Words{"Material all/Fluid source=", "Mesh/Cells=8,1",
                                       "Material all/Permeability=exp(3 * x)",
                                       "Boundary xmin, xmax, ymin, ymax/Pressure=",
                                       "Boundary xmin/Pressure=1", "Boundary xmax/Pressure=0"});
  EXPECT_NEAR(effectivity(output, 3 / (1 - std::exp(-3))), 1, 0.1);
}

TEST(SpaceRefinement, MeetsItsToleranceAndCanBeRepeated) {
  const Output adapted =
      run(case_file("mandel_plate"), coarse_plate + Words{"Adaptivity/Tolerance=1e-3"});
  EXPECT_NEAR(adapted["goals/J"] / plate_integral, 1, 1e-3);
  const Output repeated = run(adapted.folder / "parameters.prm");
  EXPECT_EQ(repeated["cells"], adapted["cells"]);
  EXPECT_NEAR(repeated["goals/J"] / adapted["goals/J"], 1, 1e-11);
}

TEST(SpaceRefinement, OfSimplicesAndHypercubesOnOneRankAndTwo) {
  for (const bool simplices : {false, true}) {
    const Words settings = box_file(2, 4, simplices) + Words{"Adaptivity/Tolerance=5e-3"};
    const Output one = run(case_file("bump"), settings);
    EXPECT_NEAR(one["goals/J"] / bump_integral, 1, 5.5e-3);
    EXPECT_NEAR(one["regions/cells/left"], 0.5, 1e-13);
    EXPECT_NEAR(one["regions/faces/middle"], 1, 1e-13);
    const Output two = run_on(2, "bump", settings);
    EXPECT_EQ(two["cells"], one["cells"]);
    EXPECT_NEAR(two["goals/J"] / one["goals/J"], 1, 1e-10);
  }
}

TEST(SpaceRefinement, In3D) {
  for (const bool simplices : {false, true}) {
    const Output output = run(case_file("bump"), box_file(3, 2, simplices) + cube +
                                                     Words{"Adaptivity/Tolerance=0.15"});
    EXPECT_GT(output["adaptivity/cycles"], 1);
    EXPECT_NEAR(output["goals/J"] * std::pow(M_PI, 3) / 8, 1, 0.16);
    EXPECT_NEAR(output["regions/faces/middle"], 1, 1e-13);
  }
}

TEST(SpaceRefinement, KeepsACurvedShape) {
  const Words settings{"Adaptivity/Goal=spread", "Adaptivity/Space=true"};
  const Output given = run(case_file("ring"), settings);
  const double error = std::abs(given["estimate/space"] / given["goals/spread"]);
  const Output adapted =
      run(case_file("ring"), settings + Words{"Adaptivity/Tolerance=" + std::to_string(error / 2)});
  EXPECT_GT(adapted["cells"], given["cells"]);
  EXPECT_NEAR(adapted["regions/cells/all"] / given["regions/cells/all"], 1, 1e-12);
}

TEST(SpaceRefinement, ResolvesAThinDrainedLayer) {
  EXPECT_TRUE(warns(run(case_file("caprock")), {"Adaptivity/Space"}));
  const Output output =
      run(case_file("caprock"),
          {"Adaptivity/Goal=subsidence", "Adaptivity/Space=true", "Adaptivity/Tolerance=0.05"});
  EXPECT_NEAR(output["goals/subsidence"] * 30, 1, 0.1);
}

TEST(SpaceRefinement, PartsOfOppositeSignDoNotEndIt) {
  // Coarse cells leave the bump too low, and a backward Euler step leaves its decay too slow.
  const Words decay{"Material all/Fluid source=", "Material all/Storage=2 * pi^2",
                    "Initial values/Pressure=sin(pi * x) * sin(pi * y)", "Time/Slabs=12"};
  const Output given = run(case_file("bump"), decay);
  ASSERT_LT(std::abs(given["estimate/total"]), 0.01 * given["goals/J"]);
  ASSERT_GT(std::abs(given["estimate/time"]), 0.02 * given["goals/J"]);
  const Output adapted = run(case_file("bump"), decay + Words{"Adaptivity/Tolerance=0.02"});
  EXPECT_LT(std::abs(adapted["estimate/time"]) + std::abs(adapted["estimate/space"]),
            0.02 * adapted["goals/J"]);
}

TEST(SpaceRefinement, ResumesPastALimit) {
  const Words settings{"Mesh/Cells=2,2", "Adaptivity/Tolerance=3e-3", "Output/Snapshots=0"};
  const fs::path folder = new_folder();
  EXPECT_THROW(run(case_file("bump"), settings + Words{"Adaptivity/Maximum cycles=2"}, folder),
               std::runtime_error);
  const Output resumed = run_on(1, "bump", settings, folder, {"--resume"});
  const Output whole = run(case_file("bump"), settings);
  EXPECT_EQ(resumed["cells"], whole["cells"]);
  EXPECT_NEAR(resumed["goals/J"] / whole["goals/J"], 1, 1e-12);
}

TEST(SpaceRefinement, ACycleThatFailsOnResumingLeavesTheBestSoFar) {
  // Only a finer mesh has a Gauss point where the permeability is negative.
  const Words settings{"Mesh/Cells=2,2", "Material all/Permeability=if(x < 0.012, -1, 1)",
                       "Adaptivity/Tolerance=1e-6", "Output/Snapshots=0"};
  const fs::path folder = new_folder();
  EXPECT_THROW(run(case_file("bump"), settings + Words{"Adaptivity/Maximum cycles=1"}, folder),
               std::runtime_error);
  const Finished resumed = execute(
      program(Words{"run", case_file("bump"), "--resume", "--output", folder} + set(settings)));
  EXPECT_EQ(resumed.status, 1);
  EXPECT_TRUE(warns(Output(folder), {"refinement stops", "Permeability"}));
  EXPECT_NEAR(Output(folder)["goals/J"] / bump_integral, 1, 0.2);
}

TEST(SpaceRefinement, KeepsToTheMostCells) {
  const fs::path folder = new_folder();
  EXPECT_THROW(
      run(case_file("bump"), {"Adaptivity/Tolerance=1e-6", "Adaptivity/Maximum cells=300"}, folder),
      std::runtime_error);
  EXPECT_LE(Output(folder)["cells"], 300);
  EXPECT_GT(Output(folder)["cells"], 64);
}

TEST(SpaceRefinement, RefusesTheRefinementsOfAnotherMesh) {
  const Output adapted = run(case_file("bump"), {"Adaptivity/Tolerance=1e-2"});
  EXPECT_TRUE(refuses([&] { run(adapted.folder / "parameters.prm", {"Mesh/Cells=4,4"}); },
                      {"Local refinements"}));
  const Finished study = execute(program(
      {"study", adapted.folder / "parameters.prm", "--refine-space", "--output", new_folder()}));
  EXPECT_EQ(study.status, 2);
  EXPECT_TRUE(holds(study.err, {"Local refinements", "--refine-space"}));
}

// The limit is extrapolated from uniform meshes, on which the error falls like h.
TEST(SpaceRefinement, AllowsForASingularity) {
  const Output output = run(case_file("strip_footing"), {"Adaptivity/Tolerance=5e-3"});
  EXPECT_NEAR(output["goals/settlement"] / 0.014329, 1, 5e-3);
}
