// A formula as a tree. Unlike the code of an expression library, a tree can be bounded on a box
// (enclosure.h) and taken apart (separation.h).
#pragma once

#include <array>
#include <memory>
#include <vector>

namespace multirate::internal {

struct Interval {
  double lower, upper;

  double width() const { return upper - lower; }
  /// The largest absolute value.
  double size() const { return -lower < upper ? upper : -lower; }
  bool holds(double x) const { return lower <= x && x <= upper; }
};

/// A function of one number, or a table of up to three.
class Curve {
public:
  virtual ~Curve() = default;
  virtual double value(double x) const = 0;
  /// Holds all its values on an interval.
  virtual Interval range(Interval x) const = 0;
  /// How far it is from a straight line on an interval: the k in a sin(k s), 0 < s < 1, that is as
  /// hard to integrate.
  virtual double wave_number(Interval x) const = 0;
  /// Where it has a kink or a jump, if strictly inside an interval: at most two such places.
  virtual std::vector<double> breaks(Interval /*x*/) const { return {}; }

  // With several arguments, these take the place of the others.
  virtual int n_arguments() const { return 1; }
  virtual double value_at(const std::array<double, 3> &x) const { return value(x[0]); }
  virtual Interval range_in(const std::array<Interval, 3> &x) const { return range(x[0]); }
  virtual std::vector<double> breaks_along(int /*argument*/, Interval x) const { return breaks(x); }
};

struct Node;
/// Nodes never change, so formulas share them.
using Formula = std::shared_ptr<const Node>;

/// The variables are x, y, z and t, then the arguments.
constexpr int time_variable = 3, first_argument = 4;

struct Node {
  enum class Op {
    number,
    variable,
    negate,
    add,
    subtract,
    multiply,
    divide,
    power,
    less,
    less_equal,
    equal,
    choose, ///< a ? b : c
    min,
    max,
    abs,
    floor,
    atan2,
    curve
  };

  Op op;
  Formula a{}, b{}, c{};
  double number = 0; ///< A number, or the Scope::slack of a comparison.
  int variable = 0;
  std::shared_ptr<const Curve> curve{};

  bool uses_space = false, uses_time = false, uses_arguments = false;
  unsigned int axes = 0; ///< A bit for each of x, y, z and t that it uses.
  bool may_jump = false;
  double size = 1; ///< How many nodes an evaluation may visit.
};

Formula number(double value);
Formula variable(int index);
/// Works out what needs no variable at once.
Formula make(Node node);
inline Formula make(Node::Op op, Formula a, Formula b = {}, Formula c = {}) {
  return make({op, std::move(a), std::move(b), std::move(c)});
}

/// `variables` holds x, y, z, t and the arguments that the formula uses.
double evaluate(const Node &formula, const double *variables);

} // namespace multirate::internal
