// Heat in the ground against analytic solutions and balances.
#include "support/program.h"

#include <cmath>

using namespace support;

namespace {

const Words three{"displacement", "pressure", "temperature"};

Words steps(int u, int p, int t) {
  return {"Time/displacement/Steps per slab=" + std::to_string(u),
          "Time/pressure/Steps per slab=" + std::to_string(p),
          "Time/temperature/Steps per slab=" + std::to_string(t)};
}

/// Water at 30 enters the column at its base with a Darcy flux of 1, so the front has a speed of 2.
Words front(double conductivity) {
  return {"Material all/Heat source=",
          "Material all/Solid expansion=0",
          "Material all/Fluid expansion=0",
          "Material all/Permeability=1e6",
          "Material all/Fluid heat capacity=4",
          "Material all/Thermal conductivity=" + std::to_string(conductivity),
          "Boundary ymin/Inflow=1",
          "Boundary ymin/Temperature=30",
          "Boundary ymax/Pressure=0",
          "Time/End=0.25",
          "Time/Slabs=25"};
}

/// The column is heated through its drained top.
const Words heated{"Material all/Heat source=", "Boundary ymax/Temperature=20 + 10 * sin(2 * t)",
                   "Boundary ymax/Pressure=0", "Mesh/Cells=1, 10", "Time/Slabs=4"};

} // namespace

TEST(ThermoBiot, ASealedColumnIsExactOnAnyClocks) {
  for (const Words &clocks : {steps(1, 1, 1), steps(1, 1, 3), steps(1, 4, 1), steps(3, 1, 2),
                              steps(2, 5, 3) + dg(1, three)}) {
    const Output output = run(case_file("warm_column"), clocks);
    EXPECT_NEAR(output.at("top.displacement_y", 1), 0.00102631578947, 1e-10);
    EXPECT_NEAR(output.at("middle.pressure", 1), 5.28947368421, 1e-6);
  }
}

TEST(ThermoBiot, ACoarseTemperatureLeavesNoSawTooth) {
  const Output output = run(case_file("warm_column"), steps(4, 4, 1));
  for (std::size_t row = 0; row < 9; ++row)
    EXPECT_NEAR(output.probes.at("middle.pressure").at(row),
                5.28947368421 * static_cast<double>(row) / 8, 1e-8);
}

TEST(ThermoBiot, ACoarseDisplacementLeavesNoSawTooth) {
  // The column drains as fast as it is heated, so the pressure in the middle is steady.
  const Output output = run(case_file("warm_column"),
                            steps(1, 8, 8) + Words{"Boundary ymax/Pressure=0", "Time/Slabs=3"});
  const double expelled = 10 * (0.3 * 4e-4 + 0.5 * 3e-5 - 0.8 * 3000 * 3e-5 / 5000);
  for (std::size_t row = 3; row < 25; ++row)
    EXPECT_NEAR(output.probes.at("middle.pressure").at(row) / (expelled * 0.375), 1, 0.01) << row;
}

TEST(ThermoBiot, BookerAndSavvidousPointSource) {
  const Output output = run(case_file("heater"));
  EXPECT_NEAR(output.at("near.temperature", 1e6) / 19.38129, 1, 0.02);
  EXPECT_NEAR(output.at("near.pressure", 1e6) / 5993259, 1, 0.02);
  EXPECT_NEAR(output.at("near.displacement_x", 1e6) / 0.0003211893, 1, 0.02);
}

TEST(ThermoBiot, AMovingFrontFollowsOgataAndBanks) {
  const Output output =
      run(case_file("warm_column"), front(0.04) + dg(1, three) + Words{"Mesh/Cells=1, 200"});
  for (const double t : {0.2, 0.25}) {
    const double width = 2 * std::sqrt(0.02 * t);
    EXPECT_NEAR(output.at("middle.temperature", t),
                20 + 5 * (std::erfc((0.5 - 2 * t) / width) +
                          std::exp(50) * std::erfc((0.5 + 2 * t) / width)),
                0.03);
  }
}

