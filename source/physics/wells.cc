// A well's flow is spread over a ring of radius ρ about it, which the cells can resolve. Between
// the ring and the wall the flow is radial, so a length L passes 2π k L (p_well − p̄) / ln(ρ /
// radius), where p̄ is the mean on the ring. In anisotropic ground, all this holds in the
// coordinates in which the mobility is the identity.
#include "physics/wells.h"

#include "base/text.h"

namespace multirate::internal {
namespace {

using Direction = dealii::Tensor<1, 3>;
using Matrix = dealii::Tensor<2, 3>;

constexpr int ring_points = 32;
/// The radii that are tried until a ring fits into the ground, in cells. Below 1 it loses accuracy.
constexpr std::array ring_radii{1.75, 1.25, 0.9, 0.6, 0.3};

Direction direction(const Coordinates &x) { return Direction({x[0], x[1], x[2]}); }
Coordinates position(const Direction &x) { return {x[0], x[1], x[2]}; }

/// The ground at a point of the screen.
struct Rock {
  Matrix root;      ///< R Rᵀ is the mobility.
  Matrix gradients; ///< Of the cell's own coordinates.
  double density, capacity, cell;

  /// The cell's length along a direction.
  double extent(const Direction &along) const {
    const Direction slopes = gradients * along / along.norm();
    return 1 / std::max({std::abs(slopes[0]), std::abs(slopes[1]), std::abs(slopes[2])});
  }
};

/// One stretch of the screen.
struct Stretch {
  Direction centre; ///< Of its ring.
  double from, length;
  bool is_last;
  Rock rock;
};

std::array<Direction, 2> across(const Direction &axis) {
  const Direction other =
      dealii::Point<3>::unit_vector(std::abs(axis[0]) < axis.norm() / 2 ? 0 : 1);
  const Direction first = cross_product_3d(cross_product_3d(axis, other), axis);
  const Direction second = cross_product_3d(axis, first);
  return {first / first.norm(), second / second.norm()};
}

class WellModel {
public:
  WellModel(const BiotData::Bore &well, const BiotData &data,
            const std::optional<Swelling> &swelling, const WellSite &site)
      : well_(well), data_(data), swelling_(swelling), site_(site),
        darcy_(data, site.dimension, swelling.has_value()), top_(direction(well.top)),
        axis_(well.end ? direction(*well.end) - top_ : Direction({0, 0, 1})),
        length_(axis_.norm()) {
    check();
    axis_ /= length_;
  }

  std::vector<Conduit::Contact> contacts(std::vector<std::string> &doubts) const {
    const std::vector<Stretch> stretches = find_stretches();
    if (stretches.empty() && !site_.is_staged)
      throw InputError(well_.origin,
                       "this well lies outside the cells that have a pressure. Move it inside.");
    const std::optional<double> skin = stretches.empty() ? std::nullopt : skin_of_slant(stretches);
    std::vector<Conduit::Contact> result;
    std::size_t n_cramped = 0;
    for (const Stretch &stretch : stretches) {
      const auto [contact, cells] = contact_of(stretch, skin);
      result.push_back(contact);
      n_cramped += cells < ring_radii[2] ? 1 : 0;
    }
    if (2 * n_cramped > stretches.size())
      doubts.push_back(well_.origin +
                       ": this well is less than a cell from the edge of the wet ground, from "
                       "other ground or from another well, so its drawdown may be off by tens of "
                       "per cent. Refine the cells there.");
    if (!stretches.empty() &&
        (ends_in_wide_cells(stretches.front(), -1) || ends_in_wide_cells(stretches.back(), 1)))
      doubts.push_back(well_.origin +
                       ": the screen ends inside a layer, in cells that are too wide to show the "
                       "flow around its end. So the well seems weaker than it is. Refine the cells "
                       "there to a quarter of the screen's length.");
    return result;
  }

private:
  void check() const {
    const auto refuse = [&](const std::string &text) { throw InputError(well_.origin, text); };
    if (well_.radius == 0)
      return;
    if (site_.dimension == 1)
      refuse("in 1D a well has no radius. Use a Boundary with a 'Leakance', or remove 'Radius'.");
    if (darcy_.permeability_varies())
      refuse("the flow between the well's wall and its cells is taken as linear, but the "
             "permeability depends on the solution. Mesh the hole, or remove 'Radius'.");
    if (well_.end.has_value() != (site_.dimension == 3 || site_.is_axisymmetric))
      refuse(well_.end ? "in a plane a well runs across it. Remove 'End point'."
                       : "this well needs a screen. Set its 'End point'.");
    if (length_ == 0)
      refuse("the screen has no length. Move the 'End point'.");
    if (site_.is_axisymmetric && (top_[0] != 0 || axis_[0] != 0))
      refuse("in a half section, a well with a radius lies on the axis. Set x to 0.");
  }

