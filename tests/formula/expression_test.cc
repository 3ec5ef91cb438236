#include "base/cache.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"
#include "support/program.h"

#include <multirate/base/expression.h>

#include <cmath>
#include <random>

using namespace multirate;
using namespace multirate::internal;
using support::refuses;

TEST(Expression, FollowsTheRulesOfArithmetic) {
  const Coordinates x{2, 3, 5};
  EXPECT_EQ(Expression("-x^2 + 2^3^2")(x), 508);
  EXPECT_EQ(Expression("if(x < 3 && y > 4 || t == 7, z, if(t > 0, 1, 0))")(x, 7), 5);
  EXPECT_DOUBLE_EQ(Expression("SIN(Pi / 6) * max(X, 1, y)")(x), 1.5);
  EXPECT_DOUBLE_EQ(Expression("log(exp(2)) + pow(4, .5) + erfc(0)")(x), 5);
  EXPECT_EQ(Expression("((x < 3) == (y < 4)) + max(x > 1, y > 9)")(x), 2);
  EXPECT_EQ(Expression("if(x > 5, sqrt(x - 5), 0)")(x), 0);
}

TEST(Expression, HidesNoUndefinedValue) {
  Scope scope;
  add_table(scope, "f", support::new_file("f.csv", "0,1\n1,2\n"));
  for (const char *formula :
       {"min(1, sqrt(x))", "min(sqrt(x), 1)", "if(sqrt(x), 1, 2)", "f(sqrt(x))"})
    EXPECT_TRUE(refuses([&] { Expression(formula, scope)({-1}); }, {"finite"})) << formula;
  EXPECT_EQ(Expression("max(0, sqrt(x))")({-1}), 0);
}

TEST(Expression, KeepsEveryDigit) {
  EXPECT_EQ(Expression("sqrt((3 - x) / 10)")({3}), 0);
  EXPECT_EQ(Expression("(0.5 && 1) + (0 || 0.25)")({}), 2);
  EXPECT_DOUBLE_EQ(Expression("asinh(x)")({-1e9}), std::asinh(-1e9));
  EXPECT_DOUBLE_EQ(Expression("atanh(x) + log2(8)")({1e-3}), std::atanh(1e-3) + 3);
}

TEST(Expression, HasEveryFunctionOfRelease10) {
  const std::map<std::string, double> values{
      {"int(-2.5)", -3},   {"rint(-2.5)", -2},    {"ceil(-2.5)", -2},  {"mod(-1, 3)", 2},
      {"sign(-4)", -1},    {"sum(1, 2, 3)", 6},   {"avg(1, 2, 3)", 2}, {"ln(1) + sec(0)", 1},
      {"0 ? 1 : 2", 2},    {"2^-1 * -2 - -1", 0}, {"2 != 3", 1},       {"atan2(0, 1)", 0},
      {"min(3, 1, 2)", 1}, {"cosh(0)", 1},        {"1 || 0 && 0", 1},  {"+1", 1}};
  for (const auto &[formula, value] : values)
    EXPECT_EQ(Expression(formula)({}), value) << formula;
}

TEST(Expression, MayHaveTheStatedLength) {
  std::string sum = "pi";
  while (sum.size() + 3 <= 4000)
    sum += "+pi";
  EXPECT_NEAR(Expression(sum)({}), 1333 * M_PI, 1e-9);
  EXPECT_TRUE(refuses([&] { Expression(sum + "+pi"); }, {"limit of 4000"}));
}

TEST(Expression, PrefersTheNameThatMatchesExactly) {
  Scope scope;
  scope.constants = {{"T", 10}, {"minus", -2}};
  EXPECT_EQ(Expression("t / T + MINUS^2", scope)({}, 5), 4.5);
}

TEST(Expression, KnowsWhatItDependsOn) {
  EXPECT_EQ(Expression("2e8 / 4").constant(), 5e7);
  EXPECT_FALSE(Expression("x").depends_on_time());
  EXPECT_FALSE(Expression("t").depends_on_space());
}

