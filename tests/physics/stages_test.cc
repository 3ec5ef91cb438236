// Cells that come and go, conditions that start and end, springs and the forces across a section.
#include "support/program.h"

#include <algorithm>
#include <cmath>

using namespace support;

namespace {

/// λ + 2μ in dry_pit, wet_pit and fill.
constexpr double column_modulus = 1e4 * 0.7 / (1.3 * 0.4);

/// The settings for a stage. `work` is "Add" or "Remove", and `cells` a condition.
Words staged(const std::string &name, double start, double end, const std::string &work,
             const std::string &cells) {
  const std::string path = "Stage " + name + "/";
  return {"Region " + name + " cells/Cells=" + cells, path + "Start=" + std::to_string(start),
          path + "End=" + std::to_string(end), path + work + "=" + name + " cells"};
}

/// Gibson (1958): the pressure at the sealed base of a layer that has grown steadily from nothing
/// to a height of 1 in a time of 1, over its weight.
double gibson_base_pressure(double c) {
  constexpr int n = 4000;
  const double step = 12 * std::sqrt(c) / n;
  double sum = 0;
  for (int i = 0; i < n; ++i) {
    const double xi = (i + 0.5) * step;
    sum += step * xi * std::tanh(xi / (2 * c)) * std::exp(-xi * xi / (4 * c));
  }
  return 1 - sum / std::sqrt(M_PI * c);
}

/// A pit of half the width in wet ground, which consolidates while it is dug.
Words half_pit() {
  return {"Mesh/Upper corner=8, 0",           "Mesh/Cells=4, 5",
          "Region pit/Cells=y > -4 && x < 4", "Time/Points=0, 1, 2, 3, 4",
          "Material all/Permeability=1e-2",   "Probe floor/Point=1, -4"};
}

Output stages_program(const std::string &name, const Words &settings, const fs::path &folder,
                      int ranks = 1) {
  const Finished finished = execute(program(
      Words{"run", case_file(name), "--output", folder, "--resume"} + set(settings), ranks));
  EXPECT_EQ(finished.status, 0) << finished.err;
  return Output(folder);
}

} // namespace

TEST(Stages, KirschsOpening) {
  const Output output = run(case_file("kirsch"));
  const double unit = 10.0 / (4 * 1000); // the vertical stress over 4 μ
  EXPECT_NEAR(output.at("side.displacement_x", 1) / unit, -(1.5 - 0.5 * 2), 5e-3);
  EXPECT_NEAR(output.at("crown.displacement_y", 1) / unit, -(1.5 + 0.5 * 2), 1.5e-2);
  EXPECT_NEAR(output.at("side.stress_yy", 1), -25, 0.5);
  EXPECT_NEAR(output.at("crown.displacement_y", 0.5) / output.at("crown.displacement_y", 1), 0.5,
              1e-10);
}

TEST(Stages, ALiningCarriesItsShareOfWhatIsLeftToRelease) {
  const double rock = 2 * 4e5 / 3; // Lamé's pressures per displacement
  const double ring = 3e7 / 1.2 * (9 - 2.7 * 2.7) / (3 * (0.6 * 9 + 2.7 * 2.7));
  for (const double when : {0.25, 0.6}) {
    const Output output = run(case_file("lining"), {"Constants/when=" + std::to_string(when)});
    EXPECT_NEAR(output.at("wall.displacement_x", when), -2000 * when / rock, 4e-6);
    EXPECT_NEAR(output.at("wall.displacement_x", 1),
                -2000 * (when / rock + (1 - when) / (rock + ring)), 4e-6);
  }
}