  /// The fluid in and around the well has the temperature that it injects, or else that at the
  /// start.
  std::vector<double> numbers_at(const Place &at) const {
    constexpr double least_share = 1e-10; // of the mobility along a direction that has none
    const double of_ground =
        swelling_ ? swelling_->varying_reference.value_or(swelling_->reference)(at.x) : 0;
    const double of_fluid = well_.temperature ? (*well_.temperature)({}, 0) : of_ground;
    Matrix k;
    for (int d = 0; d < site_.dimension && well_.radius > 0; ++d)
      k[d] = darcy_.conducted(Direction(dealii::Point<3>::unit_vector(d)), at, 0.0, 0.0, of_fluid);
    if (site_.dimension == 2)
      k[2][2] = site_.is_axisymmetric
                    ? k[0][0]
                    : std::sqrt(std::max(k[0][0] * k[1][1] - k[0][1] * k[0][1], 0.0));
    std::vector<double> numbers(21);
    const double floor = least_share * trace(k);
    for (int i = 0; i < 3 && floor > 0; ++i) // Cholesky
      for (int j = 0; j <= i; ++j) {
        double rest = k[i][j];
        for (int l = 0; l < j; ++l)
          rest -= numbers[3 * i + l] * numbers[3 * j + l];
        numbers[3 * i + j] = i == j ? std::sqrt(std::max(rest, floor)) : rest / numbers[3 * j + j];
      }
    for (int i = 0; i < 9; ++i)
      numbers[9 + i] = at.axes.gradients[i / 3][i % 3];
    numbers[18] = data_.fluid_density.depends_on_solution() ? data_.fluid_density(at, of_fluid)
                                                            : data_.fluid_density(at);
    numbers[19] = swelling_ ? swelling_->carried(at) : 0;
    numbers[20] = at.cell;
    return numbers;
  }

  /// Nothing outside the wet ground, or where that lets nothing through.
  std::vector<std::optional<Rock>> rock_at(const std::vector<Coordinates> &points) const {
    std::vector<std::optional<Rock>> result;
    for (const auto &numbers :
         site_.sample(points, 21, [&](const Place &at) { return numbers_at(at); })) {
      std::optional<Rock> &rock = result.emplace_back();
      if (numbers.empty() || (numbers[0] == 0 && well_.radius > 0))
        continue;
      rock = {{}, {}, numbers[18], numbers[19], numbers[20]};
      for (int i = 0; i < 9; ++i) {
        rock->root[i / 3][i % 3] = numbers[i];
        rock->gradients[i / 3][i % 3] = numbers[9 + i];
      }
    }
    return result;
  }

  /// The same at some distances along the screen.
  std::vector<std::optional<Rock>> rock_at(const std::vector<double> &distances) const {
    std::vector<Coordinates> points(distances.size());
    std::transform(distances.begin(), distances.end(), points.begin(),
                   [&](double s) { return position(top_ + s * axis_); });
    return rock_at(points);
  }

