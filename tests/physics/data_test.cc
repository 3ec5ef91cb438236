// Loads as they are written, and warnings of what the discretisation cannot see.
#include "support/program.h"

#include <cmath>

using namespace support;

TEST(Loads, AnyWindowInsideAStepCountsInFull) {
  for (const auto &[rate, volume] :
       std::map<std::string, double>{{"if(t > 3 && t < 5, 100, 0)", 200},
                                     {"if(abs(t - 47.3) < 1e-4, 1e6, 0)", 200},
                                     {"if(mod(t, 7) < 0.5, 2, 0)", 52},
                                     {"100 * exp(-((t - 100) / 0.6)^2)", 60 * std::sqrt(M_PI)}})
    for (const int degree : {0, 1})
      EXPECT_NEAR(run(case_file("well_schedule"),
                      dg(degree) + Words{"Well injector/Rate=" + rate})["goals/stored"] /
                      volume,
                  1, 1e-7)
          << rate;
}

TEST(Loads, ADiscSmallerThanACellCountsInFull) {
  const Output output =
      run(case_file("well_schedule"),
          {"Well injector/Rate=0",
           "Material all/Fluid source=if((x - 430)^2 + (y - 510)^2 < 100, 1e-3, 0)"});
  EXPECT_NEAR(output["goals/stored"] / (0.1 * M_PI * 360), 1, 1e-4);
}

TEST(Loads, AWheelNarrowerThanACellObeysBettisTheorem) {
  for (const char *motion : {"start=5, speed=0", "start=5.5, speed=0", "start=5.3, speed=9"})
    for (const char *balance : {"at step ends", "over steps"})
      EXPECT_NEAR(
          run(case_file("wheel"), {"Constants=" + std::string(motion),
                                   "Model/Force balance=" + std::string(balance)})["goals/trough"],
          0.05, 1e-6);
}

TEST(Loads, AStepTakesItsDataFromInside) {
  const Output output = run(case_file("level_step"));
  for (const double heave : output.probes.at("top.displacement_y"))
    EXPECT_NEAR(heave, 0, 1e-9);
  EXPECT_EQ(output.at("top.pressure", 0.3), 0);
  EXPECT_NEAR(output.at("top.pressure", 0.4), 50, 1e-10);
}

TEST(Loads, WhatCannotBeIntegratedGetsAWarning) {
  EXPECT_TRUE(
      warns(run(case_file("well_schedule"), {"Time/Slabs=1", "Well injector/Rate=sin(1e9 * t)"}),
            {"Well injector/Rate", "too fast"}));
}

TEST(ForceBalance, HoldsAtStepEndsOrInTheMean) {
  EXPECT_NEAR(run(case_file("ramp")).at("top.displacement_y", 1), -0.01, 1e-8);
  EXPECT_NEAR(
      run(case_file("ramp"), {"Model/Force balance=over steps"}).at("top.displacement_y", 1),
      -0.00875, 1e-8);
}

TEST(ForceBalance, TheEstimateIsSharpWithBoth) {
  const Words base =
      goal("J", "integral", "displacement y", "Over=ymax", false) +
      Words{"Material all/Permeability=1e-3", "Boundary ymax/Traction y=-100 * sin(2 * t)",
            "Time/pressure/Steps per slab=2"};
  const double exact = run(case_file("ramp"), base + dg(2) + Words{"Time/Slabs=100"})["goals/J"];
  for (const std::string balance : {"at step ends", "over steps"}) {
    const Output output = run(case_file("ramp"), base + Words{"Time/Slabs=16", "Adaptivity/Goal=J",
                                                              "Model/Force balance=" + balance});
    EXPECT_NEAR(output["estimate/total"] / (exact - output["goals/J"]), 1, 0.05) << balance;
  }
}

TEST(Warnings, NameALoadThatAClockMisses) {
  EXPECT_TRUE(warns(run(case_file("tide"), {"Model/Sub-step correction=true"}),
                    {"Normal traction", "Time/displacement/Steps per slab"}));
  const Output resolved = run(case_file("tide"));
  EXPECT_NEAR(resolved.at("deep.pressure", 39), 10, 0.01);
  EXPECT_EQ(resolved.warnings, Words());
}

TEST(Warnings, NameALayerThatIsThinnerThanTheCells) {
  EXPECT_TRUE(warns(run(case_file("caprock")), {"thinner than", "(50)"}));
  EXPECT_EQ(run(case_file("caprock"), {"Material all/Permeability=1e-2"}).warnings, Words());
}

TEST(Warnings, NameSlips) {
  EXPECT_TRUE(warns(run(case_file("two_weights")), {"50 %", "Bulk density"}));
  EXPECT_TRUE(warns(run(case_file("ramp"), {"Material all/Bulk density=2"}), {"without gravity"}));
  for (const double density : {0.6, 1.6})
    EXPECT_EQ(static_cast<bool>(warns(
                  run(case_file("ramp"), {"Model/Gravity=0, -10", "Material all/Fluid density=1",
                                          "Material all/Bulk density=" + std::to_string(density)}),
                  {"Bulk density", "buoyant"})),
              density < 1);
  EXPECT_TRUE(warns(run(case_file("ramp"), {"Constants=G=1", "Boundary ymax/Traction y=-g"}),
                    {"no constant 'g'"}));
  const fs::path file =
      new_file("more.prm", "include " + case_file("ramp").string() +
                               "\nsubsection Boundary ymax\nset Traction y = -1\nend\n");
  EXPECT_TRUE(warns(run(file), {"more.prm:3", "adds to"}));
}

TEST(Warnings, TheBundledFilesHaveNone) {
  for (const auto &entry : fs::directory_iterator(source_folder() / "parameters"))
    if (entry.path().extension() == ".prm") {
      const Finished checked = execute(program({"check", entry.path()}));
      EXPECT_EQ(checked.status, 0) << entry.path();
      EXPECT_EQ(checked.err, "");
    }
}

TEST(Expressions, AVariableIsNoConstantOfAnotherCase) {
  const Words source{"Constants=X=500", "Well injector/Rate=0",
                     "Material all/Fluid source=if(x < X, t / 1e6, 0)"};
  EXPECT_NEAR(run(case_file("well_schedule"), source)["goals/stored"], 32400, 1e-5);
  EXPECT_TRUE(refuses(
      [] {
        run(case_file("ramp"), {"Constants=T=10", "Material all/Permeability=1 + t"});
      },
      {"Permeability", "time"}));
}

TEST(Expressions, ARegionsEqualityAllowsForRoundOff) {
  EXPECT_NEAR(run(case_file("slope"))["regions/faces/slope"], std::sqrt(109), 1e-6);
}

TEST(Continuation, ReachesKirchhoffsSolution) {
  const Output output = run(case_file("opening_rock"), {"Constants=b=2", "Mesh/Cells=256,1"});
  EXPECT_NEAR(output["goals/middle"], std::log((std::exp(20) + 1) / 2) / 2, 1e-3);
  EXPECT_TRUE(warns(output, {"Continuation"}));
}