TEST(ThermoBiot, AdvectionHasNoWigglesAtAPecletNumberOf100) {
  Words settings = front(4.0 / 40 / 100) +
                   Words{"Boundary ymax/Temperature=20", "Time/End=0.8", "Time/Slabs=40"};
  for (int i = 1; i < 40; ++i)
    settings.push_back("Probe " + std::to_string(i) + "/Point=0, " + std::to_string(i / 40.0));
  const Output output = run(case_file("warm_column"), settings);
  for (int i = 2; i < 40; ++i)
    for (std::size_t row = 0; row < output.probes.at("time").size(); ++row) {
      const double here = output.probes.at(std::to_string(i) + ".temperature")[row];
      EXPECT_LE(here, output.probes.at(std::to_string(i - 1) + ".temperature")[row] + 1e-6);
      EXPECT_NEAR(here, 25, 5 + 1e-6);
    }
  EXPECT_NEAR(output.at("39.temperature", 0.8), 30, 0.05);
}

TEST(ThermoBiot, HeatBalancesOnUnequalClocks) {
  const Words settings = heated + steps(1, 2, 3) + dg(1, three) +
                         goal("in", "reaction", "temperature", "Over=ymax", false) +
                         goal("held", "integral", "temperature", "Over=all") +
                         goal("wall", "integral", "temperature", "Over=xmax", false) +
                         Words{"Heater h/Point=0.03, 0.4", "Heater h/Power=if(t < 0.1, 7, 0)",
                               "Boundary ymin/Heat inflow=3", "Boundary xmax/Heat transfer=0.5",
                               "Boundary xmax/Outer temperature=12"};
  const Output output = run(case_file("warm_column"), settings);
  EXPECT_NEAR(2 * (output["goals/held"] - 2),
              output["goals/in"] + 0.7 + 0.3 - 0.5 * (output["goals/wall"] - 12), 1e-11);
}

TEST(ThermoBiot, TheViscosityFollowsTheTemperature) {
  // With T = 20 + 10 y, the resistance of the column is the mean viscosity, 2.5.
  const Words settings = goal("q", "reaction", "pressure", "Over=ymin") +
                         Words{"Material all/Heat source=",
                               "Material all/Viscosity=temperature / 10",
                               "Boundary ymin/Temperature=20",
                               "Boundary ymax/Temperature=30",
                               "Boundary ymin/Pressure=5",
                               "Boundary ymax/Pressure=0",
                               "Time/End=1e6"};
  EXPECT_NEAR(run(case_file("warm_column"), settings)["goals/q"], 0.1 * 5 / 2.5, 1e-5);
  EXPECT_EQ(run(case_file("warm_column"))["solver/newton_iterations"], 0);
}

TEST(ThermoBiot, FinerStepsForOneFieldDoNoWorse) {
  for (const Words &material :
       {Words{"Material all/Permeability=1e-4"},
        {"Material all/Permeability=1e-5", "Material all/Storage=0",
         "Material all/Biot coefficient=1"},
        {"Material all/Permeability=1e-2", "Material all/Storage=0"},
        {"Material all/Permeability=1e-4", "Material all/Thermal conductivity=20"}}) {
    const auto pressures = [&](const Words &clocks) {
      return run(case_file("warm_column"), heated + material + clocks);
    };
    const Output exact = pressures(dg(1, three) + steps(32, 32, 32));
    const auto error = [&](const Output &output) { // in L2 over time, so that nothing cancels
      const std::vector<double> &times = output.probes.at("time");
      double sum = 0;
      for (int i = 1; i < 128; i += 2)
        sum += std::pow(
            output.probes.at("middle.pressure")
                    .at(std::lower_bound(times.begin(), times.end(), i / 128.0) - times.begin()) -
                exact.at("middle.pressure", i / 128.0),
            2);
      return std::sqrt(sum);
    };
    const double equal = error(pressures(steps(1, 1, 1)));
    for (const int n : {2, 8})
      for (const Words &clocks : {steps(n, 1, 1), steps(1, n, 1), steps(1, 1, n)})
        EXPECT_LE(error(pressures(clocks)), 1.001 * equal)
            << material[0] << " " << clocks[0] << " " << clocks[1] << " " << clocks[2];
  }
}

