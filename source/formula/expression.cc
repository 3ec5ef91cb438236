#include <multirate/base/expression.h>

#include "base/text.h"
#include "formula/formula_parser.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace multirate {

using namespace internal;

namespace {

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
  std::string text = "the function";
  Formula formula; ///< Null for a function.
  Function function;
  std::mutex mutex; ///< A user's function need not be thread-safe.
  bool uses_space = true, uses_time = true, uses_arguments = false;

  void adopt(Formula tree) {
    formula = std::move(tree);
    uses_space = formula->uses_space;
    uses_time = formula->uses_time;
    uses_arguments = formula->uses_arguments;
  }

  double evaluate(const Coordinates &x, double t, const double *arguments) {
    double value = 0;
    if (!formula) {
      const std::lock_guard lock(mutex);
      value = function(x, t);
    } else if (!uses_arguments) {
      value = internal::evaluate(*formula, std::array{x[0], x[1], x[2], t}.data());
    } else {
      thread_local std::vector<double> variables;
      variables.assign({x[0], x[1], x[2], t});
      variables.insert(variables.end(), arguments, arguments + scope.arguments.size());
      value = internal::evaluate(*formula, variables.data());
    }
    const Range &range = scope.range;
    const bool inside = range.open ? value > range.lower && value < range.upper
                                   : value >= range.lower && value <= range.upper;
    if (!inside || !std::isfinite(value))
      refuse(value, x, t, arguments);
    return value;
  }

  [[noreturn]] void refuse(double value, const Coordinates &x, double t,
                           const double *arguments) const {
    std::string place = uses_space ? " at " + describe(x, scope.dimension) : "";
    if (uses_time)
      place += " at t = " + to_text(t, 6);
    for (std::size_t i = 0; uses_arguments && i < scope.arguments.size(); ++i)
      place += ", " + scope.arguments[i] + " = " + to_text(arguments[i], 6);
    if (std::isfinite(value))
      throw InputError(scope.origin, "the value is " + to_text(value, 6) + place + ". It must be " +
                                         requirement(scope.range) + ".");
    throw InputError(scope.origin, text + " gives " + (std::isnan(value) ? "NaN" : "infinity") +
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
  self.adopt(parse_formula(formula, scope));
  self.scope = {scope.dimension, scope.time, {}, scope.arguments, scope.range, scope.origin};
  self.text = quote(formula);
  if (self.formula->op == Node::Op::number)
    constant_ = self.evaluate({}, 0, nullptr);
}

double Expression::operator()(const Coordinates &x, double t, const double *arguments) const {
  if (constant_)
    return *constant_;
  if (implementation_->uses_arguments && arguments == nullptr)
    throw InputError(origin(), "this value may not depend on the solution here.");
  return implementation_->evaluate(x, t, arguments);
}

const Formula &Expression::formula() const {
  static const Formula none;
  return implementation_ ? implementation_->formula : none;
}

Expression Expression::factor(Formula part) const {
  Expression result;
  result.implementation_ = std::make_shared<Implementation>();
  result.implementation_->scope = implementation_->scope;
  result.implementation_->scope.range = {};
  result.implementation_->text = implementation_->text;
  result.implementation_->adopt(std::move(part));
  result.constant_.reset();
  return result;
}

Expression Expression::times(const Expression &other) const {
  const auto tree = [](const Expression &e) {
    return e.constant() ? number(*e.constant()) : e.formula();
  };
  if (constant_ && other.constant_)
    return *constant_ * *other.constant_;
  if (!tree(*this) || !tree(other))
    return Expression(
        [a = *this, b = other](const Coordinates &x, double t) { return a(x, t) * b(x, t); },
        depends_on_time() || other.depends_on_time());
  return (implementation_ ? *this : other)
      .factor(make(Node::Op::multiply, tree(*this), tree(other)));
}

double Expression::limit(const Coordinates &x, double t, double margin) const {
  const double value = (*this)(x, t);
  if (margin == 0 || !depends_on_time() || (formula() && !formula()->may_jump))
    return value;
  const double near = (*this)(x, t + margin);
  const double change = near - (*this)(x, t + 2 * margin);
  constexpr double steeper = 10;      // a smooth function changes alike over both margins
  constexpr double round_off = 1e-14; // of the value, for a function that is flat there
  const bool jumps =
      std::abs(value - near) > steeper * std::abs(change) + round_off * std::abs(near);
  return jumps ? near + change : value;
}

bool Expression::depends_on_space() const { return implementation_ && implementation_->uses_space; }

bool Expression::depends_on_time() const { return implementation_ && implementation_->uses_time; }

std::size_t Expression::n_arguments() const {
  return implementation_ && implementation_->uses_arguments
             ? implementation_->scope.arguments.size()
             : 0;
}

std::string Expression::origin() const {
  return implementation_ ? implementation_->scope.origin : "";
}

} // namespace multirate