  /// Where the screen passes from cell to cell, by bisection between samples.
  std::vector<double> find_crossings() const {
    constexpr int n_samples = 200;
    constexpr int n_halvings = 20;
    std::vector<double> places;
    for (int i = 0; i <= n_samples; ++i)
      places.push_back(length_ * std::clamp(1.0 * i / n_samples, 1e-7, 1 - 1e-7));
    const auto cell_of = [](const std::optional<Rock> &rock) { return rock ? rock->cell : -1; };
    const auto rocks = rock_at(places);
    struct Gap {
      double from, to, first_cell, last_cell;
    };
    std::vector<Gap> gaps;
    for (int i = 0; i < n_samples; ++i)
      if (cell_of(rocks[i]) != cell_of(rocks[i + 1]))
        gaps.push_back({places[i], places[i + 1], cell_of(rocks[i]), cell_of(rocks[i + 1])});
    std::vector<double> middles;
    for (int halving = 0; halving < n_halvings; ++halving) {
      middles.resize(gaps.size());
      std::transform(gaps.begin(), gaps.end(), middles.begin(),
                     [](const Gap &gap) { return (gap.from + gap.to) / 2; });
      const auto found = rock_at(middles);
      for (std::size_t k = 0; k < middles.size(); ++k) {
        const Gap whole = gaps[k];
        const double cell = cell_of(found[k]);
        const Gap second{middles[k], whole.to, cell, whole.last_cell};
        gaps[k] =
            cell == whole.first_cell ? second : Gap{whole.from, middles[k], whole.first_cell, cell};
        if (cell != whole.first_cell && cell != whole.last_cell && halving < n_halvings / 2)
          gaps.push_back(second);
      }
    }
    std::sort(middles.begin(), middles.end());
    middles.insert(middles.begin(), 0);
    middles.push_back(length_);
    return middles;
  }

  /// Two for each cell, at its Gauss points. A plane has one, of unit length.
  std::vector<Stretch> find_stretches() const {
    std::vector<double> places{0};
    std::vector<double> lengths{1};
    std::vector<double> starts{0};
    if (well_.end) {
      const std::vector<double> ends = find_crossings();
      places = lengths = starts = {};
      for (std::size_t i = 1; i < ends.size(); ++i)
        for (const double side : {-1, 1}) {
          lengths.push_back((ends[i] - ends[i - 1]) / 2);
          starts.push_back(ends[i - 1] + (side > 0 ? lengths.back() : 0));
          places.push_back(ends[i - 1] + lengths.back() * (1 + side / std::sqrt(3)));
        }
    }
    const auto rocks = rock_at(places);
    std::vector<Stretch> result;
    for (std::size_t i = 0; i < places.size(); ++i)
      if (rocks[i])
        result.push_back(
            {top_ + places[i] * axis_, starts[i], lengths[i], i + 1 == places.size(), *rocks[i]});
    return result;
  }

  /// A ring whose radius is measured in the isotropic coordinates.
  std::vector<Coordinates> ring(const Stretch &stretch, const Direction &axis,
                                double radius) const {
    if (site_.is_axisymmetric)
      return {position(stretch.centre + Direction({radius * stretch.rock.root[0][0], 0, 0}))};
    const auto [a, b] = across(invert(stretch.rock.root) * axis);
    std::vector<Coordinates> points;
    for (int i = 0; i < ring_points; ++i) {
      const double angle = 2 * M_PI * (i + 0.5) / ring_points;
      points.push_back(
          position(stretch.centre +
                   radius * (stretch.rock.root * (std::cos(angle) * a + std::sin(angle) * b))));
    }
    return points;
  }

  /// Which shares of some points lie in the wet ground, and in ground like that of a stretch.
  struct Shares {
    double inside, alike;
  };

  Shares shares_of(const std::vector<Coordinates> &points, const Stretch &stretch) const {
    constexpr double most_contrast = 3;
    const auto mobility = [](const Matrix &root) { return std::pow(determinant(root), 2.0 / 3); };
    Shares shares{0, 0};
    for (const std::optional<Rock> &rock : rock_at(points)) {
      const double ratio = rock ? mobility(rock->root) / mobility(stretch.rock.root) : 0;
      shares.inside += rock ? 1 : 0;
      shares.alike += ratio < most_contrast && ratio * most_contrast > 1 ? 1 : 0;
    }
    const auto n = static_cast<double>(points.size());
    return {shares.inside / n, shares.alike / n};
  }

