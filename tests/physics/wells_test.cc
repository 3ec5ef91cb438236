// Wells with a radius, against Thiem, Theis and the balances of fluid and heat.
#include "support/mesh_writer.h"
#include "support/program.h"

#include <cmath>

using namespace support;

namespace {

/// The circle that is as good as the square of thiem.prm, for a well at its centre.
constexpr double thiem_reach = 539.35;
constexpr double thiem_accuracy = 0.025;

/// Per thickness, for the drawdown, the viscosity and the radius of thiem.prm.
double thiem_rate(double permeability = 1e-13, double reach = thiem_reach) {
  return -2 * M_PI * permeability / 1e-3 * 1e7 / std::log(reach / 0.1);
}

double steady_well_rate(const std::string &name, const Words &settings) {
  return run(case_file(name), settings).at("w.rate", 1e9);
}

/// The box of thiem.prm or screen.prm, of distorted simplices.
Words aquifer_of_simplices(int dimension, int n, double thickness = 0) {
  TestMesh mesh = unit_box(dimension, n, true, 3, 0.1);
  for (auto &[x, y, z] : mesh.nodes) {
    x = 1000 * x - 500;
    y = 1000 * y - 500;
    z = thickness * (z - 1);
  }
  return mesh_file(new_file("aquifer.msh", gmsh_2(mesh, false)));
}

Words well_at_rate(const std::string &rate) { return {"Well w/Pressure=", "Well w/Rate=" + rate}; }

} // namespace

TEST(RealWells, GiveThiemsRateWhateverTheCells) {
  for (const Words &change : {Words{},
                              {"Mesh/Cells=7, 7"},
                              {"Mesh/Cells=9, 14"},
                              {"Mesh/Cells=12, 12", "Mesh/Grading=20, 20", "Mesh/Focus=0, 0"},
                              {"Model/Degree=2"},
                              {"Solver/Type=block"},
                              {"Solver/Type=amg"},
                              aquifer_of_simplices(2, 10)}) {
    const Output output = run(case_file("thiem"), change);
    EXPECT_NEAR(output.at("w.rate", 1e9) / thiem_rate(), 1, thiem_accuracy)
        << testing::PrintToString(change);
    EXPECT_EQ(output.at("w.pressure", 1e9), -1e7);
  }
}

TEST(RealWells, ProbesInTheirCellFollowTheLogarithm) {
  const Output output = run(case_file("thiem"), {"Probe 1/Point=1, 0", "Probe 30/Point=0, 30",
                                                 "Probe 1/Outputs=excess pressure"});
  EXPECT_NEAR(output.at("1.excess_pressure", 1e9), output.at("1.pressure", 1e9), 1e-3);
  for (const int r : {1, 30})
    EXPECT_NEAR(output.at(std::to_string(r) + ".pressure", 1e9),
                -1e7 * std::log(thiem_reach / r) / std::log(thiem_reach / 0.1), 2e5);
}

TEST(RealWells, AnisotropyMakesTheWallAnEllipse) {
  // With x halved, this is the square again, and the wall has the half axes 0.05 and 0.1.
  const double rate =
      steady_well_rate("thiem", {"Mesh/Lower corner=-1000, -500", "Mesh/Upper corner=1000, 500",
                                 "Mesh/Cells=12, 9", "Material all/Permeability xx=4e-13"});
  EXPECT_NEAR(rate / thiem_rate(2e-13, thiem_reach / 0.75), 1, thiem_accuracy);
}

TEST(RealWells, EachLayerYieldsByItsPermeability) {
  const Words drawdown{"Well w/Rate=", "Well w/Pressure=-1e7"};
  EXPECT_NEAR(steady_well_rate("screen", drawdown) / (10 * thiem_rate(4e-13)), 1, thiem_accuracy);
  EXPECT_NEAR(run(case_file("screen")).at("w.pressure", 1e9) / -1e7,
              -0.02 / (10 * thiem_rate(4e-13)), 0.017);
}

TEST(RealWells, OneOnTheAxisFollowsTheis) {
  // The ground is rigid. The transmissivity is 100, the storativity 1e-3, and the rate 500.
  const Output output = run(case_file("theis"));
  for (const auto &[column, r] : std::map<std::string, double>{
           {"w.pressure", 0.1}, {"near.pressure", 3}, {"far.pressure", 60}})
    for (const double t : {0.25, 1.0})
      EXPECT_NEAR(output.at(column, t) /
                      (500 / (400 * M_PI) * std::expint(-r * r * 1e-3 / 400 / t)),
                  1, thiem_accuracy)
          << column << " at " << t;
}

TEST(RealWells, SwitchToTheirLimitAndBack) {
  const Words demand = well_at_rate("if(t <= 5e8, -1e-2, -1e-4)");
  const Output output = run(case_file("thiem"), demand + Words{"Well w/Lowest pressure=-1e7"});
  EXPECT_EQ(output.at("w.pressure", 5e8), -1e7);
  EXPECT_NEAR(output.at("w.rate", 5e8) / thiem_rate(), 1, thiem_accuracy);
  EXPECT_EQ(output.at("w.rate", 1e9), -1e-4);
  EXPECT_NEAR(output.at("w.pressure", 1e9) / (1e3 / thiem_rate()), 1, thiem_accuracy);
  EXPECT_NEAR(steady_well_rate("thiem", well_at_rate("1") + Words{"Well w/Highest pressure=1e7"}) /
                  -thiem_rate(),
              1, thiem_accuracy);
}

