#include "formula/formula_functions.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace multirate::internal {
namespace {

using Op = Node::Op;
using Function = double (*)(double);

/// The distance of an interval from a number.
double gap(Interval x, double to) { return std::max({x.lower - to, to - x.upper, 0.0}); }

/// Rises or falls throughout its domain.
class Monotone : public Curve {
public:
  /// `scale` gives the length over which it bends, on an interval.
  Monotone(Function function, double (*scale)(Interval), Interval domain = {-HUGE_VAL, HUGE_VAL})
      : function_(function), scale_(scale), domain_(domain) {}

  double value(double x) const override { return function_(x); }
  Interval range(Interval x) const override {
    const double a = function_(std::clamp(x.lower, domain_.lower, domain_.upper));
    const double b = function_(std::clamp(x.upper, domain_.lower, domain_.upper));
    return {std::min(a, b), std::max(a, b)};
  }
  double wave_number(Interval x) const override { return x.width() / scale_(x); }

private:
  Function function_;
  double (*scale_)(Interval);
  Interval domain_;
};

/// A sine or a cosine, by the place of its first crest.
class Wave : public Curve {
public:
  Wave(Function function, double crest) : function_(function), crest_(crest) {}

  double value(double x) const override { return function_(x); }
  Interval range(Interval x) const override {
    const auto passes = [&](double phase) {
      return !(phase + 2 * M_PI * std::ceil((x.lower - phase) / (2 * M_PI)) > x.upper);
    };
    const double a = function_(x.lower);
    const double b = function_(x.upper);
    return {passes(crest_ + M_PI) ? -1 : std::min(a, b), passes(crest_) ? 1 : std::max(a, b)};
  }
  double wave_number(Interval x) const override { return x.width(); }

private:
  Function function_;
  double crest_;
};

class Tangent : public Curve {
public:
  double value(double x) const override { return std::tan(x); }
  Interval range(Interval x) const override {
    return to_pole(x) > 0 ? Interval{value(x.lower), value(x.upper)}
                          : Interval{-HUGE_VAL, HUGE_VAL};
  }
  double wave_number(Interval x) const override { return 3 * x.width() / to_pole(x); }

private:
  static double to_pole(Interval x) {
    const double pole = M_PI * (std::floor((x.lower + x.upper) / (2 * M_PI)) + 0.5);
    return gap(x, pole);
  }
};

// A singularity at a distance d is about as hard to integrate past as a wave of length 2 d.
double unit_scale(Interval /*x*/) { return 1; }
double from_zero(Interval x) { return gap(x, 0) / 3; }
double from_one(Interval x) { return std::min(gap(x, 1), gap(x, -1)) / 3; }
double from_imaginary(Interval x) { return std::hypot(gap(x, 0), 1) / 3; }
double bell_scale(Interval x) { return 1 / (2 + 2 * std::min(gap(x, 0), 6.0)); }

#define STANDARD(name) [](double x) { return std::name(x); }

const std::map<std::string, std::shared_ptr<const Curve>> &curves() {
  const auto monotone = [](Function f, double (*scale)(Interval),
                           Interval domain = {-HUGE_VAL, HUGE_VAL}) {
    return std::make_shared<Monotone>(f, scale, domain);
  };
  static const std::map<std::string, std::shared_ptr<const Curve>> all{
      {"sin", std::make_shared<Wave>(STANDARD(sin), M_PI / 2)},
      {"cos", std::make_shared<Wave>(STANDARD(cos), 0)},
      {"tan", std::make_shared<Tangent>()},
      {"asin", monotone(STANDARD(asin), from_one, {-1, 1})},
      {"acos", monotone(STANDARD(acos), from_one, {-1, 1})},
      {"atan", monotone(STANDARD(atan), from_imaginary)},
      {"sinh", monotone(STANDARD(sinh), unit_scale)},
      {"tanh", monotone(STANDARD(tanh), from_imaginary)},
      {"asinh", monotone(STANDARD(asinh), from_imaginary)},
      {"acosh", monotone(STANDARD(acosh), from_one, {1, HUGE_VAL})},
      {"atanh", monotone(STANDARD(atanh), from_one, {-1, 1})},
      {"exp", monotone(STANDARD(exp), unit_scale)},
      {"log", monotone(STANDARD(log), from_zero, {0, HUGE_VAL})},
      {"ln", monotone(STANDARD(log), from_zero, {0, HUGE_VAL})},
      {"log2", monotone(STANDARD(log2), from_zero, {0, HUGE_VAL})},
      {"log10", monotone(STANDARD(log10), from_zero, {0, HUGE_VAL})},
      {"sqrt", monotone(STANDARD(sqrt), from_zero, {0, HUGE_VAL})},
      {"erf", monotone(STANDARD(erf), bell_scale)},
      {"erfc", monotone(STANDARD(erfc), bell_scale)}};
  return all;
}

class Cosh : public Curve {
public:
  double value(double x) const override { return std::cosh(x); }
  Interval range(Interval x) const override {
    return {value(gap(x, 0)), value(std::max(-x.lower, x.upper))};
  }
  double wave_number(Interval x) const override { return x.width(); }
};

Formula of_curve(std::shared_ptr<const Curve> curve, const Formula &a) {
  return make({Op::curve, a, {}, {}, 0, 0, std::move(curve)});
}

Formula call_with_one(const std::string &name, const Formula &a) {
  static const std::map<std::string, std::string> reciprocals{
      {"cot", "tan"}, {"sec", "cos"}, {"csc", "sin"}};
  const auto floor_of = [](const Formula &x) { return make(Op::floor, x); };
  const auto minus = [](const Formula &x) { return make(Op::negate, x); };
  if (const auto curve = curves().find(name); curve != curves().end())
    return of_curve(curve->second, a);
  if (const auto inverse = reciprocals.find(name); inverse != reciprocals.end())
    return make(Op::divide, number(1), call_with_one(inverse->second, a));
  if (name == "cosh")
    return of_curve(std::make_shared<Cosh>(), a);
  if (name == "abs")
    return make(Op::abs, a);
  if (name == "floor")
    return floor_of(a);
  if (name == "ceil")
    return minus(floor_of(minus(a)));
  if (name == "rint")
    return floor_of(make(Op::add, a, number(0.5)));
  if (name == "sign")
    return make(Op::subtract, make(Op::less, number(0), a), make(Op::less, a, number(0)));
  if (name == "int") // halves go away from zero
    return make(Op::multiply, call_with_one("sign", a), call_with_one("rint", make(Op::abs, a)));
  return nullptr;
}

Formula call_with_two(const std::string &name, const Formula &a, const Formula &b) {
  if (name == "pow")
    return make(Op::power, a, b);
  if (name == "atan2")
    return make(Op::atan2, a, b);
  if (name == "mod")
    return make(Op::subtract, a, make(Op::multiply, b, make(Op::floor, make(Op::divide, a, b))));
  return nullptr;
}

} // namespace

Formula call(const std::string &name, const std::vector<Formula> &arguments) {
  static const std::map<std::string, Op> folds{
      {"min", Op::min}, {"max", Op::max}, {"sum", Op::add}, {"avg", Op::add}};
  if (const auto fold = folds.find(name); fold != folds.end()) {
    Formula result = arguments.at(0);
    for (std::size_t i = 1; i < arguments.size(); ++i)
      result = make(fold->second, result, arguments[i]);
    const auto n = static_cast<double>(arguments.size());
    return name == "avg" ? make(Op::divide, result, number(n)) : result;
  }
  if (arguments.size() == 2)
    return call_with_two(name, arguments[0], arguments[1]);
  return arguments.size() == 1 ? call_with_one(name, arguments[0]) : nullptr;
}

} // namespace multirate::internal