TEST(Stages, GibsonsLayerConsolidatesWhileItGrows) {
  constexpr int n = 20;
  const std::string text = R"(set Physics = biot
    subsection Boundary xmin, xmax
      set Displacement x = 0
    end)";
  Words settings = dg(1) + Words{"Mesh/Lower corner=0, 0",
                                 "Mesh/Upper corner=1, 1",
                                 "Mesh/Cells=1, 20",
                                 "Time/Start=0.025",
                                 "Time/End=1",
                                 "Time/Slabs=39",
                                 "Material all/Young modulus=1e3",
                                 "Material all/Poisson ratio=0",
                                 "Material all/Permeability=2.5e-4",
                                 "Material all/Body force y=-1",
                                 "Boundary ymin/Displacement y=0",
                                 "Probe base/Point=0, 0",
                                 "Stage 0/Start=0.025"};
  for (int i = 1; i < n; ++i) {
    const std::string name = "lift " + std::to_string(i);
    const std::string cells = "abs(20 * y - 0.5 - " + std::to_string(i) + ") < 0.1";
    settings = settings + staged(name, (i + 0.5) / n, (i + 0.5) / n, "Add", cells) +
               Words{"Boundary " + name + "/Pressure=0"};
  }
  const Output output = run(new_file("gibson.prm", text), settings);
  EXPECT_NEAR(output.at("base.pressure", 1), gibson_base_pressure(0.25), 3e-3);
}

TEST(Stages, FillIsBornFreeOfStressAndIsEmptyBefore) {
  const Output output = run(case_file("fill"));
  EXPECT_TRUE(std::isnan(output.at("top.displacement_y", 1)));
  EXPECT_NEAR(output.at("ground.displacement_y", 4), -80 * 4 / column_modulus, 1e-12);
  EXPECT_NEAR(output.at("top.displacement_y", 4), -(40 * 6 + 40) / column_modulus, 1e-12);
  EXPECT_NEAR(output.at("inside.stress_yy", 4), -70, 1e-9);
}

TEST(Stages, ForcesBalanceAtEveryStep) {
  const Words base = half_pit() + goal("weight", "reaction", "displacement y", "Over=ymin") +
                     staged("heap", 1.5, 3.5, "Add", "y > -2 && x > 6") +
                     Words{"Output/Histories=weight", "Time/pressure/Steps per slab=2"};
  for (const Words &scheme :
       {dg(0), dg(1), Words{"Solver/Type=direct"}, Words{"Solver/Type=amg"}}) {
    const Output output = run(case_file("wet_pit"), base + scheme);
    for (const double t : output.probes.at("time"))
      EXPECT_NEAR(output.at("weight", t),
                  20 * (76 - 16 * std::clamp(t - 1, 0.0, 1.0) + 2 * std::clamp(t - 1.5, 0.0, 2.0)),
                  1e-5)
          << t;
  }
}

TEST(Stages, TheWaterThatEntersIsTheHeave) {
  const Words base = goal("inflow", "reaction", "pressure", "Over=dig", false) +
                     Words{"Time/Points=0, 1, 2, 3, 4", "Material all/Permeability=1e-2"};
  for (const Words &scheme : {dg(0), dg(1) + Words{"Time/pressure/Steps per slab=3"}}) {
    const Output output = run(case_file("wet_pit"), base + scheme);
    EXPECT_GT(output["goals/inflow"], 0.01);
    EXPECT_NEAR(output["goals/inflow"], output.at("floor.displacement_y", 4), 1e-10);
  }
}

TEST(Stages, ClayUnderAPitFirstLosesPressureAndThenSwells) {
  const Output output = run(case_file("wet_pit"));
  EXPECT_NEAR(output.probes.at("deep.pressure").at(2), 90 - 80, 1e-2); // at t = 2
  EXPECT_NEAR(output.at("deep.pressure", 1e11), 50, 1e-5);
  EXPECT_NEAR(output.at("floor.displacement_y", 1e11), 40 * 6 / column_modulus, 1e-8);
}