TEST(Expression, AVariableNeverMatchesAConstantOfAnotherCase) {
  std::string warning;
  Scope scope{1, true, {{"X", 5}, {"T", 10}, {"G", 2}}, {}, {}, "Key"};
  scope.warn = [&](const std::string &message) { warning += message; };
  EXPECT_EQ(Expression("if(x < X, t, 0) * G", scope)({1}, 3), 6);
  EXPECT_EQ(warning, "");
  EXPECT_EQ(Expression("g", scope)({}), 2);
  EXPECT_TRUE(support::holds(warning, {"Key", "'g'", "'G'"}));
  scope.time = false;
  EXPECT_TRUE(refuses([&] { Expression("1 + t", scope); }, {"may not depend on the time"}));
}

TEST(Expression, RefusesWhatIsAmbiguousOrMalformed) {
  const Scope scope{2, false, {}, {}, {}, "file:3: Key"};
  const std::map<std::string, std::string> causes{
      {"1,5e-13", "comma"},
      {"x = 1", "'=='"},
      {"sin(x", "not closed"},
      {"z", "no such axis"},
      {"1 < x + (y > 0) <= 2", "chained"},
      {"t", "no value"},
      {"2 m", "units"},
      {"1 +", "not a valid"},
      {"foo(1)", "not a valid"},
      {"if(1, 2)", "three"},
      {"1e999", "range"},
      {"1 / 0", "infinity"},
      {"1 2", "not a valid"},
      {std::string(100, '(') + "1" + std::string(100, ')'), "limit"}};
  for (const auto &cause : causes)
    EXPECT_TRUE(refuses([&] { Expression(cause.first, scope); }, {"file:3: Key", cause.second}));
}

TEST(Expression, SaysWhereItFails) {
  const Expression root("sqrt(x - 1)", {1, false, {}, {}, positive, "Key"});
  EXPECT_TRUE(refuses([&] { root({0.5}); }, {"NaN at (0.5)"}));
  EXPECT_TRUE(refuses([&] { root({1}); }, {"greater than 0"}));
}

TEST(Text, NumbersKeepAllTheirDigits) {
  std::mt19937 random(1);
  for (int i = 0; i < 1000; ++i) {
    const double value =
        std::ldexp(std::normal_distribution()(random), static_cast<int>(random() % 600) - 300);
    EXPECT_EQ(to_number(to_text(value)), value);
  }
}

TEST(Text, EncodingsAgree) {
  const std::string utf8 = "M\xC3\xBCll \xF0\x9F\x98\x80\n";
  EXPECT_EQ(decode("\xEF\xBB\xBF" + utf8), utf8);
  EXPECT_EQ(decode("M\xFCll\r\n"), "M\xC3\xBCll\n");
  EXPECT_EQ(decode(std::string("\xFF\xFEM\0\xFC\0l\0l\0 \0\x3D\xD8\x00\xDE\r\0", 18)), utf8);
  EXPECT_TRUE(same_word("M\xC3\x9CLL  x", "m\xC3\xBCll\tX "));
}

TEST(Memory, WhatNoMachineHoldsIsRefused) {
  EXPECT_NO_THROW(check_memory(1e15, 1e7, "this", "Split it."));
  EXPECT_TRUE(refuses([] { check_memory(1e15, 1, "this", "Split it."); },
                      {"this would need at least 1e+06 GB", "Split it."}));
}

TEST(Cache, DropsTheOldestIdleItemsButNoneInUse) {
  Cache<int, int> cache(2);
  int n_made = 0;
  const auto get = [&](int key) {
    return cache.get(key, [&] { return std::make_shared<int>(++n_made); });
  };
  const auto held = get(0);
  for (int key = 1; key <= 5; ++key)
    get(key);
  EXPECT_EQ(get(0), held);
  EXPECT_EQ(*get(4), 5);
  EXPECT_EQ(*get(1), 7);
}
