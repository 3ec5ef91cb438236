// Stokes-Biot, the tracer and J2 plasticity: against known solutions, on two ranks and resumed.
#include "support/program.h"

#include <chrono>
#include <cmath>
#include <csignal>
#include <thread>

namespace research_examples_test {

using namespace support;

struct Example {
  Words command(const fs::path &folder, int ranks = 1) const {
    Words words = program({}, ranks);
    words.back() = build_folder() / "examples" / name / name;
    return words + Words{"run", source_folder() / "examples" / name / file, "--output", folder} +
           support::set(settings);
  }
  Example with(const Words &more) const { return {name, file, settings + more}; }
  Output solve(int ranks = 1) const {
    const fs::path folder = new_folder();
    const Finished finished = execute(command(folder, ranks));
    EXPECT_EQ(finished.status, 0) << finished.err;
    Output output(folder);
    EXPECT_EQ(output.warnings, Words());
    return output;
  }

  std::string name, file;
  Words settings;
};

void expect_same_end(const Output &a, const Output &b, double tolerance) {
  for (const auto &[column, values] : a.probes)
    EXPECT_NEAR(b.probes.at(column).back(), values.back(), tolerance) << column;
}

void expect_same_when_resumed(const Example &example) {
  const fs::path folder = new_folder();
  const Process process(example.with({"Output/Checkpoint interval=0"}).command(folder));
  for (int waited = 0; !fs::exists(folder / "checkpoint.bin") && waited < 60'000; ++waited)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  process.signal(SIGKILL);
  process.wait();
  EXPECT_TRUE(holds(execute(example.command(folder) + Words{"--resume"}).out, {"Resuming"}));
  expect_same_end(example.solve(), Output(folder), 1e-11);
}

/// The lid shears the fluid by the stress t, and presses it into the bed, which rises at 0.03.
/// All fields are polynomials that the elements hold.
Example sheared_bed() {
  const std::string vx = "0.05 + t + 10 * t * y";
  const std::string ux = "t * (y + 1) / 20";
  const std::string uy = "0.03 * t + (y^2 - 1) / 160";
  return {"stokes_biot",
          "bed.prm",
          {"Model/Density=0", "Time/Slabs=2",
           "Boundary inlet/Fluid traction x=", "Boundary inlet, outlet/Velocity x=" + vx,
           "Boundary inlet, outlet/Velocity y=0.01", "Boundary lid/Velocity x=" + vx,
           "Boundary lid/Velocity y=0.01", "Boundary sides/Displacement x=" + ux,
           "Boundary sides/Displacement y=" + uy, "Boundary base/Displacement y=" + uy,
           "Initial values/Displacement y=" + uy, "Initial values/Pressure=y + 1"}};
}

void expect_sheared_bed(const Output &output) {
  EXPECT_NEAR(output.at("stream.velocity_x", 1), 3.55, 1e-7);
  EXPECT_NEAR(output.at("stream.velocity_y", 1), 0.01, 1e-7);
  EXPECT_NEAR(output.at("stream.fluid_pressure", 1), 1, 1e-7);
  EXPECT_NEAR(output.at("bed.displacement_x", 1), 0.0375, 1e-7);
  EXPECT_NEAR(output.at("bed.displacement_y", 1), 0.03 - 0.9375 / 160, 1e-7);
  EXPECT_NEAR(output.at("bed.pressure", 1), 0.75, 1e-7);
}

TEST(StokesBiotExample, SlipsAndSeepsExactlyAcrossTheSeam) {
  expect_sheared_bed(sheared_bed().solve());
}

TEST(StokesBiotExample, TwoRanksRefuseTheSeamButTakeAFluidThatIsRefinedFurther) {
  const Finished refused = execute(sheared_bed().command(new_folder(), 2));
  EXPECT_EQ(refused.status, 2);
  EXPECT_TRUE(holds(refused.err, {"glued seam", "one rank"}));
  expect_sheared_bed(
      sheared_bed()
          .with({"Mesh/File=", "Mesh/Glue=", "Mesh/Lower corner=0,-1", "Mesh/Upper corner=3,0.5",
                 "Mesh/Cells=4,3", "Mesh/fluid/Refinements=1", "Region fluid/Cells=y > 0",
                 "Region bed/Cells=y < 0", "Region inlet/Faces=x == 0 && y > 0",
                 "Region outlet/Faces=x == 3 && y > 0", "Region lid/Faces=y == 0.5",
                 "Region base/Faces=y == -1", "Region sides/Faces=y < 0 && y > -1"})
          .solve(2));
}

TEST(StokesBiotExample, Resumes) {
  expect_same_when_resumed(
      {"stokes_biot", "bed.prm", {"Time/fluid/Steps per slab=1", "Time/Slabs=6"}});
}

Example coarse_lens() {
  return {"tracer", "lens.prm", {"Mesh/Cells=8,4", "Time/tracer/Steps per slab=3"}};
}

TEST(TracerExample, BalancesItsMassOnOneRankAndOnTwo) {
  const Example example =
      coarse_lens().with({"Time/End=1.2", "Time/Slabs=2", "Time/flow/Steps per slab=2"});
  const Output serial = example.solve();
  const Output distributed = example.solve(2);
  for (const Output &output : {serial, distributed}) {
    EXPECT_GT(output["goals/left"], 0.1);
    EXPECT_NEAR((output["goals/left"] + output["goals/stored"]) / output["goals/entered"], 1,
                1e-12);
  }
  expect_same_end(serial, distributed, 1e-9);
}

TEST(TracerExample, TravelsAtTheSpeedOfThePoreWater) {
  const Output output = coarse_lens()
                            .with({"Mesh/Cells=32,1", "Region lens/Cells=x < 1",
                                   "Material lens/Conductivity=1", "Boundary xmin/Outer pressure=1",
                                   "Boundary xmin/Inflow concentration=t^3", "Time/End=1"})
                            .solve();
  EXPECT_NEAR(output.at("beside.concentration", 1), std::pow(1 - 0.8 / 2, 3), 3e-4);
  EXPECT_NEAR(output.at("behind.concentration", 1), std::pow(1 - 1.2 / 2, 3), 3e-4);
}

TEST(TracerExample, Resumes) { expect_same_when_resumed(coarse_lens().with({"Time/Slabs=4"})); }

TEST(PlasticityExample, OnlyTheWeldYieldsInShearOnOneRankAndOnTwo) {
  const Example sheared{
      "plasticity",
      "weld.prm",
      {"Mesh/Cells=15,2", "Time/Slabs=8", "Boundary xmin/Displacement y=0",
       "Boundary ymin/Displacement y=", "Boundary ymin/Periodic with=ymax",
       "Boundary xmax/Traction x=", "Boundary xmax/Traction y=200 * (1 - abs(t - 1))"}};
  const double plastic = (std::sqrt(3.0) * 200 - 250) / 2000;
  for (const int ranks : {1, 2}) {
    const Output output =
        sheared.with(goal("flow", "integral", "plastic strain", "Over=all")).solve(ranks);
    EXPECT_NEAR(output.at("end.displacement_y", 1),
                4 * std::sqrt(3.0) * plastic + 30 * 200.0 / 80000, 1e-8);
    EXPECT_NEAR(output.at("end.displacement_y", 2), 4 * std::sqrt(3.0) * plastic, 1e-8);
    EXPECT_NEAR(output["goals/flow"], 40 * plastic, 1e-7);
  }
}

TEST(PlasticityExample, ResumesWithItsHistory) {
  expect_same_when_resumed({"plasticity", "weld.prm", {"Mesh/Cells=15,2", "Time/Start=0.9"}});
}

} // namespace research_examples_test