TEST(RealWells, TheFluidBalancesOnUnequalClocks) {
  // The sides do not move, so the ground stores by its storage alone.
  const Words base = goal("supplied", "reaction", "pressure", "Over=boundary", false) +
                     goal("stored", "integral", "pressure", "Over=all") +
                     Words{"Material all/Storage=1e-9", "Time/End=1e6",
                           "Time/displacement/Steps per slab=2", "Time/pressure/Steps per slab=5"};
  for (const Words &control :
       {Words{}, well_at_rate("-1e-3") + Words{"Well w/Lowest pressure=-1e7"},
        well_at_rate("-1e-3")}) {
    const Output output = run(case_file("thiem"), base + control);
    double pumped = 0;
    for (int step = 1; step <= 20; ++step)
      pumped += 5e4 * output.at("w.rate", 5e4 * step);
    EXPECT_NEAR((1e-9 * output["goals/stored"] - output["goals/supplied"]) / pumped, 1, 1e-8);
  }
}

TEST(RealWells, TheGroundLosesTheHeatThatTheWaterLacks) {
  const double lacking = -60 * 4.2e6 * 1e-4 * 1e8;
  for (const Words &change : {Words{}, {"Time/temperature/Steps per slab=3"}})
    EXPECT_NEAR(2.5e6 * run(case_file("cold_well"), change)["goals/cooling"] / lacking, 1, 0.02);
  EXPECT_NEAR(run(case_file("cold_well"), {"Well w/Rate=-1e-4"})["goals/cooling"], 0, 1e-6);
}

TEST(RealWells, TwoRanksGiveTheSameScreen) {
  const fs::path folder = new_folder();
  const Finished finished = execute(program({"run", case_file("screen"), "--output", folder}, 2));
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_NEAR(Output(folder).at("w.pressure", 1e9) / run(case_file("screen")).at("w.pressure", 1e9),
              1, 1e-7);
}

TEST(RealWells, DoubtsAndMistakesAreNamed) {
  EXPECT_EQ(run(case_file("thiem")).warnings, Words());
  EXPECT_TRUE(
      warns(run(case_file("thiem"), {"Well w/Pressure=if(t < 6e8, -1e7, 1e6)"}), {"inject"}));
  EXPECT_TRUE(warns(run(case_file("ramp"), {"Region w/Point=0, 0.5", "Boundary w/Pressure=-1"}),
                    {"Radius"}));
  for (const auto &[setting, word] :
       std::map<std::string, std::string>{{"Well w/Radius=", "Radius"},
                                          {"Well w/Rate=1", "either"},
                                          {"Well w/Radius=600", "Radius"},
                                          {"Well w/Point=600, 0", "outside"},
                                          {"Well w/End point=1, 1", "End point"},
                                          {"Well w/Lowest pressure=0", "Rate"},
                                          {"Well w/Pressure=x", "t only"}})
    EXPECT_TRUE(refuses([own = setting] { run(case_file("thiem"), {own}); }, {word})) << setting;
}

TEST(RealWells, TheGroundIsColdestAtAColdWell) {
  // The front has gone 231 m, as far as the water's heat capacity fills.
  const Output output = run(case_file("cold_well"),
                            {"Time/End=1e9", "Probe at/Point=0, 0", "Probe far/Point=400, 0"});
  EXPECT_NEAR(output.at("at.temperature", 1e9), -60, 2);
  EXPECT_NEAR(output.at("far.temperature", 1e9), 0, 3);
}

TEST(RealWells, ColdWaterNeedsMorePressure) {
  const auto pressure = [](const std::string &viscosity) {
    return run(case_file("cold_well"), {"Material all/Viscosity=" + viscosity})
        .at("w.pressure", 1e8);
  };
  // Between the bounds that warm and cold water everywhere give, and nearer to the second.
  const double ratio = pressure("1e-3 * (1 - temperature / 30)") / pressure("1e-3");
  EXPECT_GT(ratio, 2.4);
  EXPECT_LT(ratio, 3);
}

TEST(RealWells, WhatTheCellsCannotShowGetsAWarning) {
  const Output pair = run(case_file("thiem"), {"Well w/Point=-40, 0", "Well v/Point=40, 0",
                                               "Well v/Radius=0.1", "Well v/Pressure=-1e7"});
  EXPECT_NEAR(pair.at("w.rate", 1e9) / thiem_rate(1e-13, thiem_reach * thiem_reach / 80), 1, 0.05);
  EXPECT_TRUE(warns(pair, {"another well"}));
  const Words fault{"Region tight/Cells=x > 125", "Material tight/Permeability=1e-16",
                    "Well w/Point=30, 0"};
  const Output coarse = run(case_file("thiem"), fault);
  EXPECT_NEAR(coarse.at("w.rate", 1e9) /
                  steady_well_rate("thiem", fault + Words{"Mesh/Cells=32, 32"}),
              1, 0.04);
  EXPECT_TRUE(warns(coarse, {"other ground"}));
  EXPECT_TRUE(warns(run(case_file("theis"), {"Well w/End point=0, -5", "Mesh/Cells=40, 8"}),
                    {"ends inside a layer"}));
}

TEST(RealWells, OnlyTheWetPartOfAScreenCounts) {
  const Words long_screen{"Well w/Point=0, 0, 3000", "Well w/End point=0, 0, -21"};
  EXPECT_NEAR(run(case_file("screen"), long_screen).at("w.pressure", 1e9) /
                  run(case_file("screen")).at("w.pressure", 1e9),
              1, 1e-3);
}

TEST(RealWells, AShutOneIgnoresItsLimits) {
  EXPECT_EQ(steady_well_rate("thiem", well_at_rate("0") + Words{"Well w/Lowest pressure=1e6"}), 0);
}
