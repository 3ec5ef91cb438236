#include "formula/cubature.h"

#include "formula/box_rule.h"
#include "formula/nodes.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

/// What is asked of a projection, as shares of the integral of the datum's absolute value.
struct Demand {
  double aim;             ///< Cutting ends when the doubt is below this.
  double accepted;        ///< Up to this it counts as accurate, since the doubt is pessimistic.
  std::size_t most_boxes; ///< Cutting ends here too.
};
/// For one, two, and more dimensions. Each further one makes a digit cost far more boxes.
constexpr std::array<Demand, 3> demands{
    {{1e-12, 1e-4, 400'000}, {1e-7, 2e-2, 8000}, {1e-4, 2e-2, 3000}}};

/// Of Datum::scale. Where a datum is smaller, as in the tail of a peak, the aim refers to this.
constexpr double least_mass = 1e-4;
/// Of Datum::scale. An error below it is lost in the seven digits of the larger values elsewhere.
constexpr double unnoticed_error = 1e-8;
/// Of Datum::scale. A datum below it is round-off beside its larger values, whatever its shape.
constexpr double negligible_datum = 1e-13;
/// The relative error that the plain Gauss rule may leave.
constexpr double plain_error = 1e-7;
/// Of a datum's size. A rough part below it cannot touch the seven digits of the plain rule.
constexpr double negligible_roughness = 1e-9;
/// Of the range of samples. A C++ function that bends less is taken for smooth between them.
constexpr double smooth_bend = 0.01;
/// Of a box's width, from its centre. Samples stay off the faces, where a neighbour's jump may lie.
constexpr double sample_offset = 0.499;
/// Of the worst doubt. Boxes above it are split in one round, which saves sorting after each.
constexpr double nearly_worst = 0.1;
/// Of a variable's size. A smaller change across a box is the round-off of the map.
constexpr double least_change = 1e-14;
/// Of the cube's edge. Double precision has no centre for a narrower box.
constexpr double narrowest_box = 1e-15;
/// Of the cube's volume. In a smaller box its polynomials are flat enough for fewer points.
constexpr double small_box = 0.05;
/// Of the cube's edge. A switch so near to a face lies on it, but for round-off.
constexpr double rim_of_a_cube = 1e-13;

Event centre_of(const Box &box) {
  Event centre{};
  for (std::size_t d = 0; d < box.size(); ++d)
    centre[d] = (box[d].lower + box[d].upper) / 2;
  return centre;
}

/// A stand-in for enclose(), from the centre and two more points on each axis.
Enclosure sampled(const Datum &datum, const Cube &cube, const Box &part) {
  const Event centre = centre_of(part);
  const double middle = datum.value(cube.map(centre));
  Enclosure result{{middle, middle}};
  for (int d = 0; d < cube.dimension; ++d) {
    double sum = 0;
    for (const double side : {-sample_offset, sample_offset}) {
      Event unit = centre;
      unit[d] += side * part[d].width();
      const double value = datum.value(cube.map(unit));
      result.range = {std::min(result.range.lower, value), std::max(result.range.upper, value)};
      sum += value;
    }
    result.bend += std::abs(sum / 2 - middle) / 2;
  }
  if (const double size = result.range.size(); result.bend > smooth_bend * result.range.width())
    result.rough = size * std::min(1.0, std::pow(8 * result.bend / size, 3));
  return result;
}

bool has_seven_digits(const Enclosure &enclosure, int n_points) {
  constexpr double gauss_constant = 0.06; // in the rule's error, as a power of the relative bend
  return enclosure.bend == 0 ||
         gauss_constant * std::pow(enclosure.bend / enclosure.range.size(), n_points) < plain_error;
}

class Projector {
public:
  Projector(const Datum &datum, const Cube &cube) : datum_(datum), cube_(cube) {
    std::size_t size = 1;
    for (int d = 0; d < cube.dimension; ++d)
      size *= cube.n_points[d];
    moments_.resize(size);
  }

  Projection run() {
    const Demand &demand = demands[std::min(cube_.dimension, 3) - 1];
    add({{{0, 1}, {0, 1}, {0, 1}, {0, 1}}});
    while (
        !doubtful_.empty() && n_boxes_ < demand.most_boxes &&
        !(doubt() <= demand.aim * (mass() + least_mass * datum_.scale) && std::isfinite(doubt())))
      split_the_worst();
    const double left = doubt() + given_up_;
    const bool accurate =
        std::isfinite(left) && left <= demand.accepted * mass() + unnoticed_error * datum_.scale;
    for (const Part &part : doubtful_)
      integrate(part);
    return {values(), accurate};
  }

private:
  struct Part {
    Box box;
    bool is_slice = false; ///< Whether it may be far longer along some axes than along others.
    double volume = 1;
    Enclosure enclosure{};
    std::vector<Switch> switches{};
    double doubt = 0; ///< About the error that its rule may leave.
  };

  double doubt() const {
    double sum = 0;
    for (const Part &part : doubtful_)
      sum += part.doubt;
    return sum;
  }

  /// About the integral of the absolute value.
  double mass() const {
    double sum = mass_;
    for (const Part &part : doubtful_)
      sum += part.volume * part.enclosure.range.size();
    return sum;
  }

  void add(const Box &box, bool is_slice = false) {
    ++n_boxes_;
    Part part{box, is_slice};
    for (int d = 0; d < cube_.dimension; ++d)
      part.volume *= box[d].width();
    part.enclosure = datum_.formula != nullptr
                         ? enclose(*datum_.formula, cube_.bounds(box), &part.switches)
                         : sampled(datum_, cube_, box);
    constexpr double share_of_a_corner = 0.02; // about what the rule loses where switches meet
    part.doubt = part.volume * part.enclosure.rough;
    if (has_corner(part))
      part.doubt += share_of_a_corner * part.volume * part.enclosure.range.width();
    if (part.doubt > 0)
      doubtful_.push_back(std::move(part));
    else
      integrate(part);
  }

  /// The time is the outermost axis, so the rule finds where a row in time meets another switch.
  bool has_corner(const Part &part) const {
    if (!part.is_slice)
      return switches_cross(cube_, part.box, part.switches);
    std::vector<Switch> in_space;
    for (const Switch &cut : part.switches)
      if (cut.a->uses_space || cut.b != nullptr)
        in_space.push_back(cut);
    return switches_cross(cube_, part.box, in_space);
  }

  void split_the_worst() {
    std::sort(doubtful_.begin(), doubtful_.end(),
              [](const Part &a, const Part &b) { return a.doubt < b.doubt; });
    auto first = doubtful_.end() - 1;
    while (first != doubtful_.begin() &&
           (first - 1)->doubt >= nearly_worst * doubtful_.back().doubt)
      --first;
    const std::vector<Part> worst(std::make_move_iterator(first),
                                  std::make_move_iterator(doubtful_.end()));
    doubtful_.erase(first, doubtful_.end());
    for (const Part &part : worst)
      split(part);
  }

  void split(const Part &part) {
    const int longest =
        axis_to_split(part.box, datum_.formula != nullptr ? datum_.formula->axes : ~0U);
    if (longest < 0) {
      const double before = mass_;
      integrate(part);
      // So close to a pole there is next to no mass, if it has an integral at all.
      given_up_ += std::isfinite(part.doubt) ? part.doubt : mass_ - before;
      return;
    }
    const int across_rows =
        rows_are_to_blame(part) ? axis_to_split(part.box, part.enclosure.crowded) : -1;
    const int d = across_rows < 0 ? longest : across_rows;
    for (double Interval::*end : {&Interval::upper, &Interval::lower}) {
      Box half = part.box;
      half[d].*end = centre_of(part.box)[d];
      add(half, part.is_slice || d != longest);
    }
  }

  /// Whether most of the doubt would go if the tables with several rows in the box stood still.
  /// Slices then part n rows with n boxes, where cubes would take a power of n.
  bool rows_are_to_blame(const Part &part) const {
    if (part.enclosure.crowded == 0)
      return false;
    Box still = cube_.bounds(part.box);
    const Event centre = centre_of(still);
    for (unsigned int v = 0; v < still.size(); ++v)
      if ((part.enclosure.crowded >> v & 1U) != 0)
        still[v] = {centre[v], centre[v]};
    return part.volume * (part.enclosure.rough - enclose(*datum_.formula, still).rough) >=
           part.doubt / 2;
  }

  /// The longest among those along which one of the `used` variables changes, or -1.
  int axis_to_split(const Box &box, unsigned int used) const {
    const Event centre = cube_.map(centre_of(box));
    int best = -1;
    for (int d = 0; d < cube_.dimension; ++d) {
      Event unit = centre_of(box);
      unit[d] = box[d].upper;
      const Event end = cube_.map(unit);
      bool matters = false;
      for (unsigned int v = 0; v < end.size(); ++v)
        matters = matters || ((used >> v & 1U) != 0 &&
                              std::abs(end[v] - centre[v]) > least_change * std::abs(centre[v]));
      if (matters && box[d].width() > narrowest_box &&
          (best < 0 || box[d].width() > box[best].width()))
        best = d;
    }
    return best;
  }

  void integrate(const Part &part) {
    if (part.enclosure.range.size() == 0 && datum_.formula != nullptr)
      return;
    std::array<int, 4> n{};
    const bool easy = part.enclosure.bend == 0 && part.volume < small_box;
    for (int d = 0; d < cube_.dimension; ++d) {
      const bool fewer = easy && !(part.is_slice && part.box[d].width() > small_box);
      n[d] = cube_.dimension == 1 ? cube_.n_points[d] + 5
                                  : std::max(easy ? 3 : 5, cube_.n_points[d] - (fewer ? 1 : 0));
    }
    for_each_point(cube_, part.box, part.switches, n, [&](const Event &unit, double weight) {
      if (const double share = weight * datum_.value(cube_.map(unit)); share != 0) {
        mass_ += std::abs(share);
        add_moments(unit, share);
      }
    });
  }

  /// Adds `share` times each Lagrange polynomial of the Gauss points.
  void add_moments(const Event &unit, double share) {
    products_.assign(1, share);
    for (int d = 0; d < cube_.dimension; ++d) {
      const std::size_t n = products_.size();
      products_.resize(n * cube_.n_points[d]);
      const std::vector<double> &nodes = gauss_rule(cube_.n_points[d]).points;
      for (int i = cube_.n_points[d] - 1; i >= 0; --i) {
        const double factor = lagrange(nodes, i, unit[d]);
        for (std::size_t k = 0; k < n; ++k)
          products_[i * n + k] = factor * products_[k];
      }
    }
    for (std::size_t k = 0; k < moments_.size(); ++k)
      moments_[k] += products_[k];
  }

  /// These polynomials are orthogonal, and the square of each integrates to its weight.
  std::vector<double> values() const {
    std::vector<double> result = moments_;
    std::size_t stride = 1;
    for (int d = 0; d < cube_.dimension; stride *= cube_.n_points[d++]) {
      const std::vector<double> &weights = gauss_rule(cube_.n_points[d]).weights;
      for (std::size_t k = 0; k < result.size(); ++k)
        result[k] /= weights[k / stride % weights.size()];
    }
    return result;
  }

  const Datum &datum_;
  const Cube &cube_;
  std::vector<Part> doubtful_;
  std::vector<double> moments_, products_;
  double mass_ = 0, given_up_ = 0;
  std::size_t n_boxes_ = 0;
};

} // namespace

Box Cube::bounds(const Box &part) const {
  Box box;
  box.fill({HUGE_VAL, -HUGE_VAL});
  const int n = curved ? 3 : 2;
  const int n_samples = static_cast<int>(std::pow(n, dimension));
  for (int sample = 0; sample < n_samples; ++sample) {
    Event unit{};
    for (int d = 0, rest = sample; d < dimension; ++d, rest /= n)
      unit[d] = std::clamp(part[d].lower + part[d].width() * (rest % n) / (n - 1), rim_of_a_cube,
                           1 - rim_of_a_cube);
    const Event event = map(unit);
    for (std::size_t v = 0; v < box.size(); ++v)
      box[v] = {std::min(box[v].lower, event[v]), std::max(box[v].upper, event[v])};
  }
  for (std::size_t v = 0; curved && v < time_variable; ++v) // a parabola between its samples
    box[v] = {box[v].lower - box[v].width() / 8, box[v].upper + box[v].width() / 8};
  return box;
}

bool is_plain(const Node &formula, const Box &box, int n_points, double scale) {
  thread_local std::vector<Switch> switches;
  switches.clear();
  const Enclosure enclosure = enclose(formula, box, &switches);
  return enclosure.range.size() <= negligible_datum * scale ||
         (switches.empty() && enclosure.rough <= negligible_roughness * enclosure.range.size() &&
          std::isfinite(enclosure.rough) && has_seven_digits(enclosure, n_points));
}

bool is_plain(const Datum &datum, const Cube &cube) {
  if (cube.dimension == 0)
    return true;
  const int n = *std::min_element(cube.n_points.begin(), cube.n_points.begin() + cube.dimension);
  if (datum.formula != nullptr)
    return is_plain(*datum.formula, cube.bounds(), n, datum.scale);
  return has_seven_digits(sampled(datum, cube, {{{0, 1}, {0, 1}, {0, 1}, {0, 1}}}), n);
}

Projection project(const Datum &datum, const Cube &cube) {
  if (cube.dimension == 0)
    return {{datum.value(cube.map({}))}};
  return Projector(datum, cube).run();
}

} // namespace multirate::internal
