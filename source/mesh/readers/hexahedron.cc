#include "mesh/readers/hexahedron.h"

#include "algebra/coordinates.h"

#include <algorithm>

namespace multirate::internal {
namespace {

/// After a step of Newton's method in the unit cube that is this short, the next is round-off.
constexpr double last_step = 1e-7;
constexpr int most_steps = 20;

} // namespace

Hexahedron::Hexahedron(const std::vector<Coordinates> &vertices, const std::vector<int> &corners)
    : first_(vertices[corners[0]]) {
  for (std::size_t i = 0; i < offsets_.size(); ++i)
    offsets_[i] = vertices[corners[i]] - first_;
}

const std::vector<Coordinates> &Hexahedron::unit_corners() {
  static const std::vector<Coordinates> corners{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                                {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
  return corners;
}

Coordinates Hexahedron::offset(const Coordinates &unit, int along) const {
  Coordinates sum{};
  for (std::size_t i = 1; i < offsets_.size(); ++i) {
    const Coordinates &corner = unit_corners()[i];
    double weight = 1;
    for (int d = 0; d < 3; ++d) {
      const double slope = 2 * corner[d] - 1;
      weight *= d == along ? slope : 1 - corner[d] + slope * unit[d];
    }
    sum = sum + weight * offsets_[i];
  }
  return sum;
}

Coordinates Hexahedron::map(const Coordinates &unit) const { return first_ + offset(unit); }

bool Hexahedron::holds(const Coordinates &x, double slack) const {
  Coordinates unit{0.5, 0.5, 0.5};
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    const Coordinates miss = x - first_ - offset(unit);
    const std::array<Coordinates, 3> e{offset(unit, 0), offset(unit, 1), offset(unit, 2)};
    const double volume = inner(e[0], cross(e[1], e[2]));
    if (!(std::abs(volume) > 0))
      return false;
    Coordinates step{};
    for (int d = 0; d < 3; ++d) // Cramer's rule
      step[d] = inner(miss, cross(e[(d + 1) % 3], e[(d + 2) % 3])) / volume;
    unit = unit + step;
    if (length(step) < last_step)
      return std::all_of(unit.begin(), unit.end(),
                         [&](double s) { return s >= -slack && s <= 1 + slack; });
  }
  return false;
}

} // namespace multirate::internal
