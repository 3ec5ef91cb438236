// Mohr-Coulomb, Cam-Clay and a UMAT, up to collapse and the safety factor.
#include "support/program.h"

#include <cmath>

using namespace support;

namespace {

constexpr double clay_lambda = 0.04312;
constexpr double clay_kappa = 0.003696;

/// (1 + sin) / (1 − sin) of an angle in degrees.
double flow_number(double degrees) {
  return std::pow(std::tan((45 + degrees / 2) * M_PI / 180), 2);
}

/// Turns a triaxial test into one on a cube.
Words cubic_sample() {
  return {"Mesh/Axisymmetric=",
          "Mesh/Lower corner=0, 0, 0",
          "Mesh/Upper corner=1, 1, 1",
          "Mesh/Cells=1, 1, 1",
          "Probe rim/Point=1, 1, 1",
          "Boundary xmin/Displacement x=0",
          "Boundary zmin/Displacement z=0",
          "Boundary zmax/Normal traction=-cell"};
}

Words von_mises_umat() {
  return {"Material all/Law=umat",          "Material all/Properties=2e4, 0.3, 150",
          "Material all/State variables=1", "Material all/Young modulus=",
          "Material all/Poisson ratio=",    "Material all/Cohesion=",
          "Material all/Friction angle=",   "Material all/Dilation angle="};
}

Finished run_with_umat(const std::string &name, const Words &settings, const fs::path &folder) {
  return execute(program(Words{"run", case_file(name), "--output", folder, "--load",
                               build_folder() / "tests/libtest_umat.so"} +
                         set(von_mises_umat() + settings)));
}

} // namespace

TEST(MohrCoulomb, ATriaxialTestEndsOnEitherEdge) {
  const double n = flow_number(30);
  const double peak = 100 * n + 20 * std::sqrt(n);
  const double elastic = (peak - 100) / 2e4;
  for (const Words &shape : {Words{}, cubic_sample()}) {
    const Output pressed = run(case_file("triaxial_sand"), shape);
    EXPECT_NEAR(pressed.at("rim.effective_stress_yy", 1), -peak, 1e-6);
    EXPECT_NEAR(pressed.at("rim.displacement_x", 1),
                0.3 * elastic + flow_number(10) * (0.05 - elastic) / 2, 1e-7);
    const Output pulled = run(case_file("triaxial_sand"), shape + Words{"Constants/squeeze=-0.05"});
    EXPECT_NEAR(pulled.at("rim.effective_stress_yy", 1), -(100 - 20 * std::sqrt(n)) / n, 1e-6);
  }
}

TEST(MohrCoulomb, TensionIsCutOff) {
  const Output output = run(case_file("triaxial_sand"),
                            {"Constants=cell=0, squeeze=-0.01", "Material all/Tensile strength=2"});
  EXPECT_NEAR(output.at("rim.effective_stress_yy", 1), 2, 1e-6);
}

TEST(MohrCoulomb, SalenconsHole) {
  EXPECT_NEAR(run(case_file("hole")).at("wall.displacement_x", 1) / -0.0083175175, 1, 5e-3);
}

TEST(MohrCoulomb, PrandtlsFootingDoesNotLock) {
  const Words steps{"Time/Slabs=8"};
  EXPECT_NEAR(run(case_file("prandtl"), steps)["goals/bearing"] / (10 * (2 + M_PI)), 1, 0.04);
  const Output undrained =
      run(case_file("prandtl"),
          steps + Words{"Material all/Friction angle=20", "Material all/Biot coefficient=1",
                        "Material all/Permeability=1e-12"});
  EXPECT_NEAR(undrained["goals/bearing"] / (10 * std::cos(M_PI / 9) * (2 + M_PI)), 1, 0.08);
}

TEST(CamClay, AnUndrainedTestEndsAtTheCriticalStateInAnyUnits) {
  const double p = 200 * std::pow(0.5, 1 - clay_kappa / clay_lambda);
  const double q = 1.2 * p;
  for (const Words &shape : {Words{}, cubic_sample()})
    for (const double unit : {1.0, 1e3}) {
      const std::string cell = std::to_string(200 * unit);
      const Output output = run(case_file("triaxial_clay"),
                                shape + Words{"Time/Slabs=20", "Constants/cell=" + cell,
                                              "Material all/Preconsolidation pressure=" + cell});
      EXPECT_NEAR(output.at("rim.pressure", 1) / unit, 200 + q / 3 - p, 1e-3);
      EXPECT_NEAR(output.at("rim.effective_stress_yy", 1) / unit, -(p + 2 * q / 3), 1e-3);
    }
}

