// The number type with which residuals are differentiated.
#pragma once

#include <multirate/problem/dual_declaration.h>

#include <deal.II/base/template_constraints.h>

#include <array>
#include <cmath>

namespace multirate {

// A residual is called with both double and Dual, so it calls these without `std::`.
using std::abs, std::sqrt, std::exp, std::log, std::pow, std::sin, std::cos, std::tan, std::atan,
    std::sinh, std::cosh, std::tanh, std::asin, std::acos, std::atan2, std::asinh, std::acosh,
    std::atanh, std::exp2, std::expm1, std::log2, std::log10, std::log1p, std::cbrt, std::hypot,
    std::erf, std::erfc, std::tgamma, std::lgamma, std::floor, std::ceil, std::round, std::trunc,
    std::fmod, std::fabs, std::fmin, std::fmax, std::copysign, std::isfinite, std::isnan;

namespace internal {
/// The derivative of ln Γ, by its recurrence and its asymptotic series.
inline double digamma(double x) {
  if (x < 0)
    return digamma(1 - x) - M_PI / std::tan(M_PI * x);
  double sum = 0;
  while (x < 30)
    sum -= 1 / x++;
  const double y = 1 / (x * x);
  return sum + std::log(x) - 0.5 / x - y * (1.0 / 12 - y * (1.0 / 120 - y * (1.0 / 252 - y / 240)));
}
} // namespace internal

/// A value with its `n` derivatives.
///
/// It has the arithmetic and the comparisons of a double, `min` and `max`, and the functions of
/// `<cmath>`. Each operation is evaluated at once, so a lambda may return the result and `auto` may
/// hold it. Expression templates would dangle there.
template <int n>
class Dual {
public:
  /// A constant.
  Dual(double value = 0) : numbers_{} { numbers_[n] = value; }
  /// The independent variable with this index.
  Dual(double value, int index) : Dual(value) { numbers_[index] = 1; }

  /// The value.
  double value() const { return numbers_[n]; }
  /// The derivative with respect to an independent variable.
  double derivative(int index) const { return numbers_[index]; }