  /// The distance to the nearest other well, in the isotropic coordinates.
  double room_between_wells(const Stretch &stretch) const {
    const Matrix inverse = invert(stretch.rock.root);
    double room = HUGE_VAL;
    for (const BiotData::Bore &other : data_.bores) {
      const Direction screen = direction(other.end.value_or(other.top)) - direction(other.top);
      Direction way = direction(other.top) - stretch.centre;
      if (screen.norm() > 0)
        way += std::clamp(-(way * screen) / screen.norm_square(), 0.0, 1.0) * screen;
      if (cross_product_3d(way, axis_).norm() > well_.radius &&
          &other != &well_) // or it is one hole
        room = std::min(room, (inverse * way).norm());
    }
    return room;
  }

  /// Whether the same ground goes on past an end, while the ring is so wide that the flow inside it
  /// is not radial.
  bool ends_in_wide_cells(const Stretch &stretch, int side) const {
    constexpr double beyond = 0.2; // of the screen
    if (!well_.end || well_.radius == 0)
      return false;
    const Direction past = top_ + (side > 0 ? 1 + beyond : -beyond) * length_ * axis_;
    return shares_of({position(past)}, stretch).alike > 0 &&
           one_cell(stretch, axis_) > length_ * (invert(stretch.rock.root) * axis_).norm() / 2;
  }

  /// The radius at which a ring spans a cell in each of its directions.
  double one_cell(const Stretch &stretch, const Direction &axis) const {
    double radius = 0;
    for (const Coordinates &x : ring(stretch, axis, 1 / stretch.rock.root.norm())) {
      const Direction spoke = direction(x) - stretch.centre;
      radius =
          std::max(radius, stretch.rock.extent(spoke) / spoke.norm() / stretch.rock.root.norm());
    }
    return radius;
  }

  /// The wall is an ellipse in the isotropic coordinates, and counts as the mean of its half axes.
  double wall(const Rock &rock, const Direction &axis) const {
    const Matrix inverse = invert(rock.root);
    const auto own = across(axis);
    const auto isotropic = across(inverse * axis);
    dealii::Tensor<2, 2> m;
    for (int i = 0; i < 4; ++i)
      m[i / 2][i % 2] = isotropic[i / 2] * (inverse * own[i % 2]);
    return well_.radius * std::sqrt(m.norm_square() + 2 * std::abs(determinant(m))) / 2;
  }

  /// A slanted well in a layer that is thinner than its cells are wide has no room for rings across
  /// it. It gets level ones, and the skin of Cinco-Ley, Ramey and Miller (SPE 5589, 1975).
  std::optional<double> skin_of_slant(const std::vector<Stretch> &stretches) const {
    constexpr double steepest = 75; // degrees, up to which their formula holds
    const Stretch &middle = stretches[stretches.size() / 2];
    if (site_.dimension < 3 || well_.radius == 0 || std::abs(axis_[2]) == 1 ||
        shares_of(ring(middle, axis_, ring_radii[1] * one_cell(middle, axis_)), middle).alike == 1)
      return std::nullopt;
    const Matrix k = middle.rock.root * transpose(middle.rock.root);
    const double stretching = std::sqrt(std::sqrt(k[0][0] * k[1][1]) / k[2][2]);
    const double angle =
        std::atan2(std::hypot(axis_[0], axis_[1]), stretching * std::abs(axis_[2])) * 180 / M_PI;
    double height = 0;
    for (const Stretch &stretch : stretches)
      height += stretch.length * std::abs(axis_[2]);
    if (angle > steepest)
      return std::nullopt;
    return -std::pow(angle / 41, 2.06) -
           std::pow(angle / 56, 1.865) * std::log10(stretching * height / well_.radius / 100);
  }

