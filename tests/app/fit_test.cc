// Readings and `multirate fit`, against linear regression and the constants of a series.
#include "support/program.h"

#include <array>
#include <cmath>
#include <csignal>

using namespace support;

namespace {

// The regression through the five readings of straight_line.csv that lie within the run.
constexpr double line_intercept = 2.02;
constexpr double line_slope = 0.5;
constexpr double line_misfit = 0.048;

struct Fitted {
  Fitted(const std::string &name, const std::string &constants, const Words &settings = {},
         int ranks = 1)
      : finished(execute(
            program(Words{"fit", case_file(name), "--constants", constants, "--output", folder} +
                        set(Words{"Output/Snapshots=0"} + settings),
                    ranks))) {}

  /// The number in fit.json that follows these keys.
  double operator[](const Words &keys) const {
    const std::string json = content(folder / "fit.json");
    std::size_t at = 0;
    for (const std::string &key : keys)
      at = json.find(':', json.find('"' + key + '"', at));
    return std::stod(json.substr(at + 1));
  }
  double value(const std::string &name) const { return (*this)[{"constants", name, "value"}]; }
  double deviation(const std::string &name) const {
    return (*this)[{"constants", name, "deviation"}];
  }

  fs::path folder = new_folder();
  Finished finished;
};

} // namespace

TEST(Fitting, TheMisfitSumsTheReadingsWithinTheRun) {
  const Words best{"Constants/a=2.02", "Constants/b=0.5"};
  EXPECT_NEAR(run(case_file("straight_line"), best)["goals/misfit"], line_misfit, 1e-12);
  EXPECT_NEAR(
      run(case_file("straight_line"), best + Words{"Readings gauge/Deviation=0.1"})["goals/misfit"],
      100 * line_misfit, 1e-10);
  EXPECT_TRUE(refuses([] { run(case_file("straight_line"), {"Readings gauge/Of=end.presure"}); },
                      {"end.pressure"}));
}

TEST(Fitting, AStraightLineHasTheDeviationsOfARegression) {
  for (const auto &[given, deviation] :
       std::map<std::string, double>{{"0.2", 0.2}, {"", std::sqrt(line_misfit / 3)}}) {
    const Fitted fit("straight_line", "a,b", {"Readings gauge/Deviation=" + given});
    ASSERT_EQ(fit.finished.status, 0) << fit.finished.err;
    EXPECT_NEAR(fit.value("a"), line_intercept, 1e-4);
    EXPECT_NEAR(fit.value("b"), line_slope, 1e-4);
    EXPECT_NEAR(fit.deviation("a") / deviation, std::sqrt(1.1), 2e-3);
    EXPECT_NEAR(fit.deviation("b") / deviation, std::sqrt(0.1), 1e-3);
    EXPECT_NEAR((fit[{"correlations", "a", "b", "a"}]), -3 / std::sqrt(11), 1e-4);
    EXPECT_NEAR(Output(fit.folder).at("end.pressure", 5), line_intercept + 5 * line_slope, 1e-3);
  }
}

TEST(Fitting, FindsTerzaghisConstantsFromGuessesThatAreTenTimesOff) {
  for (const int ranks : {1, 2}) {
    const Fitted fit("back_analysis", "k,G",
                     {ranks == 1 ? "Constants=k=0.15, G=30" : "Constants=k=15, G=0.3"}, ranks);
    ASSERT_EQ(fit.finished.status, 0) << fit.finished.err;
    EXPECT_NEAR(fit.value("k") / 1.5, 1, 0.005);
    EXPECT_NEAR(fit.value("G") / 3, 1, 0.005);
  }
}

TEST(Fitting, AtABoundTheOtherConstantIsTheBestOne) {
  for (const std::string deviation : {"1e-6", "0.1"}) {
    const Fitted fit("straight_line", "a,b=:0.3", {"Readings gauge/Deviation=" + deviation});
    EXPECT_NEAR(fit.value("b"), 0.3, 1e-9);
    EXPECT_NEAR(fit.value("a"), line_intercept + 3 * (line_slope - 0.3), 1e-3);
    EXPECT_TRUE(holds(fit.finished.err, {"'b'", "bound"}));
  }
}

TEST(Fitting, WarnsWhereItFallsShortOfTheReadings) {
  for (const auto &[constants, setting, words] : std::vector<std::array<std::string, 3>>{
           {"a,c", "Boundary boundary/Pressure=a - c * t", "'c' tends to 0"},
           {"a,b", "Material all/Permeability=a - 2.5", "at which the run fails"},
           {"a,b", "Readings gauge/Deviation=1e-3", "misses the readings"}})
    EXPECT_TRUE(holds(Fitted("straight_line", constants, {setting}).finished.err, {words}));
}

TEST(Fitting, SaysWhatTheReadingsDoNotDetermine) {
  const Fitted unused("straight_line", "a,b,c", {"Constants/b=-1e-3"});
  EXPECT_TRUE(holds(unused.finished.err, {"do not determine 'c'"}));
  EXPECT_FALSE(holds(unused.finished.err, {"determine 'b'"}));
  EXPECT_EQ(unused.value("c"), 1);
  const Fitted product("straight_line", "a,b,c", {"Boundary boundary/Pressure=a * c + b * t"});
  EXPECT_TRUE(holds(product.finished.err, {"determine 'a'", "determine 'c'"}));
  EXPECT_FALSE(holds(product.finished.err, {"determine 'b'"}));
  EXPECT_NEAR(product.value("a") * product.value("c"), line_intercept, 1e-3);
}

TEST(Fitting, SurvivesATrialThatFails) {
  // The first step overshoots to an `a` at which the permeability is negative.
  const Fitted fit("straight_line", "a",
                   {"Constants=a=0.9, b=0.5", "Material all/Permeability=2.5 - a"});
  EXPECT_TRUE(holds(fit.finished.out, {"It failed"}));
  EXPECT_NEAR(fit.value("a"), line_intercept, 1e-3);
}

TEST(Fitting, KeepsItsBestWhenItIsStopped) {
  const fs::path folder = new_folder();
  const Process fit(program({"fit", case_file("back_analysis"), "--constants", "k,G", "--output",
                             folder, "--set", "Time/Slabs=2000"}));
  ASSERT_TRUE(fit.says("Run 2"));
  fit.signal(SIGINT);
  EXPECT_NE(fit.wait().status, 0);
  EXPECT_TRUE(holds(content(folder / "fit.json"), {"\"converged\": false", "\"value\""}));
}

TEST(Fitting, RefusesWithTheReason) {
  for (const auto &[constants, setting, word] :
       std::vector<std::array<std::string, 3>>{{"d", "Time/End=5", "'d'"},
                                               {"a=4:5", "Time/End=5", "bounds"},
                                               {"a,b", "Time/End=1.5", "as many readings"},
                                               {"c", "Mesh/Upper corner=c", "shapes the mesh"}}) {
    const Fitted fit("straight_line", constants, {setting});
    EXPECT_EQ(fit.finished.status, 2);
    EXPECT_TRUE(holds(fit.finished.err, {word}));
  }
}
