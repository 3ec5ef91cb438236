// Tables that can be read, but hardly mean what they then say.
#include "input/table.h"
#include "input/values.h"
#include "support/program.h"

using namespace support;

namespace {

/// The warnings of reading a table, one per line.
std::string doubts_of(const std::string &text, const Words &columns = {}) {
  std::string all;
  multirate::internal::parse_table(text, "f.csv", columns,
                                   [&](const std::string &doubt) { all += doubt + "\n"; });
  return all;
}

/// Those of a formula in a run from 0 to 100, where `f` has rows at `first` and `last`.
std::string doubts_in_a_run(const std::string &formula, double first, double last) {
  using namespace multirate::internal;
  std::string all;
  Section root;
  root.warn = [&](const std::string &doubt) { all += doubt + "\n"; };
  root.tables["f"] = std::make_shared<Table>(std::vector<Table::Row>{{first, 3}, {last, 5}});
  root.run_time = {0, 100};
  Values(root).expression({"Rate", formula, "a.prm:7", {}}, {});
  return all;
}

} // namespace

TEST(TableDoubts, AFullRowBehindAHash) {
  EXPECT_TRUE(
      holds(doubts_of("well,t,f\nA,0,10\n#2,1,50\nA,2,30\n", {"t", "f"}), {"f.csv:3", "'#'"}));
  EXPECT_TRUE(holds(doubts_of("#1;0;10\n#2;1;50\nA;2;30\n", {"2", "3"}), {"f.csv:1", "1 more"}));
  EXPECT_TRUE(holds(doubts_of("0 10\n# 1 50\n2 30\n"), {"f.csv:2", "'#'"}));
  for (const char *text : {"# 2024, 5\nt,f\n0,1\n", "# t,f\n0,1\n# pump off, 5\n2,1\n",
                           "0 1\n# 5 10 minutes were lost\n2 1\n", "0,1\n# 1, 2, 3 h lost\n4,1\n"})
    EXPECT_EQ(doubts_of(text), "") << text;
}

TEST(TableDoubts, TheMarkOfAGap) {
  for (const std::string marker : {"-9999", "-999", "-99.99", "-99", "9999", "999.9", "-999.25",
                                   "-32768", "65535", "-7999", "9.97e+36"})
    EXPECT_TRUE(
        holds(doubts_of("t,f\n0,1.5\n1," + marker + "\n2,2.5\n"), {"f.csv:3", marker, "gap"}));
  EXPECT_TRUE(holds(doubts_of("0,1e5\n1,-9999.0\n2,-9999\n3,2e5\n"), {"f.csv:2", "2 rows"}));
  std::string wide_range;
  for (int i = 0; i < 100; ++i)
    wide_range +=
        std::to_string(i) + "," + std::to_string(i == 90 ? -9999 : 400 * i - 20'000) + "\n";
  EXPECT_TRUE(holds(doubts_of(wide_range), {"f.csv:91", "-9999"}));
  for (const char *text :
       {"0,-9990\n1,-9999\n2,-10010\n", "0,998.2\n1,999.9\n2,997\n", "0,0\n1,9999\n",
        "0,1\n1,99\n2,1\n", "-9999,0\n0,0\n1,-10000\n", "t,f,g\n0,1,-9999\n1,2,3\n"})
    EXPECT_EQ(doubts_of(text), "") << text;
}

TEST(TableDoubts, AFirstColumnThatOnlyCounts) {
  for (const char *text : {"No,time,level\n1,0,1.5\n2,10,2\n", "1,0,1.5\n2,10,2\n3,20,1\n",
                           "RECORD;Lvl;secs\nRN;m;s\n4711;2;0\n4713;1;9\n", "Nr.,level\n1,5\n2,4\n",
                           "Messung Zeit Pegel\n0 0 5\n1 10 4\n"}) {
    EXPECT_TRUE(holds(doubts_of(text), {"f.csv:", "count", "'Columns'"})) << text;
    EXPECT_EQ(doubts_of(text, {"1", "2"}), "") << text;
  }
  for (const char *text :
       {"day,level,temperature\n1,0,5\n2,1,6\n3,2,4\n", "0,0\n1,10\n2,20\n",
        "0,5,1\n1,3,1\n2,4,1\n", "0,0,1\n2,3,1\n3,4,1\n", "# t f g\n0 0 1\n1 3 1\n2 4 1\n"})
    EXPECT_EQ(doubts_of(text), "") << text;
}

TEST(TableDoubts, RowsThatTheRunNeverReaches) {
  EXPECT_TRUE(holds(doubts_in_a_run("2 * f(t)", 1.7e9, 1.8e9),
                    {"a.prm:7", "'f'", "outside", "is 3 throughout", "1700000000", "0 to 100"}));
  EXPECT_TRUE(holds(doubts_in_a_run("max(0, f(t + 50) - y)", 0, 10), {"is 5 throughout"}));
  for (const char *formula :
       {"f(t + 1000)", "f(20 * t)", "f(x)", "f(x - t)", "f(5)", "if(t > 1000, f(t), 0)"})
    EXPECT_EQ(doubts_in_a_run(formula, 1000, 2000), "") << formula;
  EXPECT_EQ(doubts_in_a_run("f(t)", -10, 1000), "");
}

TEST(TableDoubts, ReachTheSummaryOnceEach) {
  const fs::path file = new_file("q.csv", "\"t, s\",q\n1e6,1\n#1.5e6,1\n2e6,-9999\n3e6,2\n");
  const Output output =
      run(case_file("ramp"), {"Table q/File=" + file.string(), "Table q/Columns=\"t, s\", q",
                              "Boundary ymax/Traction y=-q(t)"});
  EXPECT_TRUE(warns(output, {"q.csv:3", "q.csv:4", "outside"}));
  EXPECT_EQ(output.warnings.size(), 3U);
}