  /// Also returns the ring's radius in cells.
  std::pair<Conduit::Contact, double> contact_of(const Stretch &stretch,
                                                 const std::optional<double> &skin) const {
    constexpr double least_logarithm = 0.4;
    constexpr double least_spacing = 1.5; // of two wells, in radii of a ring
    const Rock &rock = stretch.rock;
    const double offset = rock.density * (direction(data_.gravity) * (stretch.centre - top_));
    if (well_.radius == 0)
      return {{{position(stretch.centre)}, 1, 0, {}, rock.capacity}, ring_radii[0]};
    const Direction axis = skin ? Direction({0, 0, 1}) : axis_;
    const double length = stretch.length * std::abs(axis * axis_);
    const double inner = wall(rock, axis) * std::exp(-skin.value_or(0));
    const double cell = one_cell(stretch, axis);
    // On a plane of symmetry, only a part of the well is in the mesh.
    const double share =
        shares_of(ring(stretch, axis, std::min(inner, cell / 100)), stretch).inside;
    const double widest = room_between_wells(stretch) / least_spacing;
    const auto fits = [&](double radius) {
      const auto [inside, alike] = shares_of(ring(stretch, axis, radius), stretch);
      return radius <= widest && inside >= share && alike == inside;
    };
    const auto *cells = ring_radii.begin();
    while (cells + 1 != ring_radii.end() && !fits(*cells * cell))
      ++cells;
    const double outer = std::max(*cells * cell, inner * std::exp(least_logarithm));
    if (shares_of(ring(stretch, axis, outer), stretch).inside == 0)
      throw InputError(well_.origin,
                       "there is no wet ground around this well. Check its 'Radius'.");
    const Matrix inverse = invert(rock.root);
    const double per_logarithm =
        2 * M_PI * share * length * determinant(rock.root) * (inverse * axis).norm();
    const auto resistance = [=, along = axis_, top = top_,
                             is_plane = !well_.end](const Coordinates &x) {
      const Direction from_centre = direction(x) - stretch.centre;
      const auto [a, b] = across(inverse * along);
      const double distance = std::hypot(a * (inverse * from_centre), b * (inverse * from_centre));
      const double s = (direction(x) - top) * along;
      const bool is_beside =
          is_plane || (s >= stretch.from - (stretch.from == 0 ? 1e-9 : 0) * stretch.length &&
                       s < stretch.from + stretch.length * (stretch.is_last ? 1 + 1e-9 : 1));
      return is_beside && distance < outer
                 ? std::log(outer / std::max(distance, inner)) / per_logarithm
                 : 0;
    };
    return {{ring(stretch, axis, outer), per_logarithm / std::log(outer / inner), offset,
             resistance, rock.capacity, position(stretch.centre)},
            *cells};
  }

  const BiotData::Bore &well_;
  const BiotData &data_;
  const std::optional<Swelling> &swelling_;
  const WellSite &site_;
  DarcyLaw darcy_;
  Direction top_, axis_;
  double length_;
};

} // namespace

Conduit conduit_of(const BiotData::Bore &well, const BiotData &data,
                   const std::optional<Swelling> &swelling, const WellSite &site,
                   std::vector<std::string> &doubts) {
  Conduit conduit{well.radius > 0 ? well.name : "",
                  WellModel(well, data, swelling, site).contacts(doubts),
                  well.rate,
                  well.pressure,
                  well.lowest,
                  well.highest};
  conduit.origin = well.origin;
  if (!well.temperature)
    return conduit;
  if (!swelling || std::any_of(conduit.contacts.begin(), conduit.contacts.end(),
                               [](auto &each) { return each.capacity == 0; }))
    throw InputError(
        well.temperature->origin(),
        "the fluid carries no heat here. Set 'Fluid heat capacity', or remove this key.");
  conduit.carried = swelling->field.index;
  conduit.carried_value = *well.temperature;
  return conduit;
}

} // namespace multirate::internal
