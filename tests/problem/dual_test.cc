// The derivatives of Dual against central differences.
#include <multirate/problem/spectral.h>

#include <gtest/gtest.h>

TEST(Dual, HasTheDerivativeOfEveryOperation) {
  using namespace multirate;
  const auto f = [](const auto &x, const auto &y) {
    auto sum =
        x * y - x / y + (2 - x) * (y - 3) + 4 / x + y / 5 + (1 + x) * -y + abs(x - 2) * sqrt(y);
    sum += exp(x) * log(y) + sin(x) * cos(y) + tan(x) * atan(y) + sinh(x) * cosh(y) + tanh(x * y);
    sum -= pow(x, 2.5) + pow(3.0, y) + pow(y, x) + min(x, y) + 2 * max(x, y);
    sum *= x;
    return sum /= y;
  };
  const Dual<2> result = f(Dual<2>(0.7, 0), Dual<2>(1.3, 1));
  const double h = 1e-6;
  EXPECT_NEAR(result.value(), f(0.7, 1.3), 1e-14);
  EXPECT_NEAR(result.derivative(0), (f(0.7 + h, 1.3) - f(0.7 - h, 1.3)) / (2 * h), 1e-7);
  EXPECT_NEAR(result.derivative(1), (f(0.7, 1.3 + h) - f(0.7, 1.3 - h)) / (2 * h), 1e-7);
}

namespace dual_test {

using namespace multirate;

template <typename Function>
void expect_slopes(const char *name, const Function &f) {
  constexpr double h = 1e-6;
  const Dual<2> result = f(Dual<2>(0.7, 0), Dual<2>(1.6, 1));
  EXPECT_NEAR(result.value(), f(0.7, 1.6), 1e-13) << name;
  EXPECT_NEAR(result.derivative(0), (f(0.7 + h, 1.6) - f(0.7 - h, 1.6)) / (2 * h), 1e-7) << name;
  EXPECT_NEAR(result.derivative(1), (f(0.7, 1.6 + h) - f(0.7, 1.6 - h)) / (2 * h), 1e-7) << name;
}

#define EXPECT_SLOPES(formula)                                                                     \
  expect_slopes(#formula, [](const auto &x, const auto &y) { return (formula); })

TEST(Dual, HasTheRestOfCmath) {
  EXPECT_SLOPES(asin(x) * acosh(y) + acos(x) * asinh(y) + atanh(x / y));
  EXPECT_SLOPES(exp2(x) * expm1(y) + log2(x) * log10(y) + log1p(x * y) + cbrt(x - y));
  EXPECT_SLOPES(erf(x) * erfc(y) + tgamma(x) * lgamma(y) + tgamma(-x) + lgamma(50 * x) / 50);
  EXPECT_SLOPES(hypot(x, y) + hypot(x, y, x * y) + hypot(x, 2.0) + atan2(x, -y) + atan2(1.0, y));
  EXPECT_SLOPES(x * floor(y) + x * ceil(y) + y * round(x) + x * trunc(y) + x * rint(y));
  EXPECT_SLOPES(fmod(y, x) + remainder(3 * y, x) + ldexp(x, 3) + fma(x, y, x));
  EXPECT_SLOPES(fabs(x - y) + fmin(x, y) + 2 * fmax(x, y) + fdim(y, x) + copysign(x, -y));
  EXPECT_TRUE(isfinite(Dual<1>(1)) && isnan(log(Dual<1>(-1))) && isinf(1 / Dual<1>(0)));
}

/// With the principal values 4, 1 and 1 at the x and y of expect_slopes(), if `gap` is 0.
template <typename Number>
dealii::SymmetricTensor<2, 3, Number> strain_of(const Number &x, const Number &y, double gap) {
  dealii::SymmetricTensor<2, 3, Number> strain;
  strain[0][0] = 1.3 + x + gap;
  strain[1][1] = Number(2);
  strain[2][2] = Number(2);
  strain[0][1] = y - 0.6;
  strain[0][2] = x * y - 0.12;
  strain[1][2] = Number(1);
  return strain;
}

TEST(Dual, HasTheEigenvaluesOfAStrain) {
  for (const int i : {0, 1, 2})
    expect_slopes("3D", [i](auto x, auto y) { return eigenvalues(strain_of(x, y, 1))[i]; });
  dealii::SymmetricTensor<2, 2, Dual<2>> plane;
  plane[0][0] = Dual<2>(6, 0);
  plane[0][1] = Dual<2>(4, 1);
  const auto values = eigenvalues(plane); // 3 ± 5
  EXPECT_NEAR(values[0].value(), 8, 1e-14);
  EXPECT_NEAR(values[0].derivative(0), 0.8, 1e-14);
  EXPECT_NEAR(values[1].derivative(1), -0.8, 1e-14);
}

TEST(Dual, AFunctionOfAStrainHasItsSlopeWhereEigenvaluesCoincide) {
  const auto cubes = [](auto values) {
    for (auto &value : values)
      value = value * value * value / 10;
    return values;
  };
  for (const double gap : {1.0, 0.0})
    for (int k = 0; k < 6; ++k)
      expect_slopes("cube", [&](const auto &x, const auto &y) {
        return map_eigenvalues(strain_of(x, y, gap), cubes).access_raw_entry(k);
      });
}

} // namespace dual_test