TEST(CamClay, ADrainedTestHardensAsItShould) {
  const Output output = run(
      case_file("triaxial_clay"),
      {"Material all/Biot coefficient=0", "Material all/Permeability=", "Initial values/Pressure=",
       "Boundary ymax/Displacement y=", "Boundary ymax/Traction y=-cell - 200 * t"});
  const double p = 200 + 200.0 / 3;
  const double pc = p + 200 * 200 / (1.44 * p);
  const double axial = output.at("rim.displacement_y", 1);
  EXPECT_NEAR(axial + 2 * output.at("rim.displacement_x", 1),
              -clay_kappa * std::log(p / 200) - (clay_lambda - clay_kappa) * std::log(pc / 200),
              1e-8);
  EXPECT_NEAR(axial / -0.030166, 1, 0.01); // by integrating the flow rule
}

TEST(CamClay, DavisAndRaymondsLayerKeepsMostOfItsSettlement) {
  const double full = clay_lambda * std::log(4);
  for (const std::string steps : {"4", "1"}) {
    const Output output = run(case_file("preload"),
                              {"Mesh/Cells=1, 20", "Time/displacement/Steps per slab=" + steps});
    for (const auto &[t, degree] : {std::pair(0.05, 0.25231), {0.2, 0.50409}, {1, 0.93126}})
      EXPECT_NEAR(-output.at("top.displacement_y", t) / full, degree, 5e-3) << t;
    EXPECT_NEAR(output.at("top.displacement_y", 10) / -full, 1, 2e-3);
    EXPECT_NEAR(output.at("top.displacement_y", 20) / -0.057891, 1, 2e-3);
  }
}

TEST(Collapse, TheRunSaysWhenAndKeepsItsResults) {
  const fs::path folder = new_folder();
  const Finished finished = execute(
      program(Words{"run", case_file("triaxial_sand"), "--output", folder} +
              set({"Boundary ymax/Displacement y=", "Boundary ymax/Traction y=-cell - 400 * t"})));
  EXPECT_EQ(finished.status, 1);
  EXPECT_TRUE(
      holds(finished.err, {"fails at t = 0.58", "borne 58.", "that is added"})); // 234.64 of 400
  EXPECT_TRUE(fs::exists(folder / "checkpoint.bin"));
  EXPECT_TRUE(holds(content(folder / "probes.csv"), {"\n0.55"}));
}

TEST(Collapse, ASuddenLoadFailsAtItsOwnTime) {
  const auto failure = [](const Words &settings) {
    return execute(program(Words{"run", case_file("triaxial_sand"), "--output", new_folder()} +
                           set(Words{"Boundary ymax/Displacement y="} + settings)))
        .err;
  };
  // The sample bears 234.64 beyond the cell pressure, and 34.64 without one.
  EXPECT_TRUE(holds(failure({"Boundary ymax/Traction y=-cell - if(t > 0, 400, 0)"}),
                    {"at t = 0, as soon as the load comes on", "borne 58."}));
  EXPECT_TRUE(holds(failure({"Boundary ymax/Traction y=-cell - if(t > 0.3217, 400, 0)"}),
                    {"at t = 0.3217, as soon as", "borne 58."}));
  EXPECT_TRUE(holds(failure({"Boundary ymax/Traction y=-cell", "Region top/Faces=y == 1",
                             "Boundary top/Traction y=-400", "Boundary top/From=0.5"}),
                    {"at once, at t = 0.5,", "borne 58."}));
  const Words unconfined{
      "Constants/cell=0", "Boundary ymax/Traction y=-60", "Initial values/Effective stress xx=",
      "Initial values/Effective stress yy=", "Initial values/Effective stress zz="};
  EXPECT_TRUE(holds(failure(unconfined + Words{"Initial values/From=values"}),
                    {"at t = 0, as soon as", "borne 57."}));
  EXPECT_TRUE(holds(failure(unconfined + Words{"Initial values/From=equilibrium"}),
                    {"before the run starts", "borne 57."}));
}

