// The rules for data on a cube, against integrals in closed form.
#include "formula/box_rule.h"
#include "formula/cubature.h"
#include "formula/formula_parser.h"
#include "formula/nodes.h"
#include "input/table.h"

#include <gtest/gtest.h>

#include <cmath>

namespace cubature_test {

using namespace multirate::internal;

const Box whole_cube{{{0, 1}, {0, 1}, {0, 1}, {0, 1}}};

/// Its axes are x, y, z and t, as far as it has them.
Cube unit_cube(int dimension, int n_points = 3) {
  return {dimension, {n_points, n_points, n_points, n_points}, [dimension](Event unit) {
            std::fill(unit.begin() + dimension, unit.end(), 0);
            return unit;
          }};
}

Datum datum_of(const Formula &formula) {
  return {formula.get(), [formula](const Event &at) { return evaluate(*formula, at.data()); }};
}

Formula parsed(const std::string &text) { return parse_formula(text, {}); }

/// By one box rule, cut at the formula's switches.
double by_box_rule(const std::string &text, int dimension, int n, const Box &box = whole_cube) {
  const Formula formula = parsed(text);
  const Cube cube = unit_cube(dimension);
  std::vector<Switch> switches;
  enclose(*formula, cube.bounds(box), &switches);
  double sum = 0;
  for_each_point(cube, box, switches, {n, n, n, n}, [&](const Event &unit, double weight) {
    sum += weight * evaluate(*formula, cube.map(unit).data());
  });
  return sum;
}

/// The cube's Gauss rule for a projection times x to a power.
double moment(const Projection &projection, const Cube &cube, int power = 0) {
  double sum = 0;
  for (std::size_t k = 0; k < projection.values.size(); ++k) {
    double term = projection.values[k];
    std::size_t rest = k;
    for (int d = 0; d < cube.dimension; rest /= cube.n_points[d++]) {
      const UnitRule &rule = gauss_rule(cube.n_points[d]);
      const std::size_t i = rest % cube.n_points[d];
      term *= rule.weights[i] * (d == 0 ? std::pow(rule.points[i], power) : 1);
    }
    sum += term;
  }
  return sum;
}

struct KnownIntegral {
  std::string formula;
  int dimension;
  double exact, tolerance; ///< The latter is relative.
};

TEST(BoxRule, IsExactToTheDegreeOfGaussAndNoFurther) {
  for (int n = 1; n <= 6; ++n) {
    const std::string odd = std::to_string(2 * n - 1);
    EXPECT_NEAR(by_box_rule("(x * y * z * t)^" + odd, 4, n) * std::pow(2 * n, 4), 1, 1e-13) << n;
    const double remainder =
        std::pow(std::tgamma(n + 1), 4) / ((2 * n + 1) * std::pow(std::tgamma(2 * n + 1), 2));
    EXPECT_NEAR(by_box_rule("x * x^" + odd, 1, n), 1.0 / (2 * n + 1) - remainder, 1e-15) << n;
  }
}

TEST(BoxRule, CoversOnlyItsBox) {
  const Box part{{{0.25, 0.5}, {0.5, 1}, {0, 1}, {0, 1}}};
  EXPECT_NEAR(by_box_rule("x * y", 2, 1, part), 3.0 / 32 * 3 / 8, 1e-16);
  EXPECT_NEAR(by_box_rule("x < 0.3", 2, 1, part), 0.05 * 0.5, 1e-16);
}

TEST(BoxRule, IsExactAcrossFlatKinksAndJumps) {
  for (const auto &[formula, dimension, exact, tolerance] : std::vector<KnownIntegral>{
           {"abs(x - 0.3)", 1, (0.09 + 0.49) / 2, 1e-14},
           {"if(x < 0.3, x^2, 2)", 1, 0.009 + 1.4, 1e-14},
           {"(x > 0.2) * (y < 0.7)", 2, 0.56, 1e-10},
           {"x + 2 * y < 0.8", 2, 0.16, 1e-14},
           {"max(0, 0.9 - x - y - z)", 3, std::pow(0.9, 4) / 24, 1e-14},
           {"x + y + z + t < 1.5", 4, (std::pow(1.5, 4) - 4 * std::pow(0.5, 4)) / 24, 1e-14}})
    EXPECT_NEAR(by_box_rule(formula, dimension, 3), exact, tolerance * exact) << formula;
}

TEST(BoxRule, KnowsWhichSwitchesMayMeetUnseen) {
  const auto cross = [](const std::string &text) {
    const Formula formula = parsed(text);
    std::vector<Switch> switches;
    enclose(*formula, whole_cube, &switches);
    return switches_cross(unit_cube(2), whole_cube, switches);
  };
  EXPECT_TRUE(cross("(x < y) * (x + y < 1)"));
  EXPECT_TRUE(cross("(x < y) * (x < 0.5)"));
  EXPECT_FALSE(cross("(x < 0.5) * (y < 0.5)"));
  EXPECT_FALSE(cross("(x < y) * (x > y - 0.1)"));
}

TEST(Cubature, LeavesAPolynomialOfItsOwnDegreeAsItIs) {
  const Cube cube = unit_cube(2);
  const Projection projection = project(datum_of(parsed("x^2 * (1 - y) + y^2")), cube);
  const std::vector<double> &points = gauss_rule(3).points;
  ASSERT_EQ(projection.values.size(), 9U);
  for (std::size_t k = 0; k < 9; ++k) {
    const double x = points[k % 3];
    const double y = points[k / 3];
    EXPECT_NEAR(projection.values[k], x * x * (1 - y) + y * y, 1e-14);
  }
}

TEST(Cubature, KeepsTheMomentsOfAJump) {
  for (const int dimension : {1, 2, 3}) {
    const Cube cube = unit_cube(dimension, 4);
    const Projection projection = project(datum_of(parsed("x < 0.3")), cube);
    for (int power = 0; power < 4; ++power)
      EXPECT_NEAR(moment(projection, cube, power), std::pow(0.3, power + 1) / (power + 1), 1e-14);
  }
}

TEST(Cubature, ResolvesPeaksWavesAndCurvedJumps) {
  for (const auto &[formula, dimension, exact, tolerance] :
       std::vector<KnownIntegral>{{"exp(-((x - 0.37) / 1e-6)^2)", 1, 1e-6 * std::sqrt(M_PI), 1e-9},
                                  {"sin(200 * x)^2", 1, 0.5 - std::sin(400.0) / 800, 1e-12},
                                  {"floor(10.5 * x)", 1, (45 + 5) / 10.5, 1e-12},
                                  {"sqrt(x)", 1, 2.0 / 3, 1e-12},
                                  {"x^2 + y^2 < 0.64", 2, 0.16 * M_PI, 1e-6},
                                  {"(x < y) * (x + y < 0.9)", 2, 0.81 / 4, 1e-7},
                                  {"exp(-1e4 * ((x - 0.4)^2 + (y - 0.7)^2))", 2, 1e-4 * M_PI, 1e-6},
                                  {"x^2 + y^2 + z^2 < 0.64", 3, 0.512 * M_PI / 6, 1e-4}}) {
    const Cube cube = unit_cube(dimension);
    const Projection projection = project(datum_of(parsed(formula)), cube);
    EXPECT_NEAR(moment(projection, cube), exact, tolerance * exact) << formula;
    EXPECT_TRUE(projection.accurate) << formula;
  }
}

TEST(Cubature, FindsTheJumpOfAFunctionThatItCanOnlySample) {
  const Datum step{nullptr, [](const Event &at) { return at[0] < 0.3 ? 2.0 : 1.0; }};
  EXPECT_FALSE(is_plain(step, unit_cube(1)));
  EXPECT_NEAR(moment(project(step, unit_cube(1)), unit_cube(1)), 1.3, 1e-7);
}

TEST(Cubature, FollowsAWaterLevelThroughManyRows) {
  for (const int n_rows : {100, 1000}) {
    std::vector<Table::Row> rows{{0, 0.5}};
    double wetted = 0;
    double thrust = 0;
    for (int i = 1; i <= n_rows; ++i) {
      const double a = rows.back().value;
      const double b = 0.5 + 0.4 * std::sin(6.0 * i / n_rows);
      rows.push_back({1.0 * i / n_rows, b});
      wetted += (a + b) / 2 / n_rows;
      thrust += (a * a + a * b + b * b) / 6 / n_rows;
    }
    multirate::Scope scope;
    scope.tables["level"] = std::make_shared<Table>(rows);
    for (const int dimension : {2, 3}) {
      Cube cube = unit_cube(dimension);
      cube.map = [=](const Event &s) { return Event{0, s[0], 0, s[dimension - 1]}; };
      for (const auto &[text, exact] : {std::pair{"max(0, level(t) - y)", thrust},
                                        {"if(y < level(t), level(t) - y, 0)", thrust},
                                        {"y < level(t) && t >= 0", wetted}}) {
        const Projection projection = project(datum_of(parse_formula(text, scope)), cube);
        EXPECT_TRUE(projection.accurate) << text << ", " << n_rows << ", " << dimension;
        EXPECT_NEAR(moment(projection, cube), exact, 1e-7) << text << ", " << n_rows;
      }
    }
  }
}

TEST(Cubature, OwnsUpToWhatItCannotResolve) {
  EXPECT_TRUE(project(datum_of(parsed("1 / sqrt(x)")), unit_cube(1)).accurate);
  EXPECT_FALSE(project(datum_of(parsed("1 / abs(x - 0.3)")), unit_cube(1)).accurate);
  EXPECT_FALSE(project(datum_of(parsed("1 / (x - 0.3)^2")), unit_cube(1)).accurate);
  EXPECT_FALSE(project(datum_of(parsed("sin(1e5 * x * y)")), unit_cube(2)).accurate);
  EXPECT_FALSE(project(datum_of(parsed("sin(300 * (x + y + z)) > 0")), unit_cube(3)).accurate);
}

TEST(Cubature, WhatItCallsPlainHasSevenDigits) {
  int n_plain = 0;
  for (int n = 2; n <= 5; ++n)
    for (int halvings = 0; halvings < 12; ++halvings)
      if (const double k = std::ldexp(16, -halvings);
          is_plain(*parsed("exp(" + std::to_string(k) + " * x)"), whole_cube, n)) {
        const double typed = std::stod(std::to_string(k));
        const double exact = std::expm1(typed) / typed;
        EXPECT_NEAR(by_box_rule("exp(" + std::to_string(k) + " * x)", 1, n), exact, 1e-7 * exact);
        ++n_plain;
      }
  EXPECT_GT(n_plain, 20);
  EXPECT_FALSE(is_plain(*parsed("abs(x - 0.999)"), whole_cube, 5));
}

} // namespace cubature_test
