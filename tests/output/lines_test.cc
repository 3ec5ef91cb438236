// lines.csv and the snapshots at given times, against Terzaghi's series.
#include "base/text.h"
#include "support/program.h"

#include <unistd.h>

#include <cmath>
#include <csignal>
#include <sstream>

using namespace support;

namespace {

using LineRow = std::map<std::string, std::string>;

std::vector<LineRow> rows_of_lines(const fs::path &folder) {
  std::istringstream text(content(folder / "lines.csv"));
  std::string header;
  std::getline(text, header);
  std::vector<LineRow> rows;
  for (std::string line; std::getline(text, line);) {
    std::istringstream fields(line);
    LineRow &row = rows.emplace_back();
    for (const std::string &name : multirate::internal::split(header))
      std::getline(fields, row[name], ',');
  }
  return rows;
}

/// In the column of terzaghi.prm.
double pressure_of_the_series(double x, double t) {
  constexpr double storage = 1.0 / 16 + 0.36 / 8;
  double sum = 0;
  for (int i = 0; i < 100; ++i) {
    const double m = M_PI * (i + 0.5);
    sum += 2 * std::sin(m) / m * std::cos(m * x / 10) * std::exp(-m * m * 1.5 / storage * t / 100);
  }
  return 0.6 / 8 / storage * sum;
}

Words line_down_the_column() {
  return {"Line axis/From=10", "Line axis/To=0", "Line axis/Points=7", "Output/Snapshots="};
}

} // namespace

TEST(Lines, FollowTheSeriesBetweenTheEndsOfSteps) {
  const Output output =
      run(case_file("terzaghi"),
          line_down_the_column() + Words{"Output/Times=0.33, 1", "Line axis/Outputs=stress xx"});
  const std::vector<LineRow> rows = rows_of_lines(output.folder);
  ASSERT_EQ(rows.size(), 14);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto number = [&](const std::string &name) { return std::stod(rows[i].at(name)); };
    EXPECT_EQ(number("time"), i < 7 ? 0.33 : 1);
    EXPECT_NEAR(number("distance"), 10.0 * (i % 7) / 6, 1e-12);
    EXPECT_NEAR(number("x"), 10 - number("distance"), 1e-12);
    EXPECT_NEAR(number("pressure"), pressure_of_the_series(number("x"), number("time")), 2e-3);
    EXPECT_NEAR(number("stress_xx"), -1, 5e-3);
  }
  EXPECT_TRUE(holds(content(output.folder / "solution.pvd"), {"\"0.33\"", "\"1\""}));
  EXPECT_EQ(output.probes, run(case_file("terzaghi")).probes); // the clocks stay as they are
}

TEST(Lines, AreEmptyWhereAFieldDoesNotLive) {
  const Output output =
      run(case_file("terzaghi"),
          line_down_the_column() + Words{"Output/Times=1", "Region dry/Cells=x < 4",
                                         "Material dry/Biot coefficient=0",
                                         "Material dry/Storage=0", "Material dry/Permeability=0"});
  for (const LineRow &row : rows_of_lines(output.folder)) {
    const double x = std::stod(row.at("x"));
    EXPECT_EQ(row.at("pressure").empty(), x < 4);
    if (x < 4) {
      EXPECT_NEAR(std::stod(row.at("displacement_x")), -x / 8, 1e-12);
    }
  }
}

TEST(Lines, ARunThatIsResumedWritesEachRowOnce) {
  const Words settings =
      line_down_the_column() + Words{"Time/Slabs=8000", "Output/Times=1e-4, 0.5, 1"};
  const fs::path folder = new_folder();
  const Words command = Words{"run", case_file("terzaghi"), "--output", folder} + set(settings);
  const Process first(program(command));
  for (int waited = 0; waited < 60'000 && !fs::exists(folder / "solution.pvd"); ++waited)
    usleep(1000);
  first.signal(SIGINT);
  first.wait();
  const Finished second = execute(program(command + Words{"--resume"}));
  EXPECT_TRUE(holds(second.out, {"Resuming"})) << second.err;
  const std::vector<LineRow> rows = rows_of_lines(folder);
  ASSERT_EQ(rows.size(), 21);
  EXPECT_NEAR(std::stod(rows[13].at("pressure")), pressure_of_the_series(0, 0.5), 1e-3);
}

TEST(Lines, TwoRanksWriteTheSame) {
  const Words settings = line_down_the_column() + Words{"Output/Times=0.33"};
  const fs::path folder = new_folder();
  const Finished finished =
      execute(program(Words{"run", case_file("terzaghi"), "--output", folder} + set(settings), 2));
  ASSERT_EQ(finished.status, 0) << finished.err;
  const std::vector<LineRow> one = rows_of_lines(run(case_file("terzaghi"), settings).folder);
  const std::vector<LineRow> two = rows_of_lines(folder);
  ASSERT_EQ(two.size(), one.size());
  for (std::size_t i = 0; i < one.size(); ++i)
    EXPECT_NEAR(std::stod(two[i].at("pressure")), std::stod(one[i].at("pressure")), 1e-9);
}

TEST(Lines, MistakesAreRefused) {
  for (const auto &[setting, word] :
       std::map<std::string, std::string>{{"Line axis/To=", "To"},
                                          {"Line axis/Points=1", "Points"},
                                          {"Line axis/Outputs=stres", "stress"},
                                          {"Output/Times=soon", "Times"}})
    EXPECT_TRUE(refuses(
        [own = setting] { run(case_file("terzaghi"), line_down_the_column() + Words{own}); },
        {word}));
}
