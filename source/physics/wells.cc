// A well's flow is spread over a ring of radius ρ about it, which the cells can resolve. Between
// the ring and the wall the flow is radial, so a length L passes 2π k L (p_well − p̄) / ln(ρ /
// radius), where p̄ is the mean on the ring. In anisotropic ground, all this holds in the
// coordinates in which the mobility is the identity.
#include "physics/wells.h"

#include "physics/well_screen.h"

namespace multirate::internal {
namespace {

constexpr int ring_points = 32;
/// The radii that are tried until a ring fits into the ground, in cells. Below 1 it loses accuracy.
constexpr std::array ring_radii{1.75, 1.25, 0.9, 0.6, 0.3};

std::array<Direction, 2> across(const Direction &axis) {
  const Direction other =
      dealii::Point<3>::unit_vector(std::abs(axis[0]) < axis.norm() / 2 ? 0 : 1);
  const Direction first = cross_product_3d(cross_product_3d(axis, other), axis);
  const Direction second = cross_product_3d(axis, first);
  return {first / first.norm(), second / second.norm()};
}

/// The rings about a screen, and what passes between them and its wall.
class WellModel : WellScreen {
public:
  using WellScreen::WellScreen;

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
