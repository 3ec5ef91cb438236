// Grids, dates and gaps in tables.
#include "support/program.h"

#include <multirate/base/expression.h>

#include <algorithm>
#include <numeric>
#include <random>

using namespace support;
using namespace multirate;

namespace {

Expression field_table(const std::string &bytes, const TableOptions &options,
                       const std::string &formula = "f(t)") {
  Scope scope;
  add_table_with(scope, "f", new_file("table.csv", bytes), options);
  return Expression(formula, scope);
}

Expression in_hours(const std::string &bytes, const std::string &origin = "") {
  return field_table(bytes, {{}, 1, 3600, origin});
}

double trilinear(double x, double y, double z) { return (1 + 2 * x) * (3 - y) * (z + 5) + x - z; }

} // namespace

TEST(GridTables, ShuffledRowsOfAnUnevenGridGiveATrilinearFunctionExactly) {
  Words rows;
  for (const double x : {-1.0, 0.25, 4.0})
    for (const double y : {0.0, 0.5, 1.0, 8.0})
      for (const double z : {-2.0, 2.0})
        rows.push_back(std::to_string(trilinear(x, y, z)) + "," + std::to_string(z) + "," +
                       std::to_string(x) + "," + std::to_string(y) + "\n");
  std::shuffle(rows.begin(), rows.end(), std::mt19937(1));
  const Expression f =
      field_table(std::accumulate(rows.begin(), rows.end(), std::string("k,z,x,y\n")),
                  {{"x", "y", "z", "k"}, 3}, "f(x, y, z)");
  EXPECT_NEAR(f({0.1, 0.7, -1.3}), trilinear(0.1, 0.7, -1.3), 1e-12);
  EXPECT_NEAR(f({3, 5, 2}), trilinear(3, 5, 2), 1e-12);
  EXPECT_NEAR(f({9, -1, 1}), trilinear(4, 0, 1), 1e-12); // constant beyond the grid
}

TEST(GridTables, AMissingOrRepeatedPointIsNamed) {
  const std::string three = "x;y;k\n0;0;1\n2,5;0;2\n0;7;3\n";
  const auto read = [](const std::string &bytes, const std::string &formula = "f(x, y)") {
    return field_table(bytes, {{}, 2, 0, "", {"-9999"}}, formula);
  };
  EXPECT_EQ(read(three + "2,5;7;6\n")({1.25, 3.5, 0}), 3);
  EXPECT_TRUE(refuses([&] { read(three); }, {"(2.5, 7)"}));
  EXPECT_TRUE(refuses([&] { read(three + "2,5;7;-9999\n"); }, {"(2.5, 7)"}));
  EXPECT_TRUE(refuses([&] { read(three + "2,5;7;6\n0;7;4\n"); }, {"two rows", "(0, 7)"}));
  EXPECT_TRUE(refuses([&] { read(three + "2,5;7;6\n", "f(x)"); }, {"argument"}));
}

TEST(GridTables, TheFirstArgumentMayBeADate) {
  const Expression f =
      field_table("2024-01-01,0,1\n2024-01-01,10,2\n2024-01-03,0,5\n2024-01-03,10,8\n",
                  {{}, 2, 86400}, "f(t, x)");
  EXPECT_DOUBLE_EQ(f({5, 0, 0}, 1), 4);
}

TEST(DatedTables, EverySpellingGivesTheSameHours) {
  // Across a leap day, the second row is 49.5 hours after the first.
  for (const std::string &bytes :
       Words{"2024-02-28 12:00,0\n2024-03-01 13:30,99\n",
             "2024-03-01T13:30:00Z,99\n2024-02-28T12:00:00Z,0\n",
             "2024-02-28T13:00:00+01:00,0\n2024-03-01T08:00:00.000-05:30,99\n",
             "2024/02/28 12:00:00,0\n2024/03/01 13:30:00,99\n",
             "Datum;Zeit;Pegel\n28.02.2024;12:00;0\n01.03.2024;13:30;99,0\n",
             "28.2.24 12:00\t0\n1.3.24 13:30\t99\n", "28/02/2024 12:00,0\n01/03/2024 13:30,99\n",
             "2/28/2024 12:00:00 PM,0\n3/1/2024 1:30:00 PM,99\n",
             "28-Feb-2024 12:00,0\n01-Mar-2024 13:30,99\n",
             "\"Feb 28, 2024 12:00\",0\n\"March 1, 2024 13:30\",99\n"}) {
    EXPECT_DOUBLE_EQ(in_hours(bytes)({}, 10), 20) << bytes;
    EXPECT_DOUBLE_EQ(in_hours(bytes)({}, 49), 98) << bytes;
  }
}

TEST(DatedTables, BlanksMaySeparateTheColumns) {
  EXPECT_DOUBLE_EQ(in_hours("date time level\n2024-02-28 12:00 0\n2024-03-01 13:30 99\n")({}, 10),
                   20);
}

TEST(DatedTables, CountFromTheirOrigin) {
  // The century from 1900 has 24 leap days, since 1900 itself had none.
  EXPECT_DOUBLE_EQ(in_hours("1900-01-01,0\n2000-01-01,36524\n")({}, 24 * 1000), 1000);
  EXPECT_DOUBLE_EQ(in_hours("1.2.2024,0\n2.2.2024,24\n", "2024-01-31 18:00")({}, 10), 4);
}

TEST(DatedTables, WhatIsAmbiguousOrImpossibleIsRefused) {
  EXPECT_TRUE(
      refuses([] { in_hours("01/02/2024,0\n01/03/2024,1\n"); }, {"day first", "2024-12-31"}));
  EXPECT_DOUBLE_EQ(in_hours("01/02/2024 0:00,0\n01/02/2024 4:00,8\n")({}, 1), 2); // both agree
  EXPECT_TRUE(refuses([] { in_hours("2023-02-28,0\n2023-02-29,1\n"); }, {":2", "no such day"}));
  EXPECT_TRUE(refuses([] { in_hours("2024-01-01,0\n2024-01-02,1\n", "noon"); }, {"Time origin"}));
  EXPECT_TRUE(refuses([] { field_table("2024-01-01,0\n2024-01-02,1\n", {}); }, {"Time unit"}));
  EXPECT_TRUE(refuses([] { in_hours("24-01-14,0\n24-01-15,1\n"); }, {"year first"}));
  EXPECT_TRUE(refuses([] { in_hours("0,0\n1,1\n"); }, {"no dates"}));
}

TEST(TableGaps, AreBridgedOnlyWhereTheyAreNamed) {
  const std::string bytes = "t,level\n0,1\n1,-9999.0\n2,NaN\n3,\n4,9\n";
  EXPECT_DOUBLE_EQ(field_table(bytes, {{}, 1, 0, "", {"-9999", "nan", "empty"}})({}, 1.5), 4);
  EXPECT_TRUE(refuses([&] { field_table(bytes, {{}, 1, 0, "", {"NaN"}}); }, {":5", "Missing"}));
  EXPECT_TRUE(refuses([] { field_table("0,NaN\n", {{}, 1, 0, "", {"NaN"}}); }, {"gaps"}));
}
