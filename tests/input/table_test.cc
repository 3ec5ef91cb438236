// Tables as spreadsheets and loggers save them.
#include "input/table.h"
#include "support/mesh_writer.h"
#include "support/program.h"

using namespace support;
using namespace multirate;

namespace {

Expression table(const std::string &bytes, const Words &columns = {}) {
  Scope scope;
  add_table(scope, "f", new_file("table.csv", bytes), columns);
  return Expression("f(t)", scope);
}

} // namespace

TEST(Tables, EveryDialectGivesTheSameFunction) {
  for (const std::string &bytes : Words{
           "0,1\n0.5,2.5\n2,-1\n", "t,f\r\n0,1\r\n\r\n0.5,2.5\r\n2,-1",
           "Gauge 7, daily; kPa\nday;kPa\n0;1\n0,5;2,5\n;\n2;-1\n",
           "2024 survey\nday\tkPa\n[d]\t[kPa]\n0\t1\n0,5\t2,5\n2\t-1\n",
           "sep=;\n0;1;\n0.5;2.5;\n2;-1;\n", "\"t, d\",\"f\"\n\"0\",\"1\"\n\"0,5\",\"2,5\"\n2,-1\n",
           std::string("\xEF\xBB\xBF") + "0, 1\r5e-1, +2.5\r2, -1\r",
           std::string("\xB0") + "C;f\n0;1\n0,5;2,5\n2;-1\n", "0,\t1\n0.5,\t2.5\n2,\t−1\n",
           "t,f,note\n0,1\n0.5,2.5\n2,-1,pump off; done\n", utf16("0\t1\n0.5\t2.5\n2\t-1\n", true)})
    for (const auto &[t, value] :
         std::map<double, double>{{-1, 1}, {0.25, 1.75}, {1.25, 0.75}, {9, -1}})
      EXPECT_DOUBLE_EQ(table(bytes)({}, t), value) << bytes;
}

TEST(Tables, ColumnsGoByHeaderOrNumber) {
  const std::string bytes = "date;Rate m3/d;day\n1 May;10;0\n2 May;30;1\n";
  EXPECT_EQ(table(bytes, {"day", "rate m3/d"})({}, 0.5), 20);
  EXPECT_EQ(table(bytes, {"3", "2"})({}, 0.5), 20);
  EXPECT_TRUE(refuses([&] { table(bytes, {"days", "2"}); }, {"'days'", "Did you mean 'day'"}));
}

TEST(Tables, BothHeadersComeFromOneLine) {
  EXPECT_EQ(table("rate;m3/d\nday;level;rate\n0;7;10\n1;7;30\n", {"day", "rate"})({}, 0.5), 20);
  EXPECT_TRUE(refuses(
      [] {
        table("rate;m3/d\nday;level\n0;7\n", {"day", "rate"});
      },
      {"no line has both"}));
}

TEST(Tables, RowNumbersAreNotTakenForTheArgument) {
  for (const std::string &bytes :
       Words{",t,f\n0,10,1\n1,20,3\n", ",t,f\nunit,s,Pa\n0,10,1\n1,20,3\n",
             "#,t,f\n1,10,1\n2,20,3\n"}) {
    EXPECT_TRUE(refuses([&] { table(bytes); }, {":1", "'Columns'"})) << bytes;
    EXPECT_EQ(table(bytes, {"t", "f"})({}, 15), 2) << bytes;
  }
  const std::string shifted = "t;f\n1;10;1\n2;20;3\n"; // as R writes it
  EXPECT_TRUE(refuses([&] { table(shifted, {"t", "f"}); }, {":1", "one column more"}));
  EXPECT_EQ(table(shifted, {"2", "3"})({}, 15), 2);
}

TEST(Tables, WhatIsAmbiguousIsRefusedWithItsLine) {
  for (const auto &[bytes, parts] :
       std::map<std::string, Words>{{"0,1\n2,1\n1,1\n", {":3", "Sort"}},
                                    {"0,1\n0,2\n0,3\n", {":3", "three rows"}},
                                    {"t,f\n0,1\n0,5,2,5\n", {":3", "semicolons"}},
                                    {"0;1,5\n1;2.5\n", {":2", "points and commas"}},
                                    {"0;1.250\n1;2.500\n", {":1", "thousands"}},
                                    {"t;f\n0;1\n1;\n2;1\n", {":3", "empty"}},
                                    {"t;f\n0;n/a\n1;1\n", {":2", "'n/a'"}},
                                    {"t;f\n2024-05-01;1\n", {":2", "no date"}},
                                    {"0 1\n1,2\n2,3\n", {":1", "one separator"}},
                                    {"t,f\n0 s,1 Pa\n1,2\n", {":2", "no unit"}},
                                    {"\n", {"empty"}}})
    EXPECT_TRUE(refuses([&bytes = bytes] { table(bytes); }, Words{"table.csv"} + parts)) << bytes;
}

TEST(Tables, LoadsAreIntegratedAcrossKinksAndJumps) {
  std::string rows = "0,0\n";
  for (int i = 0; i < 500; ++i) // teeth of area 1.5, which end with a jump
    rows += std::to_string(0.7 * i + 0.1) + ",0\n" + std::to_string(0.7 * i + 0.4) + ",10\n" +
            std::to_string(0.7 * i + 0.4) + ",0\n";
  const Words settings{"Table q/File=" + new_file("q.csv", rows).string(),
                       "Well injector/Rate=q(t)"};
  EXPECT_NEAR(run(case_file("well_schedule"), settings)["goals/stored"], 750, 1e-7);
}

TEST(Tables, AChangedOneIsAnotherProblem) {
  const fs::path file = new_file("q.csv", "0,0\n1,100\n");
  const Words settings{"Table q/File=" + file.string(), "Boundary ymax/Traction y=-q(t)"};
  const Output output = run(case_file("ramp"), settings);
  EXPECT_EQ(run(output.folder / "parameters.prm").probes, output.probes);
  const Words again =
      program(Words{"run", case_file("ramp"), "--resume", "--output", output.folder} +
              set(settings + Words{"Output/Snapshots=0"}));
  EXPECT_EQ(execute(again).status, 0);
  overwrite(file, "0,0\n1,101\n");
  EXPECT_TRUE(holds(execute(again).err, {"another problem", "table q"}));
}
