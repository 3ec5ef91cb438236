// The heat-wave problem against the figures of Roth et al. (2024).
#include "support/program.h"

#include <cmath>

using namespace support;

TEST(HeatWave, MatchesThePaperIn1D) {
  const Output equal = run(case_file("heat_wave_1d"), {"Time/solid/Steps per slab=1"});
  EXPECT_NEAR(equal["goals/fluid_error"], 0.3282, 5e-5);
  EXPECT_NEAR(equal["goals/solid_error"], 1.001, 5e-4);
  const Output fine = run(case_file("heat_wave_1d"), {"Mesh/Refinements=4", "Time/Slabs=64"});
  EXPECT_NEAR(fine["goals/fluid_error"], 0.0006564, 5e-8);
  EXPECT_NEAR(fine["goals/solid_error"], 0.0003962, 5e-8);
}

TEST(HeatWave, MatchesThePaperIn2D) {
  EXPECT_NEAR(run(case_file("heat_wave_2d_fluid"))["goals/J"], 0.000248587630564, 5e-12);
  EXPECT_NEAR(run(case_file("heat_wave_2d_solid"))["goals/J"], 0.000711346428368, 1.4e-11);
}

TEST(HeatWave, AProblemThatIsConstantAcrossGivesTheSameIn3D) {
  // With a penalty in proportion to the cell's diameter, which is √3 times the length here.
  const double line = run(case_file("heat_wave_1d"))["goals/true_error"];
  const Output bar =
      run(case_file("heat_wave_1d"), {"Mesh/Lower corner=0,0,0", "Mesh/Upper corner=4,1,1",
                                      "Mesh/Cells=8,2,2", "Model/Penalty=1000 * sqrt(3)"});
  EXPECT_NEAR(bar["goals/true_error"], line, 1e-10);
}