TEST(Collapse, AnUndrainedTubeBurstsAtAnyPermeability) {
  for (const std::string permeability : {"0", "1e-15", "1e-9", "1e-3"})
    EXPECT_TRUE(
        holds(execute(program(Words{"run", case_file("thick_tube"), "--output", new_folder()} +
                              set({"Material all/Permeability=" + permeability})))
                  .err,
              {"fails at t = 0.693"}));
}

TEST(SafetyFactor, ATubeThatFlowsAwayDoesNotStand) {
  for (const double end : {0.4, 0.45, 0.5}) {
    const Output output = run(case_file("thick_tube"),
                              {"Time/End=" + std::to_string(end), "Model/Safety factor=true"});
    EXPECT_NEAR(output["safety_factor"] * end / std::log(2), 0.997, 4e-3);
  }
}

TEST(SafetyFactor, GroundThatEndsElasticHasNone) {
  const Words asked{"Model/Safety factor=true", "Mesh/Cells=1, 5"};
  const auto sand = [](const std::string &name) {
    return Words{"Material " + name + "/Law=mohr-coulomb", "Material " + name + "/Cohesion=100",
                 "Material " + name + "/Friction angle=30"};
  };
  for (const Words &laws : {Words{}, sand("pit")}) // which is dug out
    EXPECT_TRUE(refuses([&] { run(case_file("dry_pit"), asked + laws); },
                        {"Safety factor", "no strength to reduce"}));
  const Words later = sand("deep") + Words{"Region deep/Cells=y < -4", "Material deep/From=3"};
  EXPECT_GT(run(case_file("dry_pit"), asked + later)["safety_factor"], 1);
}

TEST(SafetyFactor, ThatOfASampleIsExact) {
  // The circle from 100 to 200 touches the line of c / F and tan φ / F.
  const double slope = std::tan(M_PI / 6);
  const double exact = std::sqrt(std::pow((10 + 150 * slope) / 50, 2) - slope * slope);
  const Output output =
      run(case_file("triaxial_sand"),
          {"Time/Slabs=1", "Model/Safety factor=true",
           "Boundary ymax/Displacement y=", "Boundary ymax/Traction y=-cell * (1 + t)"});
  EXPECT_NEAR(output["safety_factor"] / exact, 0.997, 4e-3);
}

TEST(SafetyFactor, BishopAndMorgensternsSlopeOnACoarseMesh) {
  const Output output = run(case_file("cutting"), {"Material all/Dilation angle=0"});
  EXPECT_NEAR(output["safety_factor"], 1.38, 0.05);
}

TEST(SafetyFactor, ASlopeOfSandStandsUpToItsFrictionAngle) {
  const Output output =
      run(case_file("cutting"), {"Material all/Cohesion=0", "Material all/Friction angle=35",
                                 "Material all/Dilation angle=0"});
  EXPECT_NEAR(output["safety_factor"], 2 * std::tan(35 * M_PI / 180), 0.03);
}

TEST(Laws, GroundAtRestWaitsForItsFirstStage) {
  const Output sand =
      run(case_file("dry_pit"), {"Material all/Law=mohr-coulomb", "Material all/Cohesion=100",
                                 "Material all/Friction angle=30"});
  EXPECT_NEAR(sand.at("floor.displacement_y", 1), 0, 1e-12);
  EXPECT_NEAR(sand.at("floor.displacement_y", 4), 68 * 6 * 1.3 * 0.4 / 7e3, 1e-9);
  const Output clay =
      run(case_file("triaxial_clay"), goal("height", "integral", "displacement y", "Over=all") +
                                          Words{"Time/Slabs=2", "Constants/squeeze=0"});
  EXPECT_NEAR(clay["goals/height"], 0, 1e-12);
}

TEST(Laws, EverySolverAndTwoRanksAgree) {
  const Words steps{"Time/Slabs=2", "Time/End=0.25"};
  const double direct =
      run(case_file("prandtl"), steps + Words{"Solver/Type=direct"})["goals/bearing"];
  for (const char *solver : {"Solver/Type=block", "Solver/Type=amg"})
    EXPECT_NEAR(run(case_file("prandtl"), steps + Words{solver})["goals/bearing"], direct, 1e-5);
  const fs::path folder = new_folder();
  const Finished finished =
      execute(program(Words{"run", case_file("prandtl"), "--output", folder} + set(steps), 2));
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/bearing"], direct, 1e-5);
}

