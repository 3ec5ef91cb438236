#include "formula/enclosure.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

using Op = Node::Op;

constexpr Interval everything{-HUGE_VAL, HUGE_VAL};

double least_of(Interval x) { return std::max({x.lower, -x.upper, 0.0}); }
Interval hull(Interval a, Interval b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}
/// Zero times infinity is zero here.
double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

Enclosure negated(const Enclosure &a) {
  return {{-a.range.upper, -a.range.lower}, a.bend, a.rough};
}

Enclosure sum(const Enclosure &a, const Enclosure &b) {
  return {{a.range.lower + b.range.lower, a.range.upper + b.range.upper},
          a.bend + b.bend,
          a.rough + b.rough};
}

Enclosure product(const Enclosure &a, const Enclosure &b) {
  const auto [lower, upper] =
      std::minmax({times(a.range.lower, b.range.lower), times(a.range.lower, b.range.upper),
                   times(a.range.upper, b.range.lower), times(a.range.upper, b.range.upper)});
  return {{lower, upper},
          times(a.range.size(), b.bend) + times(b.range.size(), a.bend) +
              times(a.range.width(), b.range.width()) / 4,
          times(a.range.size(), b.rough) + times(b.range.size(), a.rough)};
}

/// A function of `a` with the given range and Curve::wave_number.
Enclosure composed(const Enclosure &a, Interval range, double wave_number) {
  if (a.range.width() == 0 || range.width() == 0)
    return {range};
  const double slope = range.width() / a.range.width();
  // Beside a crest the range shrinks faster than the argument's.
  const double own =
      std::max(range.width() * wave_number / 8,
               std::min(range.width(), range.size() * wave_number * wave_number / 16));
  // An upper bound for the error of five Gauss points, which is 4e-7 at a wave number of 4.
  const double unresolved =
      wave_number <= smooth_wave_number ? 0 : std::min(1.0, std::pow(wave_number / 12, 6));
  return {range, slope * a.bend + own, times(slope, a.rough) + times(unresolved, range.width())};
}

Enclosure power(const Enclosure &a, double exponent) {
  const bool whole = exponent == std::floor(exponent);
  const Interval x{whole ? a.range.lower : std::max(a.range.lower, 0.0), a.range.upper};
  if (exponent == 0 || exponent == 1)
    return exponent == 0 ? Enclosure{{1, 1}} : a;
  if (exponent < 0 && x.holds(0))
    return composed(a, everything, HUGE_VAL);
  const auto [lower, upper] =
      std::minmax({std::pow(x.lower, exponent), std::pow(x.upper, exponent),
                   std::pow(std::clamp(0.0, x.lower, std::max(x.lower, x.upper)), exponent)});
  const double wave_number = whole && exponent > 0
                                 ? (exponent - 1) * x.width() / x.size()
                                 : (std::abs(exponent) + 2) * x.width() / least_of(x);
  return composed(a, {lower, upper},
                  exponent == 2 || exponent == 3 ? std::min(wave_number, smooth_wave_number)
                                                 : wave_number);
}

class Encloser {
public:
  Encloser(const Box &box, std::vector<Switch> &switches) : box_(box), switches_(switches) {}

  Enclosure operator()(const Node &node) {
    if (!node.a)
      return {node.op == Op::number ? Interval{node.number, node.number}
              : node.uses_arguments ? everything
                                    : box_[node.variable]};
    const std::size_t n_before = switches_.size();
    Enclosure result = of_operation(node);
    if (std::isnan(result.range.width()))
      result = {everything, HUGE_VAL, HUGE_VAL};
    const double width = result.range.width();
    if (width == 0) // then no switch below matters
      switches_.resize(n_before);
    result.bend = result.bend < width ? result.bend : width;
    result.rough = result.rough < width ? result.rough : width;
    result.crowded = crowded_;
    return result;
  }

private:
  /// Notes a switch whose level has this enclosure. Returns what it leaves rough of `amplitude`.
  double cut(const Node &node, const Enclosure &level, double threshold, double amplitude) {
    // Of the level's range. If it bends more, it may cross an edge of the box twice, unseen.
    constexpr double straight = 0.02;
    if (!(level.bend + level.rough <= straight * level.range.width()))
      return amplitude;
    switches_.push_back({node.a.get(), node.b.get(), threshold});
    return crowded_ != 0 ? times(rough_share(level), amplitude) : 0;
  }

  /// On what share of the box the sign of a value is in doubt. The rows of a table move a switch
  /// only within their range.
  double rough_share(const Enclosure &a) const {
    if (a.rough == 0)
      return 0;
    return crowded_ != 0 && a.rough < a.range.width() ? a.rough / a.range.width() : 1;
  }

  Enclosure of_operation(const Node &node) {
    const Enclosure a = (*this)(*node.a);
    if (node.op == Op::choose)
      return choose(node, a);
    const Enclosure b = node.b ? (*this)(*node.b) : Enclosure{};
    switch (node.op) {
    case Op::negate:
      return negated(a);
    case Op::add:
      return sum(a, b);
    case Op::subtract:
      return sum(a, negated(b));
    case Op::multiply:
      return product(a, b);
    case Op::divide:
      return quotient(a, b);
    case Op::power:
      return b.range.width() == 0 ? power(a, b.range.lower) : varying_power(a, b);
    case Op::min:
      return negated(larger(node, negated(a), negated(b)));
    case Op::max:
      return larger(node, a, b);
    case Op::abs:
      return absolute(node, a);
    case Op::floor:
      return floor(node, a);
    case Op::atan2:
      return angle(node, a, b);
    case Op::curve:
      return node.b ? map(node, {a, b, node.c ? (*this)(*node.c) : a}) : curve(node, a);
    default:
      return compare(node, sum(a, negated(b)));
    }
  }

