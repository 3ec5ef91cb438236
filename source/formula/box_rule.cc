#include "formula/box_rule.h"

#include "formula/nodes.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace multirate::internal {
namespace {

/// Of a bracket. A smaller step no longer moves a zero in double precision.
constexpr double zero_resolution = 1e-15;
/// Of a box's width. A thinner piece is the round-off between two cuts that are one.
constexpr double thinnest_piece = 1e-14;
/// Of a piece. So far inside, a point is past the round-off in the place of a jump at its end.
constexpr double rim_of_a_jump = 1e-11;
/// Of a box's width, for the slope of a switch: local, and yet far above round-off.
constexpr double difference_step = 1e-3;
/// Of a cosine from 1. Only round-off may part a normal from the axis that it counts as.
constexpr double off_axis = 1e-12;
/// Of a cosine from 1. Switches within 0.08 degrees of each other leave no corner that matters.
constexpr double off_parallel = 1e-6;

/// The zero between two points at which `f` has opposite signs, by the Illinois method.
template <typename Function>
double zero_between(const Function &f, double a, double fa, double b, double fb) {
  const double resolution = zero_resolution * std::abs(b - a);
  for (int iteration = 0; iteration < 60; ++iteration) {
    const double step = fb * (b - a) / (fb - fa);
    if (!(std::abs(step) > resolution))
      break;
    const double value = f(b - step);
    if ((value < 0) != (fb < 0)) {
      a = b;
      fa = fb;
    } else {
      fa /= 2;
    }
    b -= step;
    fb = value;
  }
  return b;
}

class BoxRule {
public:
  BoxRule(const Cube &cube, const Box &box, const std::vector<Switch> &switches,
          const std::array<int, 4> &n, const std::function<void(const Event &, double)> &visit)
      : cube_(cube), box_(box), switches_(switches), n_(n), visit_(visit) {}

  /// Over the axes up to d, with the later ones as in `unit`.
  void integrate(int d, Event unit, double weight) const {
    if (d < 0) {
      visit_(unit, weight);
      return;
    }
    std::vector<double> ends{box_[d].lower, box_[d].upper};
    for (int edge = 0; !switches_.empty() && edge < 1 << d; ++edge) {
      for (int e = 0; e < d; ++e)
        unit[e] = (edge >> e & 1) != 0 ? box_[e].upper : box_[e].lower;
      add_cuts(d, unit, ends);
    }
    std::sort(ends.begin(), ends.end());
    const UnitRule &rule = gauss_rule(n_[d]);
    for (std::size_t i = 1; i < ends.size(); ++i) {
      const double length = ends[i] - ends[i - 1];
      for (int q = 0; length > thinnest_piece * box_[d].width() && q < n_[d]; ++q) {
        unit[d] = ends[i - 1] + length * rule.points[q];
        integrate(d - 1, unit, weight * length * rule.weights[q]);
      }
    }
  }

private:
  /// Appends where the line along axis d crosses a switch. Between the cuts of the inner switches,
  /// an outer one is nearly linear.
  void add_cuts(int d, Event unit, std::vector<double> &all) const {
    std::vector<double> ends{box_[d].lower, box_[d].upper};
    for (const Switch &cut : switches_) {
      const auto level = [&](double s) {
        unit[d] = s;
        return cut.level(cube_.map(unit).data());
      };
      // An inner switch may make this one jump, so it is looked at from inside each piece.
      const double rim = cut.may_jump() ? rim_of_a_jump : 0;
      for (std::size_t i = ends.size() - 1; i > 0; --i) {
        const double a = ends[i - 1] + rim * (ends[i] - ends[i - 1]);
        const double b = ends[i] - rim * (ends[i] - ends[i - 1]);
        if (const double fa = level(a), fb = level(b); (fa < 0 && fb > 0) || (fa > 0 && fb < 0))
          ends.insert(ends.begin() + static_cast<long>(i),
                      std::clamp(zero_between(level, a, fa, b, fb), a, b));
      }
    }
    all.insert(all.end(), ends.begin() + 1, ends.end() - 1);
  }

  const Cube &cube_;
  const Box &box_;
  const std::vector<Switch> &switches_;
  const std::array<int, 4> &n_;
  const std::function<void(const Event &, double)> &visit_;
};

/// The unit normal of a switch in the box's own coordinates, or zero.
Event normal_of(const Switch &cut, const Cube &cube, const Box &box) {
  constexpr Event anywhere{0.4142, 0.5773, 0.4472, 0.6180};
  Event unit{};
  for (int d = 0; d < cube.dimension; ++d)
    unit[d] = box[d].lower + anywhere[d] * box[d].width();
  const double level = cut.level(cube.map(unit).data());
  Event normal{};
  for (int d = 0; d < cube.dimension; ++d) {
    Event moved = unit;
    moved[d] += difference_step * box[d].width();
    normal[d] = cut.level(cube.map(moved).data()) - level;
  }
  const double length =
      std::sqrt(std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0));
  for (double &entry : normal)
    entry = length > 0 ? entry / length : 0;
  return normal;
}

} // namespace

void for_each_point(const Cube &cube, const Box &box, const std::vector<Switch> &switches,
                    const std::array<int, 4> &n,
                    const std::function<void(const Event &, double)> &visit) {
  BoxRule(cube, box, switches, n, visit).integrate(cube.dimension - 1, {}, 1);
}

bool switches_cross(const Cube &cube, const Box &box, const std::vector<Switch> &switches) {
  if (cube.dimension < 2 || switches.size() < 2)
    return false;
  std::optional<Event> slanted;
  for (const Switch &cut : switches) {
    const Event normal = normal_of(cut, cube, box);
    const auto is_axis = [](double entry) { return std::abs(entry) > 1 - off_axis; };
    if (!slanted && normal != Event{} && std::none_of(normal.begin(), normal.end(), is_axis))
      slanted = normal;
  }
  return slanted && std::any_of(switches.begin(), switches.end(), [&](const Switch &cut) {
           const Event normal = normal_of(cut, cube, box);
           const double cosine =
               std::inner_product(normal.begin(), normal.end(), slanted->begin(), 0.0);
           return normal != Event{} && std::abs(cosine) < 1 - off_parallel;
         });
}

} // namespace multirate::internal