  /// @cond OPERATORS
  friend Dual operator+(const Dual &a, const Dual &b) {
    return each([&](int i) { return a.numbers_[i] + b.numbers_[i]; });
  }
  friend Dual operator-(const Dual &a, const Dual &b) {
    return each([&](int i) { return a.numbers_[i] - b.numbers_[i]; });
  }
  friend Dual operator*(const Dual &a, const Dual &b) {
    return chain(a.value() * b.value(), b.value(), a, a.value(), b);
  }
  friend Dual operator/(const Dual &a, const Dual &b) {
    const double quotient = a.value() / b.value();
    return chain(quotient, 1 / b.value(), a, -quotient / b.value(), b);
  }
  friend Dual operator+(Dual a, double b) {
    a.numbers_[n] += b;
    return a;
  }
  friend Dual operator-(const Dual &a, double b) { return a + -b; }
  friend Dual operator*(const Dual &a, double b) {
    return each([&](int i) { return a.numbers_[i] * b; });
  }
  friend Dual operator/(const Dual &a, double b) { return chain(a.value() / b, 1 / b, a); }
  friend Dual operator+(double a, const Dual &b) { return b + a; }
  friend Dual operator-(double a, const Dual &b) { return chain(a - b.value(), -1, b); }
  friend Dual operator*(double a, const Dual &b) { return b * a; }
  friend Dual operator/(double a, const Dual &b) {
    return chain(a / b.value(), -a / b.value() / b.value(), b);
  }
  friend Dual operator+(const Dual &a) { return a; }
  friend Dual operator-(const Dual &a) { return a * -1.0; }
  Dual &operator+=(const Dual &b) {
    for (int i = 0; i <= n; ++i)
      numbers_[i] += b.numbers_[i];
    return *this;
  }
  Dual &operator-=(const Dual &b) { return *this = *this - b; }
  Dual &operator*=(const Dual &b) { return *this = *this * b; }
  Dual &operator/=(const Dual &b) { return *this = *this / b; }

#define MULTIRATE_COMPARISON(op)                                                                   \
  friend bool operator op(const Dual &a, const Dual &b) { return a.value() op b.value(); }
#define MULTIRATE_FUNCTION(name, slope)                                                            \
  friend Dual name(const Dual &a) {                                                                \
    const double x = a.value();                                                                    \
    const double y = std::name(x);                                                                 \
    return chain(y, (slope), a);                                                                   \
  }
  // clang-format off
  MULTIRATE_COMPARISON(<) MULTIRATE_COMPARISON(<=) MULTIRATE_COMPARISON(==)
  MULTIRATE_COMPARISON(>) MULTIRATE_COMPARISON(>=) MULTIRATE_COMPARISON(!=)
  MULTIRATE_FUNCTION(abs, x < 0 ? -1 : 1)
  MULTIRATE_FUNCTION(exp, y)
  MULTIRATE_FUNCTION(log, 1 / x)
  MULTIRATE_FUNCTION(sin, std::cos(x))
  MULTIRATE_FUNCTION(cos, -std::sin(x))
  MULTIRATE_FUNCTION(tan, 1 + y * y)
  MULTIRATE_FUNCTION(atan, 1 / (1 + x * x))
  MULTIRATE_FUNCTION(sinh, std::cosh(x))
  MULTIRATE_FUNCTION(cosh, std::sinh(x))
  MULTIRATE_FUNCTION(tanh, 1 - y * y)
  MULTIRATE_FUNCTION(asin, 1 / std::sqrt(1 - x * x))
  MULTIRATE_FUNCTION(acos, -1 / std::sqrt(1 - x * x))
  MULTIRATE_FUNCTION(asinh, 1 / std::hypot(1.0, x))
  MULTIRATE_FUNCTION(acosh, 1 / std::sqrt(x * x - 1))
  MULTIRATE_FUNCTION(atanh, 1 / (1 - x * x))
  MULTIRATE_FUNCTION(exp2, y * M_LN2)
  MULTIRATE_FUNCTION(expm1, y + 1)
  MULTIRATE_FUNCTION(log2, M_LOG2E / x)
  MULTIRATE_FUNCTION(log10, M_LOG10E / x)
  MULTIRATE_FUNCTION(log1p, 1 / (1 + x))
  MULTIRATE_FUNCTION(erf, M_2_SQRTPI * std::exp(-x * x))
  MULTIRATE_FUNCTION(erfc, -M_2_SQRTPI * std::exp(-x * x))
  MULTIRATE_FUNCTION(tgamma, y * internal::digamma(x))
  MULTIRATE_FUNCTION(lgamma, internal::digamma(x))
  MULTIRATE_FUNCTION(fabs, x < 0 ? -1 : 1)
  MULTIRATE_FUNCTION(floor, 0) MULTIRATE_FUNCTION(ceil, 0) MULTIRATE_FUNCTION(round, 0)
  MULTIRATE_FUNCTION(trunc, 0) MULTIRATE_FUNCTION(rint, 0) MULTIRATE_FUNCTION(nearbyint, 0)
  MULTIRATE_FUNCTION(cbrt, x == 0 ? 0 : y / (3 * x))
  // The slope at zero counts as zero, so that a term such as |∇p| ∇p has its true Jacobian there.
  MULTIRATE_FUNCTION(sqrt, x == 0 ? 0 : 0.5 / y)
#undef MULTIRATE_COMPARISON
#undef MULTIRATE_FUNCTION
  friend Dual min(const Dual &a, const Dual &b) { return b < a ? b : a; }
  // clang-format on
  friend Dual max(const Dual &a, const Dual &b) { return a < b ? b : a; }
  friend Dual fmin(const Dual &a, const Dual &b) { return min(a, b); }
  friend Dual fmax(const Dual &a, const Dual &b) { return max(a, b); }
  friend Dual fdim(const Dual &a, const Dual &b) { return max(a - b, Dual()); }
  friend Dual fma(const Dual &a, const Dual &b, const Dual &c) { return a * b + c; }
  friend Dual ldexp(const Dual &a, int exponent) { return a * std::ldexp(1.0, exponent); }
  friend Dual copysign(const Dual &a, const Dual &b) { return signbit(a) == signbit(b) ? a : -a; }
  friend bool signbit(const Dual &a) { return std::signbit(a.value()); }
  friend bool isfinite(const Dual &a) { return std::isfinite(a.value()); }
  friend bool isinf(const Dual &a) { return std::isinf(a.value()); }
  friend bool isnan(const Dual &a) { return std::isnan(a.value()); }
  friend Dual fmod(const Dual &a, const Dual &b) {
    return chain(std::fmod(a.value(), b.value()), 1, a, -std::trunc(a.value() / b.value()), b);
  }
  friend Dual remainder(const Dual &a, const Dual &b) {
    const double y = std::remainder(a.value(), b.value());
    return chain(y, 1, a, (y - a.value()) / b.value(), b);
  }
  friend Dual hypot(const Dual &a, const Dual &b) {
    const double y = std::hypot(a.value(), b.value());
    return y == 0 ? Dual() : chain(y, a.value() / y, a, b.value() / y, b);
  }
  friend Dual hypot(const Dual &a, const Dual &b, const Dual &c) { return hypot(hypot(a, b), c); }
  friend Dual atan2(const Dual &a, const Dual &b) {
    const double square = a.value() * a.value() + b.value() * b.value();
    const double y = std::atan2(a.value(), b.value());
    return square == 0 ? Dual(y) : chain(y, b.value() / square, a, -a.value() / square, b);
  }
  friend Dual pow(const Dual &a, double b) {
    const double y = std::pow(a.value(), b);
    return b == 1 ? a : chain(y, a.value() == 0 ? 0 : b * y / a.value(), a);
  }
  friend Dual pow(double a, const Dual &b) {
    const double y = std::pow(a, b.value());
    return chain(y, a == 0 ? 0 : y * std::log(a), b);
  }
  friend Dual pow(const Dual &a, const Dual &b) {
    const Dual by_base = pow(a, b.value());
    return a > 0 ? chain(by_base.value(), 1, by_base, by_base.value() * std::log(a.value()), b)
                 : by_base;
  }
  /// @endcond

private:
  struct Unset {};
  explicit Dual(Unset /*tag*/) {}

