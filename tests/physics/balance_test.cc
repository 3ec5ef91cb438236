// With Sub-step correction = full, few displacement steps give the answer of equal fine clocks.
#include "support/program.h"

#include <cmath>
#include <random>

using namespace support;

namespace {

Words whole_slabs() { return {"Solver/Balance tolerance=0"}; }
Words equal_steps() { return {"Time/displacement/Steps per slab=12"}; }

/// The largest difference in a column of probes.csv, as a share of its largest value.
double departure(const Output &a, const Output &b, const std::string &column) {
  double difference = 0;
  double size = 0;
  for (const double t : a.probes.at("time")) {
    difference = std::max(difference, std::abs(a.at(column, t) - b.at(column, t)));
    size = std::max(size, std::abs(b.at(column, t)));
  }
  return difference / size;
}

void expect_same_probes(const Output &a, const Output &b, double tolerance) {
  for (const char *column : {"clay.pressure", "clay.stress_xx", "top.displacement_y"})
    EXPECT_LT(departure(a, b, column), tolerance) << column;
}

Words warmed() {
  return {"Physics=thermo-biot",
          "Material all/Porosity=0.4",
          "Material all/Solid expansion=1e-4",
          "Material all/Fluid expansion=3e-4",
          "Material all/Heat capacity=2",
          "Material all/Thermal conductivity=0.2",
          "Boundary ymax/Temperature=20*sin(t/15)",
          "Time/temperature/Element=dG(1)"};
}

} // namespace

class FullBalance : public testing::TestWithParam<Words> {};
INSTANTIATE_TEST_SUITE_P(
    Biot, FullBalance,
    testing::Values(
        Words{}, Words{"Mesh/Axisymmetric=true"}, dg(0), Words{"Solver/Type=amg"},
        Words{"Time/Growth=2"},
        Words{"Boundary ymax/Pressure=10*sin(t/9)", "Well w/Point=9,-7",
              "Well w/Rate=-0.01*(1+sin(t/4))"},
        Words{"Boundary xmax/Plate force x=-50*sin(t/11)", "Boundary ymin/Displacement x="},
        Words{"Boundary xmax/Displacement x=-0.01*sin(t/7)*(y+10)/10"},
        Words{"Boundary ymax/Traction y=-30*exp(-(x-t/12)^2/4)"},
        Words{"Initial values/From=rest", "Model/Gravity=0,-10", "Material all/Bulk density=2",
              "Material all/Fluid density=1"},
        Words{"Material all/Permeability=1e-4*exp(-pressure/50)"},
        warmed() + Words{"Time/temperature/Steps per slab=4"},
        warmed() + Words{"Time/temperature/Steps per slab=12", "Time/pressure/Steps per slab=3",
                         "Material crust/Fluid heat capacity=4"}));

TEST_P(FullBalance, GivesTheAnswerOfEqualFineClocks) {
  const Output output = run(case_file("lifts"), GetParam());
  EXPECT_EQ(output["steps/displacement"], 4);
  expect_same_probes(output, run(case_file("lifts"), GetParam() + equal_steps()), 1e-5);
}

TEST(Balance, KeepsItsTolerance) {
  const Output rough = run(case_file("lifts"), {"Solver/Balance tolerance=2e-3"});
  const Output fine = run(case_file("lifts"), equal_steps());
  expect_same_probes(rough, fine, 2e-3);
  EXPECT_GT(departure(rough, fine, "clay.pressure"), 1e-8); // so the modes were at work
  expect_same_probes(run(case_file("lifts"), whole_slabs()), fine, 1e-10);
  EXPECT_GT(
      departure(run(case_file("lifts"), {"Model/Sub-step correction=true"}), fine, "clay.pressure"),
      0.1);
}

TEST(Balance, TakesClocksThatAreNotNested) {
  const Words five{"Time/displacement/Steps per slab=5"};
  expect_same_probes(run(case_file("lifts"), five), run(case_file("lifts"), five + whole_slabs()),
                     1e-5);
  EXPECT_NEAR(run(case_file("lifts"), five).at("clay.pressure", 150) /
                  run(case_file("lifts")).at("clay.pressure", 150),
              1, 2e-3);
}