TEST(Stages, ElasticGroundEndsTheSameAfterAnyNumber) {
  const Words wide{"Mesh/Upper corner=8, 0", "Mesh/Cells=8, 10", "Material pit/Bulk density=1.8",
                   "Probe floor/Point=3, -4"};
  const Output once = run(case_file("dry_pit"), wide + Words{"Region pit/Cells=y > -4 && x < 4"});
  const Output thrice = run(case_file("dry_pit"),
                            wide + Words{"Region pit/Cells=y > -1 && x < 4"} +
                                staged("second", 1.5, 3.5, "Remove", "abs(y + 2) < 1 && x < 4") +
                                staged("third", 2, 2, "Remove", "abs(y + 3.5) < 0.5 && x < 4"));
  for (const char *column : {"floor.displacement_x", "floor.displacement_y"})
    EXPECT_NEAR(thrice.at(column, 4) / once.at(column, 4), 1, 1e-10);
}

TEST(Stages, ABaredFloorCanBeHeated) {
  const Output output =
      run(case_file("wet_pit"),
          {"Physics=thermo-biot", "Material all/Porosity=0.3", "Material all/Solid expansion=3e-5",
           "Material all/Fluid expansion=3e-5", "Material all/Heat capacity=1",
           "Material all/Thermal conductivity=100", "Initial values/Temperature=10",
           "Boundary dig/Temperature=30", "Time/temperature/Steps per slab=3"});
  EXPECT_NEAR(output.at("floor.displacement_y", 1e11),
              6 * (40 / column_modulus + 20 * 1e-5 * 1.3 / 0.7), 1e-8);
}

TEST(Stages, AWallThatComesLaterLeavesTheRestAlone) {
  const Words coarse{"Mesh/Cells=40, 10"};
  EXPECT_TRUE(warns(run(case_file("wall"), coarse), {"K0", "Stage"}));
  const Output output = run(case_file("wall"), coarse + Words{"Material wall/From=0.5"});
  EXPECT_NEAR(output.at("near.effective_stress_xx", 1), -52.5, 1e-6);
  EXPECT_EQ(output.warnings, Words());
}

TEST(Stages, ASpringCountsFromItsStartAndGivesItsForceBack) {
  const double ground = column_modulus / 6;
  const Output output =
      run(case_file("dry_pit"), goal("prop", "reaction", "displacement y", "Over=dig") +
                                    Words{"Boundary dig/Spring y=1000", "Boundary dig/From=2",
                                          "Boundary dig/Until=3.5", "Output/Histories=prop"});
  EXPECT_NEAR(output.at("floor.displacement_y", 3), 34 / ground + 34 / (ground + 1000), 1e-12);
  EXPECT_NEAR(output.at("prop", 3), -1000 * 34 / (ground + 1000), 1e-9);
  EXPECT_NEAR(output.at("floor.displacement_y", 4), 68 / ground, 1e-12);
}

TEST(Stages, ASpringIsSlackUnderAGivenStress) {
  // The given stress is in balance. Then 100 t come on, which the spring and the column share.
  const Words given{"Initial values/From=rest",
                    "Initial values/Effective stress yy=-50",
                    "Boundary ymax/Traction y=-50 - 100 * t",
                    "Material all/Biot coefficient=0",
                    "Region head/Point=0.5, 1",
                    "Probe top/Outputs=effective stress"};
  const Output faces =
      run(case_file("ramp"), given + Words{"Boundary ymax/Spring y=3e4"} +
                                 goal("F", "reaction", "displacement y", "Over=ymax"));
  EXPECT_NEAR(faces.at("top.effective_stress_yy", 0), -50, 1e-9);
  EXPECT_NEAR(faces.at("top.effective_stress_yy", 1), -75, 1e-9);
  EXPECT_NEAR(faces["goals/F"], 75, 1e-9);
  EXPECT_EQ(faces.warnings, Words());
  const Output point = run(case_file("ramp"), given + Words{"Boundary head/Spring y=3e4"});
  EXPECT_NEAR(point.at("top.effective_stress_yy", 0), -50, 1e-9);
  EXPECT_TRUE(warns(run(case_file("ramp"),
                        given + Words{"Boundary ymax/Spring y=1e3", "Boundary ymax/Traction y=-t"}),
                    {"does not balance", "spring"}));
}