TEST(Laws, TwoRanksFactoriseUndrainedGround) {
  const Words undrained{"Time/Slabs=2",
                        "Time/End=0.25",
                        "Material all/Friction angle=20",
                        "Material all/Biot coefficient=1",
                        "Material all/Permeability=1e-12",
                        "Solver/Type=direct"};
  const fs::path folder = new_folder();
  const Finished finished =
      execute(program(Words{"run", case_file("prandtl"), "--output", folder} + set(undrained), 2));
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/bearing"] /
                  run(case_file("prandtl"), undrained)["goals/bearing"],
              1, 1e-4);
}

TEST(Umat, OneInCYieldsAtItsStress) {
  for (const Words &shape : {Words{}, cubic_sample()}) {
    const fs::path folder = new_folder();
    const Finished finished = run_with_umat("triaxial_sand", shape, folder);
    ASSERT_EQ(finished.status, 0) << finished.err;
    const Output output(folder);
    EXPECT_NEAR(output.at("rim.effective_stress_yy", 0.1), -200, 1e-6);
    EXPECT_NEAR(output.at("rim.effective_stress_yy", 1), -250, 1e-6);
    EXPECT_NEAR(output.at("rim.displacement_x", 1), 0.3 * 0.0075 + 0.0425 / 2, 1e-8);
  }
}

TEST(Umat, ItsShearsGivePrandtlsLoad) {
  const fs::path folder = new_folder();
  const Finished finished = run_with_umat(
      "prandtl", {"Time/Slabs=8", "Material all/Properties=1e5, 0.3, 10 * sqrt(3)"}, folder);
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/bearing"] / (10 * (2 + M_PI)), 1, 0.04);
}

TEST(Umat, OneThatIsMissingOrReturnsNaNIsNamed) {
  EXPECT_TRUE(refuses([] { run(case_file("triaxial_sand"), von_mises_umat()); }, {"--load"}));
  const Finished finished =
      run_with_umat("triaxial_sand", {"Material all/Properties=1"}, new_folder());
  EXPECT_EQ(finished.status, 2);
  EXPECT_TRUE(holds(finished.err, {"UMAT", "NaN"}));
}

TEST(Laws, BadInputGetsItsCause) {
  const auto refused = [](const char *name, const Words &settings, const Words &parts) {
    return refuses([&] { run(case_file(name), settings); }, parts);
  };
  EXPECT_TRUE(refused("triaxial_sand", {"Material all/Friction angle=90"}, {"Friction angle"}));
  EXPECT_TRUE(refused("triaxial_sand", {"Material all/Dilation angle=40"}, {"exceeds"}));
  EXPECT_TRUE(refused("triaxial_sand", {"Material all/Law=mohr"}, {"mohr-coulomb"}));
  EXPECT_TRUE(refused("triaxial_clay", {"Material all/Modified swelling index=0.05"},
                      {"below the compression index"}));
  EXPECT_TRUE(refused("triaxial_clay", {"Constants/cell=0"}, {"without stress"}));
  EXPECT_TRUE(refused("triaxial_clay", {"Constants/cell=-10"}, {"Compression is negative"}));
  EXPECT_TRUE(refused("triaxial_clay", {"Material all/Preconsolidation pressure=100"},
                      {"outside the yield surface in 100 %"}));
  EXPECT_TRUE(refused("dry_pit",
                      {"Material all/Law=mohr-coulomb", "Material all/Cohesion=0",
                       "Material all/Friction angle=30", "Material all/K0=0.2"},
                      {"outside the yield surface", "K0"}));
}

TEST(Laws, DoubtfulInputGetsAWarning) {
  EXPECT_TRUE(warns(run(case_file("triaxial_sand"),
                        {"Material all/Friction angle=0.52", "Material all/Dilation angle=0"}),
                    {"radians"}));
  EXPECT_TRUE(
      warns(run(case_file("cutting"), {"Initial values/From=rest", "Model/Safety factor=false"}),
            {"outside the yield surface", "equilibrium"}));
}