TEST(Balance, ConservesTheFluidAtAnyTolerance) {
  const Output output =
      run(case_file("lifts"), Words{"Solver/Balance tolerance=0.03"} +
                                  goal("in", "reaction", "pressure", "Over=ymax", false) +
                                  goal("up", "integral", "displacement y", "Over=ymax") +
                                  goal("out", "integral", "displacement x", "Over=xmax"));
  EXPECT_NEAR((output["goals/up"] + output["goals/out"]) / output["goals/in"], 1, 1e-10);
}

// A load on a column that cannot strain sideways is its total stress at every depth and time.
TEST(Balance, StressesBalanceTheLoadsOfTheirOwnTime) {
  const Words column{"Boundary xmax/Displacement x=0", "Boundary ymax/Traction y=-t",
                     "Probe clay/Outputs=stress yy"};
  for (const std::string correction : {"full", "true"}) {
    const Output output =
        run(case_file("lifts"), column + Words{"Model/Sub-step correction=" + correction});
    for (const double t : {5.0, 65.0, 100.0})
      EXPECT_NEAR(output.at("clay.stress_yy", t), -t, 1e-3) << correction;
  }
}

TEST(Balance, TheEstimateBlamesTheClockThatOwnsTheStep) {
  const Words settings = dg(0) + goal("J", "integral", "pressure", "Over=all", false);
  const Output output = run(case_file("lifts"), settings + Words{"Adaptivity/Goal=J"});
  const double truth = run(case_file("lifts"), settings + dg(2))["goals/J"];
  EXPECT_NEAR(output["estimate/total"] / (truth - output["goals/J"]), 1, 0.05);
  EXPECT_EQ(output["estimate/displacement"], 0);
}

TEST(Balance, AProlongedRunHasTheDigitsOfAnUnbrokenOne) {
  const Words rough{"Solver/Balance tolerance=2e-3", "Output/Snapshots=0"};
  const fs::path folder =
      run(case_file("lifts"), rough + Words{"Time/End=120", "Time/Slabs=2"}).folder;
  const Finished finished = execute(
      program(Words{"run", case_file("lifts"), "--output", folder, "--resume"} + set(rough)));
  EXPECT_TRUE(holds(finished.out, {"Resuming after slab 2"})) << finished.err;
  expect_same_probes(Output(folder), run(case_file("lifts"), rough), 1e-10);
}

TEST(Balance, IsTheSameOnTwoRanks) {
  const Words rough{"Solver/Balance tolerance=2e-3", "Output/Snapshots=0"};
  const fs::path folder = new_folder();
  EXPECT_EQ(
      execute(program(Words{"run", case_file("lifts"), "--output", folder} + set(rough), 2)).status,
      0);
  expect_same_probes(Output(folder), run(case_file("lifts"), rough), 1e-7);
}

TEST(Balance, FinerPressureStepsNeverDoWorseThanEqualCoarseOnes) {
  std::mt19937 random(27);
  const auto between = [&](const std::string &key, double low, double high) {
    std::ostringstream text;
    text << key << low * std::pow(high / low, std::uniform_real_distribution(0.0, 1.0)(random));
    return text.str();
  };
  for (int site = 0; site < 10; ++site) {
    const Words ground =
        dg(site % 2) +
        Words{between("Material crust/Young modulus=", 1e2, 1e8),
              between("Material crust/Permeability=", 1e-6, 10),
              between("Material all/Permeability=", 1e-6, 1e-1),
              between("Material all/Poisson ratio=", 0.05, 0.499),
              between("Material all/Biot modulus=", 1e3, 1e12),
              between("Boundary ymax/Traction y=-if(x<5,30,0)*sin(t/40)^2*", 1e-3, 1e3),
              "Solver/Balance tolerance=2e-3"};
    SCOPED_TRACE(testing::PrintToString(ground));
    const std::string steps = "Time/pressure/Steps per slab=";
    const Output truth = run(case_file("lifts"), ground + dg(2) + Words{steps + "12"});
    const Output coarse = run(case_file("lifts"), ground + Words{steps + "1"});
    const Output finer =
        run(case_file("lifts"), ground + Words{steps + std::array{"4", "6", "12"}[site % 3]});
    for (const char *column : {"clay.pressure", "top.displacement_y"})
      EXPECT_LT(departure(finer, truth, column), departure(coarse, truth, column) + 1e-3) << column;
  }
}
