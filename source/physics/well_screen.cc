#include "physics/well_screen.h"

namespace multirate::internal {

WellScreen::WellScreen(const BiotData::Bore &well, const BiotData &data,
                       const std::optional<Swelling> &swelling, const WellSite &site)
    : well_(well), data_(data), swelling_(swelling), site_(site),
      darcy_(data, site.dimension, swelling.has_value()), top_(direction(well.top)),
      axis_(well.end ? direction(*well.end) - top_ : Direction({0, 0, 1})), length_(axis_.norm()) {
  check();
  axis_ /= length_;
}

void WellScreen::check() const {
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
std::vector<double> WellScreen::numbers_at(const Place &at) const {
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

std::vector<std::optional<Rock>> WellScreen::rock_at(const std::vector<Coordinates> &points) const {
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

std::vector<std::optional<Rock>> WellScreen::rock_at(const std::vector<double> &distances) const {
  std::vector<Coordinates> points(distances.size());
  std::transform(distances.begin(), distances.end(), points.begin(),
                 [&](double s) { return position(top_ + s * axis_); });
  return rock_at(points);
}

/// Where the screen passes from cell to cell, by bisection between samples.
std::vector<double> WellScreen::find_crossings() const {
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

std::vector<Stretch> WellScreen::find_stretches() const {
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

} // namespace multirate::internal
