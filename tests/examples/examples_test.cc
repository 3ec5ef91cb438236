#include "support/program.h"

#include <algorithm>
#include <cmath>

using namespace support;

namespace {

fs::path example(const std::string &name) { return build_folder() / "examples" / name / name; }

Output run_example(const std::string &name, const std::string &file, const Words &settings) {
  const fs::path folder = new_folder();
  const Finished finished = execute(
      Words{example(name), "run", source_folder() / "examples" / name / file, "--output", folder} +
      set(settings));
  EXPECT_EQ(finished.status, 0) << finished.err;
  return Output(folder);
}

/// When a series first rises through one half.
double arrival(const Output &output, const std::string &column) {
  const std::vector<double> &t = output.probes.at("time");
  const std::vector<double> &v = output.probes.at(column);
  const std::size_t i =
      std::find_if(v.begin(), v.end(), [](double value) { return value > 0.5; }) - v.begin();
  return t.at(i) - (t.at(i) - t.at(i - 1)) * (v.at(i) - 0.5) / (v.at(i) - v.at(i - 1));
}

} // namespace

TEST(Examples, ThoseWithoutAFileGiveTheKnownValues) {
  EXPECT_TRUE(holds(execute({example("mandel")}).out, {"J = 8.725695946e+13"}));
  EXPECT_TRUE(holds(execute({example("heat_wave")}).out,
                    {"1:1  J = 6.4020284e-04", "1:4  J = 7.1134643e-04"}));
  EXPECT_TRUE(holds(execute({example("footing")}).out, {"J = 1.628"}));
}

TEST(Examples, ThermoPoroelasticityConvergesAtSecondOrder) {
  const auto error = [](const char *slabs) {
    return run_example("thermo_poroelasticity", "manufactured.prm", {slabs})["goals/error"];
  };
  EXPECT_NEAR(std::log2(error("Time/Slabs=16") / error("Time/Slabs=32")), 2, 0.1);
}

TEST(Examples, TheNagumoFrontHasItsSpeed) {
  const Output output =
      run_example("fitzhugh_nagumo", "pulse.prm",
                  {"Material all/Recovery rate=0", "Model/Degree=2", "Mesh/Cells=200"});
  EXPECT_NEAR(70 / (arrival(output, "far.potential") - arrival(output, "near.potential")),
              (1 - 2 * 0.1) / std::sqrt(2), 5e-4);
}

TEST(Examples, TheCardiacWaveNeedsFewStepsOfItsSlowGates) {
  const auto potentials = [](const Words &settings) {
    return run_example(
        "cardiac", "cable.prm",
        Words{"Time/End=6", "Time/Slabs=15", "Mesh/Upper corner=5", "Mesh/Cells=50"} + settings);
  };
  const double equal = arrival(potentials({"Time/slow/Steps per slab=8"}), "near.potential");
  EXPECT_NEAR(arrival(potentials({}), "near.potential") / equal, 1, 1e-3);
}

TEST(Examples, WhatCrossesTheMembraneIsConsumedOrStored) {
  const Output output = run_example("membrane", "channel.prm", {"Mesh/Cells=12,6"});
  EXPECT_GT(output["goals/consumed"], 0.1 * output["goals/crossed"]);
  EXPECT_NEAR((output["goals/consumed"] + output["goals/stored"]) / output["goals/crossed"], 1,
              1e-11);
}

TEST(Listings, TheReadmesRodReachesItsSteadyState) {
  const fs::path folder = new_folder();
  const Finished finished =
      execute(Words{build_folder() / "tests/listing_README", "run",
                    new_file("rod.prm", "set Physics = heat"), "--output", folder} +
              set({"Mesh/Lower corner=0", "Mesh/Upper corner=1", "Mesh/Cells=4", "Time/End=100",
                   "Time/Slabs=10", "Material all/Conductivity=1", "Material all/Heating=1",
                   "Boundary boundary/Temperature=0", "Probe middle/Point=0.5"}));
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_NEAR(Output(folder).at("middle.temperature", 100), 1.0 / 8, 1e-13);
}

TEST(Listings, TheLibraryPagesPlateCoolsAtTheExactRate) {
  // The centre has exp(−2π² t), and the integral over the plate and the time is 0.01768.
  EXPECT_TRUE(holds(execute({build_folder() / "tests/listing_library"}).out,
                    {"centre 0.1389", "largest 0.1389", "heat 0.01768"}));
}