  template <typename Entry>
  static Dual each(const Entry &entry) {
    Dual result{Unset()};
    for (int i = 0; i <= n; ++i)
      result.numbers_[i] = entry(i);
    return result;
  }

  /// A function's value, with its slope by each argument.
  static Dual chain(double value, double slope, const Dual &a) {
    Dual result = a * slope;
    result.numbers_[n] = value;
    return result;
  }
  static Dual chain(double value, double by_a, const Dual &a, double by_b, const Dual &b) {
    Dual result = each([&](int i) { return by_a * a.numbers_[i] + by_b * b.numbers_[i]; });
    result.numbers_[n] = value;
    return result;
  }

  std::array<double, n + 1> numbers_; ///< The derivatives, then the value.
};

/// The smaller number, for residuals.
inline double min(double a, double b) { return b < a ? b : a; }
/// The larger number, for residuals.
inline double max(double a, double b) { return a < b ? b : a; }

/// The value of a number, without its derivatives.
inline double value_of(double number) { return number; }
/// The value of a number, without its derivatives.
template <int n>
double value_of(const Dual<n> &number) {
  return number.value();
}

} // namespace multirate

/// @cond INTERNAL
template <int n>
multirate::Dual<n> std::sqrt(const multirate::Dual<n> &a) {
  return sqrt(a); // the friend
}

template <int n>
multirate::Dual<n> std::abs(const multirate::Dual<n> &a) {
  return abs(a);
}

template <int n>
struct dealii::EnableIfScalar<multirate::Dual<n>> {
  using type = multirate::Dual<n>;
};
/// @endcond
