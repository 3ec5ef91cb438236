#include <multirate/base/expression.h>

#include "base/formula.h"
#include "base/text.h"

#include <multirate/base/error.h>

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace multirate {

using namespace internal;

namespace {

void define_functions(mu::Parser &parser) {
  parser.DefineFun(
      "pow", +[](double a, double b) { return std::pow(a, b); });
  parser.DefineFun(
      "mod", +[](double a, double b) { return a - b * std::floor(a / b); });
  parser.DefineFun(
      "floor", +[](double a) { return std::floor(a); });
  parser.DefineFun(
      "ceil", +[](double a) { return std::ceil(a); });
  parser.DefineFun(
      "int", +[](double a) { return std::round(a); });
  parser.DefineFun(
      "erf", +[](double a) { return std::erf(a); });
  parser.DefineFun(
      "erfc", +[](double a) { return std::erfc(a); });
  parser.DefineFun(
      "cot", +[](double a) { return 1 / std::tan(a); });
  parser.DefineFun(
      "sec", +[](double a) { return 1 / std::cos(a); });
  parser.DefineFun(
      "csc", +[](double a) { return 1 / std::sin(a); });
}

std::string requirement(const Range &range) {
  std::vector<std::string> parts;
  if (std::isfinite(range.lower))
    parts.push_back((range.open ? "greater than " : "at least ") + to_text(range.lower));
  if (std::isfinite(range.upper))
    parts.push_back((range.open ? "less than " : "at most ") + to_text(range.upper));
  return join(parts, " and ");
}

} // namespace

struct Expression::Implementation {
  Scope scope;
  std::string formula = "the function";
  Function function;
  mu::Parser parser;
  bool uses_space = true, uses_time = true, uses_arguments = false;

  std::mutex mutex; // guards the parser and its variables below
  Coordinates x{};
  double t = 0;
  std::vector<double> arguments;

  /// The three parts of if(c, a, b), if that is the whole formula and c depends on t alone. Loads
  /// are often switched so, and then most slabs need one branch only, which may be a constant.
  std::vector<Expression> switched;
  std::vector<double> last_times;
  const Expression *last_branch = nullptr;

  void find_switch(const std::string &text) {
    try {
      for (const std::string &part : parts_of_if(text))
        switched.emplace_back(part, switched.empty() ? Scope{0, true, scope.constants, {}, {}, ""}
                                                     : scope);
    } catch (const InputError &) { // c depends on more, or a branch that may never be used fails
      switched.clear();
    }
  }

  /// The branch that holds at all these times, or null.
  const Expression *branch(const std::vector<double> &times) {
    if (switched.empty() || times == last_times)
      return last_branch;
    const auto holds = [&](double time) { return switched[0]({}, time) != 0; };
    const std::size_t n = std::count_if(times.begin(), times.end(), holds);
    last_times = times;
    return last_branch = n > 0 && n < times.size() ? nullptr : &switched[n > 0 ? 1 : 2];
  }

  double evaluate() const {
    const double value = function ? function(x, t) : parser.Eval();
    const Range &range = scope.range;
    const bool inside = range.open ? value > range.lower && value < range.upper
                                   : value >= range.lower && value <= range.upper;
    if (!inside || !std::isfinite(value))
      refuse(value);
    return value;
  }

  [[noreturn]] void refuse(double value) const {
    std::string place = uses_space ? " at " + describe(x, scope.dimension) : "";
    if (uses_time)
      place += " at t = " + to_text(t, 6);
    for (std::size_t i = 0; uses_arguments && i < arguments.size(); ++i)
      place += ", " + scope.arguments[i] + " = " + to_text(arguments[i], 6);
    if (std::isfinite(value))
      throw InputError(scope.origin, "the value is " + to_text(value, 6) + place + ". It must be " +
                                         requirement(scope.range) + ".");
    throw InputError(scope.origin, formula + " gives " + (std::isnan(value) ? "NaN" : "infinity") +
                                       place + ". It must be finite: look for a division by " +
                                       "zero, or a root or logarithm of a negative number.");
  }
};

Expression::Expression(double value) : constant_(value) {
  if (!std::isfinite(value))
    throw InputError("a value is not finite.");
}

Expression::Expression(Function function, bool depends_on_time)
    : implementation_(std::make_shared<Implementation>()) {
  implementation_->function = std::move(function);
  implementation_->uses_time = depends_on_time;
}

Expression::Expression(const std::string &formula, const Scope &scope)
    : implementation_(std::make_shared<Implementation>()) {
  Implementation &self = *implementation_;
  const Translation translation = translate(formula, scope);
  const auto uses = [&](const std::string &name) { return translation.variables.count(name) > 0; };
  self.scope = scope;
  self.formula = quote(formula);
  self.uses_space = uses("x") || uses("y") || uses("z");
  self.uses_time = uses("t");
  self.uses_arguments = std::any_of(scope.arguments.begin(), scope.arguments.end(), uses);
  self.arguments.resize(scope.arguments.size());
  try {
    define_functions(self.parser);
    for (int d = 0; d < 3; ++d)
      self.parser.DefineVar(std::string(1, "xyz"[d]), &self.x[d]);
    self.parser.DefineVar("t", &self.t);
    for (std::size_t i = 0; i < scope.arguments.size(); ++i)
      self.parser.DefineVar(scope.arguments[i], &self.arguments[i]);
    self.parser.SetExpr(translation.text);
    self.parser.Eval(); // muParser finds syntax errors at the first evaluation
  } catch (const mu::ParserError &error) {
    const std::string token(trim(error.GetToken()));
    throw InputError(scope.origin,
                     self.formula + " is not a valid expression" +
                         (token.empty() ? "" : " near " + quote(token)) +
                         ". Check its operators, its function names and their arguments.");
  }
  if (translation.variables.empty())
    constant_ = self.evaluate();
  else if (self.uses_time)
    self.find_switch(formula);
}

double Expression::operator()(const Coordinates &x, double t, const double *arguments) const {
  if (constant_)
    return *constant_;
  Implementation &self = *implementation_;
  if (self.uses_arguments && arguments == nullptr)
    throw InputError(self.scope.origin, "this value may not depend on the solution here.");
  const std::lock_guard lock(self.mutex);
  self.x = x;
  self.t = t;
  if (self.uses_arguments)
    std::copy_n(arguments, self.arguments.size(), self.arguments.begin());
  return self.evaluate();
}

void Expression::add_values(const Coordinates &x, const std::vector<double> &times,
                            double *sums) const {
  if (!depends_on_time()) {
    const double value = (*this)(x);
    std::for_each_n(sums, times.size(), [value](double &sum) { sum += value; });
    return;
  }
  Implementation &self = *implementation_;
  const std::lock_guard lock(self.mutex);
  if (const Expression *branch = self.branch(times)) {
    branch->add_values(x, times, sums);
    return;
  }
  self.x = x;
  for (std::size_t i = 0; i < times.size(); ++i) {
    self.t = times[i];
    sums[i] += self.evaluate();
  }
}

bool Expression::depends_on_space() const { return implementation_ && implementation_->uses_space; }

bool Expression::depends_on_time() const { return implementation_ && implementation_->uses_time; }

std::size_t Expression::n_arguments() const {
  return implementation_ && implementation_->uses_arguments ? implementation_->arguments.size() : 0;
}

std::string Expression::origin() const {
  return implementation_ ? implementation_->scope.origin : "";
}

} // namespace multirate