TEST(Stages, SectionForcesAreThoseOfStatics) {
  const Words solid{"Mesh/Lower corner=0, -0.5, 0", "Mesh/Upper corner=10, 0.5, 1",
                    "Mesh/Cells=10, 1, 1", "Boundary xmin/Displacement z=0"};
  Words cuts;
  for (const std::string name : {"normal", "shear", "moment"})
    cuts = cuts + Words{"Goal " + name + "/Section point=4, 0, 0.5",
                        "Goal " + name + "/Section normal=1, 0, 0",
                        "Goal " + name + "/Section axis=0, 0, 1"};
  for (const Words &settings : {Words{}, solid + cuts}) {
    const Output output = run(case_file("cantilever"), settings);
    EXPECT_NEAR(output["goals/normal"], 3, 1e-7);
    EXPECT_NEAR(output["goals/shear"], -(1 + 2 * 6), 1e-7);
    EXPECT_NEAR(output["goals/moment"], -(6 + 2 * 6 * 3), 1e-7);
  }
}

TEST(Stages, ARunGoesOnFromAnyStageAndWithANewOne) {
  const Words later = staged("deeper", 3, 3.5, "Remove", "abs(y + 5) < 1 && x < 2");
  const Words ends{"Time/Points=0, 1, 1.5, 2, 3, 4"};
  const Output whole = run(case_file("wet_pit"), half_pit() + later + ends);
  const fs::path folder = new_folder();
  for (const std::string points : {"0, 1, 1.5", "0, 1, 1.5, 2, 3"})
    stages_program("wet_pit", half_pit() + Words{"Time/Points=" + points}, folder);
  const Output resumed = stages_program("wet_pit", half_pit() + later + ends, folder);
  for (const char *column : {"deep.pressure", "deep.displacement_y"})
    EXPECT_NEAR(resumed.at(column, 4) / whole.at(column, 4), 1, 1e-10);
}

TEST(Stages, TwoRanksAgreeWithOne) {
  const Words settings = half_pit() + staged("heap", 1.5, 3.5, "Add", "y > -2 && x > 6") +
                         Words{"Time/pressure/Steps per slab=2"};
  const Output one = run(case_file("wet_pit"), settings);
  const Output two = stages_program("wet_pit", settings, new_folder(), 2);
  for (const char *column : {"deep.pressure", "floor.displacement_y"})
    EXPECT_NEAR(two.at(column, 4) / one.at(column, 4), 1, 1e-7);
}

TEST(Stages, CheckListsThem) {
  EXPECT_TRUE(holds(execute(program({"check", case_file("lining")})).out, {"removes", "line"}));
}

TEST(Stages, FaultsAreFoundBeforeSolving) {
  const auto refused = [](const Words &settings, const Words &parts) {
    return refuses([&] { run(case_file("dry_pit"), settings); }, parts);
  };
  EXPECT_TRUE(refused({"Stage again/Start=3", "Stage again/Remove=pit"}, {"again"}));
  EXPECT_TRUE(refused(
      {"Stage back/Start=3", "Stage back/Add=pit", "Stage more/Start=3.5", "Stage more/Add=pit"},
      {"more"}));
  EXPECT_TRUE(refused({"Region pit/Cells=abs(y + 5) < 1"}, {"with the stage 'dig'"}));
  EXPECT_TRUE(refused({"Stage pause/Start=2", "Boundary pause/Traction y=-1"}, {"no faces"}));
  EXPECT_TRUE(refused({"Stage dig/End=0.5"}, {"before its start"}));
  EXPECT_TRUE(refused({"Boundary ymin/From=digg"}, {"name of a stage"}));
  EXPECT_TRUE(refused({"Adaptivity/Goal=weight"}, {"stages", "estimated"}));
}
