// Tables as spreadsheets and loggers save them.
#include "input/csv_lines.h"
#include "input/table.h"
#include "support/mesh_writer.h"
#include "support/program.h"

#include <multirate/base/expression.h>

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

TEST(Tables, NotesFootersAndBlanksLeaveTheFunctionAsItIs) {
  for (const std::string &bytes :
       Words{"t,f,note\n0,1,\"read at\n0.2, 7, 8 h\"\n0.5,2.5,\"a \"\"b\"\"\n\n# c\n\"\n2,-1,\n",
             "\"t\n(d)\";\"f\r\n(kPa)\";note\n0;1;\"a\n0,2;7\"\n0,5;2,5\n2;-1\n",
             "t,f,note\n0,1,6\" pipe\n0.5,2.5,\"open\n2,-1,\"8\"\" pipe\"\n",
             "t,f,note\n0,1,\"\n0.5,2.5,\"\n2,-1,\n", "\"Gauge 7\n0,1\n0.5,2.5\n2,-1\n",
             "0,1\n0.5,2.5\n2,-1\nEND OF DATA\n", "0,1\n0.5,2.5\n2,-1\n\nTotal,2.5\n3 rows\n\x1a",
             "0,1\n0.5,2.5\n2,-1\nExported on May 1, 2024\n",
             "0;1\n0,5;2,5\n2;-1\nStatistics\nof the day\nMin;-1\nby A, B\nend\n",
             "0 1\n0.5 2.5\n2 -1\n3 rows\n", "t,f,note\ns,m,\n0,1,on\n0.5,2.5,\n2,-1,\n",
             "\"Gauge 7\nt,f,note\n0,1,6\" pipe\n0.5,2.5,\"open\n2,-1,\"\n",
             "Well 7\ntime (d)   level (m)\n  0    1\n0.5  2.5\n  2   -1 \nEND\n",
             "# t f\n0.0e+00 1.0e+00\n5.0e-01 2.5e+00\n2.0e+00 -1.0e+00\n",
             "0,0 1,0\n0,5 2,5\n2,0 -1,0\n", "t f note\n0 1 pump on, at last\n0.5\t2.5\n2 -1\n",
             "\"t\" \"f\" \"note\"\n0 1 \"at\n0.2 7\"\n0.5 2.5 \"\"\n2 -1 \"\"\n",
             "Range 0 10\nGain 1 2\nSite 3 4\nCell 5 6\n0,1\n0.5,2.5\n2,-1\n"})
    for (const auto &[t, value] :
         std::map<double, double>{{-1, 1}, {0.25, 1.75}, {1.25, 0.75}, {9, -1}})
      EXPECT_DOUBLE_EQ(table(bytes)({}, t), value) << bytes;
}

TEST(Tables, HeadersMayHoldCommasLineBreaksAndBlanks) {
  for (const auto &[bytes, list] : std::vector<std::pair<std::string, std::string>>{
           {"n,\"t, d\",\"f, kPa\"\n7,0,10\n8,1,30\n", "\"t, d\", \"f, kPa\""},
           {"n;t (d, UTC);f\n7;0;10\n8;1;30\n", "t (d, UTC), f"},
           {"n,\"t\n(d)\",f\n7,0,10\n8,1,30\n", "t (d), f"},
           {"pipe,t,f\n6\",0,10\n8\",1,30\n", "t, f"},
           {"well,t,f\nA,0,10\nA,1,30\nTotal,1,40\n", "t, f"},
           {"day,t,f\n1 May 2024 noon,0,10\n2 May 2024 noon,1,30\n", "t, f"},
           {"# n t f\n7 0 10\n8 1 30\n", "t, f"},
           {"n t (d) f [kPa]\n7 0 10\n8 1 30\n", "t (d), f [kPa]"},
           {"n   run time   water level\n7 0 10\n8 1 30\n", "run time, water level"},
           {"2024-05-01 12:00 0 10\n2024-05-02 12:00 1 30\n", "3, 4"}})
    EXPECT_EQ(table(bytes, internal::split_headers(list))({}, 0.5), 20) << bytes;
  EXPECT_TRUE(refuses(
      [] {
        table("run time f g\n0 10 1\n1 30 1\n", {"time", "f"});
      },
      {":1", "4 words for 3 columns", "quotes"}));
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
  for (const auto &[bytes, parts] : std::map<std::string, Words>{
           {"0,1\n2,1\n1,1\n", {":3", "Sort"}},
           {"0,1\n0,2\n0,3\n", {":3", "three rows"}},
           {"t,f\n0,1\n0,5,2,5\n", {":3", "semicolons"}},
           {"0;1,5\n1;2.5\n", {":2", "points and commas"}},
           {"0;1.250\n1;2.500\n", {":1", "thousands"}},
           {"t;f\n0;1\n1;\n2;1\n", {":3", "empty"}},
           {"t;f\n0;n/a\n1;1\n", {":2", "'n/a'"}},
           {"t;f\n2024-05-01;1\n", {":2", "Time unit"}},
           {"0 1\n1,2\n2,3\n", {":1", "one separator"}},
           {"t,f\n0 s,1 Pa\n1,2\n", {":2", "no unit"}},
           {"t,f,n\n0,1,\"a\nb\"\n1,x\n", {":4", "'x'"}},
           {"0,1\n1,2\n2\n", {":3", "columns"}},
           {"0,1\n1,2\n2 3\n", {":3", "columns"}},
           {"0,1\n1,2\nl0,3\n", {":3", "'l0'"}},
           {"0,1\n1,2\nNaN,3\n", {":3", "'NaN'"}},
           {"0,1\nEND,\n1,2\n", {":2", "columns"}},
           {"0 950\n1 1 300\n", {":2", "thousands"}},
           {"0,1 250\n1,1 300\n", {":1", "thousands"}},
           {"0  1  7\n1     8\n", {":2", "fill every column"}},
           {"\"t\" \"f\"\n\"1\" 0 5\n\"2\" 9 6\n", {":1", "one column more"}},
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