TEST(ThermoBiot, TheBlockSolversIterationsStayFlat) {
  for (const Words &change : {Words{},
                              {"Mesh/Refinements=2"},
                              steps(1, 32, 1),
                              steps(1, 1, 32),
                              steps(1, 32, 32),
                              steps(8, 1, 2)})
    EXPECT_LE(run(case_file("warm_column"),
                  heated +
                      Words{"Material all/Permeability=1e-4", "Solver/Type=block", "Time/Slabs=1",
                            "Solver/Balance tolerance=0", "Mesh/Cells=4, 10"} +
                      change)["solver/iterations"],
              16);
}

TEST(ThermoBiot, TheEstimateSeesAllThreeClocks) {
  const Words base = heated + goal("J", "integral", "pressure", "Over=all") +
                     Words{"Material all/Permeability=1e-4", "Time/Slabs=16"};
  for (const Words &advection : {Words{}, {"Material all/Fluid heat capacity=2000"}}) {
    const double exact =
        run(case_file("warm_column"), base + advection + dg(2, three) + steps(1, 1, 1))["goals/J"];
    const Output output = run(case_file("warm_column"),
                              base + advection + steps(1, 3, 2) + Words{"Adaptivity/Goal=J"});
    EXPECT_NEAR(output["estimate/total"] / (exact - output["goals/J"]), 1, 0.1);
  }
}

TEST(LatentHeat, StepsOfAnyLengthConserveIt) {
  // The source gives 20. Each peak takes 10 of that, and the rest warms the column by 5.
  for (const std::string peak : {"10 / (0.01 * sqrt(pi)) * exp(-((temperature - 22) / 0.01)^2)",
                                 "if(abs(temperature - 21 - y) < 0.001, 5000, 0)"})
    for (const std::string element : {"dG(0)", "dG(2)", "cG(1)"})
      for (const Words &clocks : {steps(1, 1, 1), steps(1, 2, 7)}) {
        const Output output =
            run(case_file("warm_column"), clocks + Words{"Material all/Heat capacity=2 + " + peak,
                                                         "Material all/Thermal conductivity=0",
                                                         "Time/temperature/Element=" + element,
                                                         "Time/Slabs=1", "Mesh/Cells=1, 1"});
        EXPECT_NEAR(output.at("middle.temperature", 1), 25, 1e-7) << peak << element;
      }
}

TEST(LatentHeat, AFrontMeltsAsNeumannFound) {
  constexpr double lambda = 0.620063; // λ exp(λ²) erf λ = 1 / √π
  const Output output = run(case_file("melting"));
  EXPECT_NEAR(output["goals/heat"] * std::sqrt(M_PI) * std::erf(lambda) / 2, 1, 0.005);
  EXPECT_NEAR(output.at("p.temperature", 1), 1 - std::erf(0.25) / std::erf(lambda), 0.002);
}

TEST(LatentHeat, ASmoothCapacityKeepsItsEstimate) {
  const Words base = heated + goal("J", "integral", "temperature", "Over=all") +
                     Words{"Material all/Heat capacity=temperature^2 / 200", "Time/Slabs=16"};
  const double exact = run(case_file("warm_column"), base + dg(2, three))["goals/J"];
  const Output output = run(case_file("warm_column"), base + Words{"Adaptivity/Goal=J"});
  EXPECT_NEAR(output["estimate/total"] / (exact - output["goals/J"]), 1, 0.1);
}