TEST(Laws, CheckRefusesWhatARunWould) {
  const auto refusal = [](const char *name, const Words &settings) {
    const Finished finished = execute(program(Words{"check", case_file(name)} + set(settings)));
    return finished.status == 2 ? finished.err : "";
  };
  EXPECT_TRUE(holds(refusal("triaxial_clay", {"Material all/Preconsolidation pressure=100"}),
                    {"outside the yield surface in 100 %"}));
  EXPECT_TRUE(holds(refusal("dry_pit", {"Material pit/Law=mohr-coulomb", "Material pit/From=0.5",
                                        "Material pit/Cohesion=1", "Material pit/Friction angle=20",
                                        "Material pit/Dilation angle=30"}),
                    {"Dilation angle", "exceeds"}));
}

TEST(Laws, AKeyThatNoLawReadsGetsAWarning) {
  const Words brief{"Time/Slabs=2", "Constants/squeeze=0.001", "Mesh/Cells=1, 2",
                    "Region cap/Cells=y > 0.5"};
  const auto clay = [&](const Words &settings) {
    return run(case_file("triaxial_clay"), brief + settings);
  };
  EXPECT_TRUE(warns(clay({"Material all/Young modulus=5e4"}), {"Young modulus", "no effect"}));
  EXPECT_TRUE(
      warns(clay({"Material cap/Cohesion=5", "Material cap/From=0.5"}), {"Cohesion", "no effect"}));
  const Words stiff_cap{"Material all/Young modulus=5e4", "Material cap/Law=elastic"};
  EXPECT_EQ(clay(stiff_cap).warnings, Words());
  EXPECT_EQ(clay(stiff_cap + Words{"Material cap/From=0.5"}).warnings, Words());
  EXPECT_TRUE(warns(clay(stiff_cap + Words{"Material cap/Young modulus=1e4"}),
                    {"Material all/Young modulus", "no effect"}));
}

TEST(Laws, ACoarseDisplacementBesideHeatGetsAWarning) {
  const Words dry_rock{"Material all/Law=mohr-coulomb",  "Material all/Cohesion=1",
                       "Material all/Friction angle=30", "Material all/Biot coefficient=0",
                       "Material all/Permeability=",     "Material all/Storage=",
                       "Model/Reference temperature=",   "Mesh/Cells=1, 1"};
  EXPECT_EQ(run(case_file("warm_column"), dry_rock).warnings, Words());
  EXPECT_TRUE(
      warns(run(case_file("warm_column"), dry_rock + Words{"Model/Sub-step correction=true"}),
            {"longer than those of 'temperature'"}));
}

TEST(LargeStrains, GroundThatSinksByMetresGetsOneWarning) {
  // Digging unloads the column by 68, which strains it by 68 / (1.346 E).
  const auto dug = [](const std::string &modulus) {
    return run(case_file("dry_pit"), {"Material all/Young modulus=" + modulus}).warnings;
  };
  EXPECT_EQ(dug("300"), Words());
  const Words warnings = dug("100");
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_TRUE(holds(warnings[0], {"by t = 2,", "small strains"}));
}

TEST(LargeStrains, FillCountsFromItsBirth) {
  // The floor has sunk by 10 * 6² / 2 / (1.346 * 400) = 0.33 when cells of 0.25 come onto it.
  const Words filled{"Stage dig/Remove=",
                     "Stage dig/Add=pit",
                     "Material all/Young modulus=400",
                     "Material all/Bulk density=0",
                     "Material all/Body force y=if(t > 0 && y < -4, -10, 0)",
                     "Material pit/Bulk density=1"};
  EXPECT_EQ(run(case_file("dry_pit"), filled).warnings, Words());
  EXPECT_TRUE(warns(run(case_file("dry_pit"), filled + Words{"Material pit/Young modulus=50"}),
                    {"small strains"}));
}

TEST(LargeStrains, AWallThatTurnsGetsOneToo) {
  // Under its weight of 1 per length, the tip turns by 12 L³ / (6 E), about 0.2 and then 0.05.
  const Words heavy{
      "Model/Gravity=0, -10", "Material all/Bulk density=0.1",
      "Material all/Body force y=", "Boundary xmax/Traction x=", "Boundary xmax/Traction y="};
  EXPECT_TRUE(warns(run(case_file("cantilever"), heavy + Words{"Material all/Young modulus=1e4"}),
                    {"small strains"}));
  EXPECT_EQ(run(case_file("cantilever"), heavy + Words{"Material all/Young modulus=4e4"}).warnings,
            Words());
}
