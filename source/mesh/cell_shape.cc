#include "mesh/cell_shape.h"

#include "mesh/tolerances.h"

#include <algorithm>
#include <cassert>
#include <utility>

namespace multirate::internal {
namespace {

using namespace dealii;

// These three are distances in the reference cell.
/// The projections have come to rest at round-off.
constexpr double projection_rest = 1e-14;
/// After a step of Newton's method that is this short, the next would be round-off.
constexpr double newton_rest = 1e-10;
/// A point so little outside counts as inside, for positions that are typed with eight digits.
constexpr double rim_width = 2e-8;

template <int dim>
struct Weight {
  double value = 1;
  Tensor<1, dim> gradient{};

  /// Multiplies by a function of one coordinate that is new to it.
  void times(int d, double factor, double slope) {
    gradient *= factor;
    gradient[d] = slope * value;
    value *= factor;
  }
};

/// The function that is 1 at a corner and 0 at the others.
template <int dim>
Weight<dim> corner_weight(bool simplex, int corner, const Point<dim> &unit) {
  Weight<dim> weight;
  if (simplex && corner > 0)
    return {unit[corner - 1], Point<dim>::unit_vector(corner - 1)};
  for (int d = 0; d < dim; ++d)
    if (simplex) {
      weight.value -= unit[d];
      weight.gradient[d] = -1;
    } else if ((corner >> d & 1) != 0) {
      weight.times(d, unit[d], 1);
    } else {
      weight.times(d, 1 - unit[d], -1);
    }
  return weight;
}

/// Calls `visit` with the quadratic function of each of CellShape::bulge_nodes() in turn.
template <int dim, typename Visit>
void for_each_bulge(bool simplex, const Point<dim> &unit, const Visit &visit) {
  for (int b = 1; simplex && b <= dim; ++b)
    for (int a = 0; a < b; ++a) {
      const Weight<dim> p = corner_weight(true, a, unit);
      const Weight<dim> q = corner_weight(true, b, unit);
      visit(Weight<dim>{4 * p.value * q.value, 4 * (p.value * q.gradient + q.value * p.gradient)});
    }
  for (int node = 0; !simplex && node < std::array{3, 9, 27}[dim - 1]; ++node) {
    Weight<dim> weight;
    for (int d = 0, rest = node; d < dim; ++d, rest /= 3) {
      const double s = unit[d];
      weight.times(d, std::array{(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)}[rest % 3],
                   std::array{4 * s - 3, 4 - 8 * s, 4 * s - 1}[rest % 3]);
    }
    visit(weight);
  }
}

/// The point of the reference cell that is nearest to `unit` in the norm |J ·|, by Dykstra's
/// projections onto the planes of its faces. `inverse` is J⁻¹.
template <int dim>
Point<dim> project(bool simplex, Point<dim> unit, const Tensor<2, dim> &inverse) {
  const Tensor<2, dim> metric = inverse * transpose(inverse);
  std::array<double, std::size_t{2} * dim> pushes{};
  for (int sweep = 0; sweep < 200; ++sweep) {
    double moved = 0;
    for (int face = 0; face < (simplex ? dim + 1 : 2 * dim); ++face) {
      const Weight<dim> inside =
          simplex ? corner_weight(true, face, unit)
                  : Weight<dim>{face % 2 == 0 ? unit[face / 2] : 1 - unit[face / 2],
                                (1 - 2 * (face % 2)) * Point<dim>::unit_vector(face / 2)};
      const Tensor<1, dim> direction = metric * inside.gradient;
      const double push = std::max(-pushes[face], -inside.value / (direction * inside.gradient));
      pushes[face] += push;
      unit += push * direction;
      moved += std::abs(push) * direction.norm();
    }
    if (moved < projection_rest)
      break;
  }
  return unit;
}

} // namespace

template <int dim>
auto CellShape<dim>::bulge_nodes(bool simplex) -> const std::vector<Point> & {
  static const auto nodes = [] {
    std::array<std::vector<Point>, 2> lists;
    for (int node = 0; node < std::array{3, 9, 27}[dim - 1]; ++node) {
      Point &unit = lists[0].emplace_back();
      for (int d = 0, rest = node; d < dim; ++d, rest /= 3)
        unit[d] = 0.5 * (rest % 3);
    }
    const CellShape shape{true};
    for (int b = 1; b <= dim; ++b)
      for (int a = 0; a < b; ++a)
        lists[1].push_back((shape.unit_corner(a) + shape.unit_corner(b)) / 2);
    return lists;
  }();
  return nodes[simplex ? 1 : 0];
}

template <int dim>
auto CellShape<dim>::unit_corner(int corner) const -> Point {
  assert(corner >= 0 && corner < n_corners());
  Point unit;
  for (int d = 0; d < dim; ++d)
    unit[d] = simplex ? corner == d + 1 : corner >> d & 1;
  return unit;
}

template <int dim>
auto CellShape<dim>::unit_centre() const -> Point {
  Point unit;
  for (int d = 0; d < dim; ++d)
    unit[d] = simplex ? 1.0 / (dim + 1) : 0.5;
  return unit;
}

template <int dim>
auto CellShape<dim>::map(const Point &unit) const -> Mapped {
  // Differences from the first corner keep their digits far from the origin.
  Mapped mapped;
  const auto add = [&](const Weight<dim> &weight, const Tensor<1, dim> &offset) {
    mapped.point += weight.value * offset;
    mapped.jacobian += outer_product(offset, weight.gradient);
  };
  for (int corner = 1; corner < n_corners(); ++corner)
    add(corner_weight(simplex, corner, unit), corners[corner] - corners[0]);
  if (const Tensor<1, dim> *bulge = bulges)
    for_each_bulge(simplex, unit, [&](const Weight<dim> &weight) { add(weight, *bulge++); });
  mapped.point += corners[0];
  return mapped;
}

template <int dim>
auto CellShape<dim>::nearest(const Point &point) const -> Point {
  Point unit = unit_centre();
  for (int iteration = 0; iteration < 30; ++iteration) { // Newton's method, kept inside the cell
    const Mapped mapped = map(unit);
    if (determinant(mapped.jacobian) == 0)
      break;
    const Tensor<2, dim> inverse = invert(mapped.jacobian);
    const Point before =
        std::exchange(unit, project(simplex, unit + inverse * (point - mapped.point), inverse));
    if (unit.distance(before) <
        newton_rest + tolerances::double_digits * point.norm() * inverse.norm())
      break;
  }
  return unit;
}

template <int dim>
auto CellShape<dim>::unmap(const Point &point) const -> std::optional<Point> {
  const Point unit = nearest(point);
  const Mapped mapped = map(unit);
  const Tensor<2, dim> inverse = invert(mapped.jacobian);
  const double round_off = tolerances::double_digits * point.norm() * inverse.norm();
  return (inverse * (point - mapped.point)).norm() < rim_width + round_off ? std::optional(unit)
                                                                           : std::nullopt;
}

template <int dim>
bool CellShape<dim>::is_near(const Point &point, double share) const {
  std::pair<Point, Point> box{corners[0], corners[0]};
  for (int d = 0; d < dim; ++d) {
    double bulge = 0; // the quadratic functions add up to less than 2
    for (std::size_t i = 0; bulges != nullptr && i < bulge_nodes(simplex).size(); ++i)
      bulge = std::max(bulge, 2 * std::abs(bulges[i][d]));
    for (int corner = 0; corner < n_corners(); ++corner) {
      box.first[d] = std::min(box.first[d], corners[corner][d] - bulge);
      box.second[d] = std::max(box.second[d], corners[corner][d] + bulge);
    }
  }
  const double rim = share * box.first.distance(box.second);
  for (int d = 0; d < dim; ++d)
    if (point[d] < box.first[d] - rim || point[d] > box.second[d] + rim)
      return false;
  return true;
}

template struct CellShape<1>;
template struct CellShape<2>;
template struct CellShape<3>;

} // namespace multirate::internal