  Enclosure choose(const Node &node, const Enclosure &condition) {
    if (!condition.range.holds(0) || condition.range.width() == 0)
      return (*this)(condition.range.holds(0) ? *node.c : *node.b);
    const Enclosure b = (*this)(*node.b);
    const Enclosure c = (*this)(*node.c);
    const Interval range = hull(b.range, c.range);
    return {range, std::max(b.bend, c.bend),
            std::max({times(rough_share(condition), range.width()), b.rough, c.rough})};
  }

  Enclosure compare(const Node &node, const Enclosure &difference) {
    const auto [lower, upper] = difference.range;
    if (lower == upper || lower > 0 || upper < 0) {
      const bool holds = lower == 0 ? node.op != Op::less : lower < 0 && node.op != Op::equal;
      return {holds ? Interval{1, 1} : Interval{0, 0}};
    }
    // Two sides are equal on a whole piece only if both are constant there.
    if (node.op == Op::equal)
      return {{0, 1}, 0, rough_share(difference)};
    return {{0, 1}, 0, cut(node, difference, 0, 1)};
  }

  static Enclosure quotient(const Enclosure &a, const Enclosure &b) {
    if (const double divisor = b.range.lower; b.range.width() == 0 && divisor != 0) {
      const auto [lower, upper] = std::minmax({a.range.lower / divisor, a.range.upper / divisor});
      return {{lower, upper}, a.bend / std::abs(divisor), a.rough / std::abs(divisor)};
    }
    return product(a, power(b, -1));
  }

  /// As exp(b log a).
  static Enclosure varying_power(const Enclosure &a, const Enclosure &b) {
    const Interval x{std::max(a.range.lower, 0.0), a.range.upper};
    const Enclosure exponent = product(
        b, composed(a, {std::log(x.lower), std::log(x.upper)}, 3 * x.width() / least_of(x)));
    const double top = std::exp(exponent.range.upper);
    return composed(exponent, {a.range.lower < 0 ? -HUGE_VAL : std::exp(exponent.range.lower), top},
                    exponent.range.width());
  }

  Enclosure larger(const Node &node, const Enclosure &a, const Enclosure &b) {
    if (a.range.lower >= b.range.upper || b.range.lower >= a.range.upper)
      return a.range.lower >= b.range.upper ? a : b;
    const Interval range{std::max(a.range.lower, b.range.lower),
                         std::max(a.range.upper, b.range.upper)};
    return {range, std::max(a.bend, b.bend),
            std::max({a.rough, b.rough, cut(node, sum(a, negated(b)), 0, range.width())})};
  }

  Enclosure absolute(const Node &node, const Enclosure &a) {
    const Interval range{least_of(a.range), a.range.size()};
    const bool turns = a.range.lower < 0 && a.range.upper > 0;
    return {range, a.bend, std::max(a.rough, turns ? cut(node, a, 0, range.width()) : 0)};
  }

  Enclosure floor(const Node &node, const Enclosure &a) {
    const Interval range{std::floor(a.range.lower), std::floor(a.range.upper)};
    return {range, 0, range.width() == 1 ? cut(node, a, range.upper, 1) : range.width()};
  }

  Enclosure angle(const Node &node, const Enclosure &y, const Enclosure &x) {
    const double distance = std::hypot(least_of(x.range), least_of(y.range));
    const double wave_number = 3 * (x.range.width() + y.range.width()) / distance;
    const double rough = wave_number <= smooth_wave_number && x.rough + y.rough == 0 ? 0 : 2 * M_PI;
    if (x.range.lower <= 0 && y.range.lower < 0 && y.range.upper >= 0) { // across the cut
      switches_.push_back({node.a.get(), nullptr, 0});
      return {{-M_PI, M_PI}, wave_number * wave_number / 16, rough};
    }
    const auto [lower, upper] = std::minmax(
        {std::atan2(y.range.lower, x.range.lower), std::atan2(y.range.lower, x.range.upper),
         std::atan2(y.range.upper, x.range.lower), std::atan2(y.range.upper, x.range.upper)});
    return {{lower, upper}, wave_number * wave_number / 16 + (x.bend + y.bend) / distance, rough};
  }

  Enclosure curve(const Node &node, const Enclosure &a) {
    Enclosure result = composed(a, node.curve->range(a.range), node.curve->wave_number(a.range));
    const std::vector<double> breaks = node.curve->breaks(a.range);
    if (breaks.size() == 1) {
      result.rough += cut(node, a, breaks[0], result.range.width());
    } else if (!breaks.empty()) {
      result.rough += result.range.width();
      crowded_ |= node.axes;
    }
    return result;
  }

  /// A map is sampled at the Gauss points in space, as a material is. Its kinks in time are found.
  Enclosure map(const Node &node, const std::array<Enclosure, 3> &x) {
    const Interval range = node.curve->range_in({x[0].range, x[1].range, x[2].range});
    Enclosure result{range, 0, 0};
    for (int k = 0; k < node.curve->n_arguments(); ++k) {
      const Enclosure along = composed(x[k], range, 0);
      result.bend += along.bend;
      result.rough += along.rough;
      if (std::array{node.a, node.b, node.c}[k]->uses_time &&
          !node.curve->breaks_along(k, x[k].range).empty())
        result.rough += range.width();
    }
    return result;
  }

  const Box &box_;
  std::vector<Switch> &switches_;
  unsigned int crowded_ = 0;
};

} // namespace

Enclosure enclose(const Node &formula, const Box &box, std::vector<Switch> *switches) {
  std::vector<Switch> unused;
  return Encloser(box, switches != nullptr ? *switches : unused)(formula);
}

} // namespace multirate::internal
