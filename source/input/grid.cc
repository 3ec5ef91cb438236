// A table of two or three arguments.
#include "input/table.h"

#include "base/text.h"

#include <multirate/base/error.h>

#include <algorithm>

namespace multirate::internal {
namespace {

std::string point_text(const double *x, int n) {
  std::vector<std::string> numbers(n);
  std::transform(x, x + n, numbers.begin(), [](double each) { return to_text(each); });
  return "(" + join(numbers) + ")";
}

/// The last grid line that is not past x, or the first.
std::size_t line_below(const std::vector<double> &axis, double x) {
  return std::upper_bound(axis.begin() + 1, axis.end(), x) - axis.begin() - 1;
}

} // namespace

Grid::Grid(const std::vector<std::array<double, 4>> &rows, int n_arguments, const std::string &file)
    : n_arguments_(n_arguments) {
  for (int d = 0; d < 3; ++d) {
    for (const auto &row : rows)
      axes_[d].push_back(d < n_arguments ? row[d] : 0);
    std::sort(axes_[d].begin(), axes_[d].end());
    axes_[d].erase(std::unique(axes_[d].begin(), axes_[d].end()), axes_[d].end());
  }
  // In the order of the grid, the first row that is out of place shows what is wrong.
  std::vector<std::pair<std::array<std::size_t, 3>, const std::array<double, 4> *>> sorted;
  sorted.reserve(rows.size());
  for (const auto &row : rows)
    sorted.push_back(
        {{line_below(axes_[2], row[2]), line_below(axes_[1], row[1]), line_below(axes_[0], row[0])},
         &row});
  std::sort(sorted.begin(), sorted.end());
  const double n_points = 1.0 * axes_[0].size() * axes_[1].size() * axes_[2].size();
  for (std::size_t k = 0; k < sorted.size() || static_cast<double>(k) < n_points; ++k) {
    if (k > 0 && k < sorted.size() && sorted[k].first == sorted[k - 1].first)
      throw InputError(file, "two rows have the arguments " +
                                 point_text(sorted[k].second->data(), n_arguments) +
                                 ". Keep one of them.");
    const std::array expected{k / axes_[0].size() / axes_[1].size(),
                              k / axes_[0].size() % axes_[1].size(), k % axes_[0].size()};
    if (k == sorted.size() || sorted[k].first != expected) {
      const std::array x{axes_[0][expected[2]], axes_[1][expected[1]], axes_[2][expected[0]]};
      throw InputError(file, "the rows must fill a rectangular grid, but none has the arguments " +
                                 point_text(x.data(), n_arguments) +
                                 ". Add that row, or grid scattered data first.");
    }
    values_.push_back((*sorted[k].second)[n_arguments]);
    whole_ = {std::min(whole_.lower, values_.back()), std::max(whole_.upper, values_.back())};
  }
}

double Grid::value_at(const std::array<double, 3> &x) const {
  std::array<std::size_t, 3> low{};
  std::array<double, 3> share{};
  for (int d = 0; d < n_arguments_; ++d) {
    if (std::isnan(x[d]))
      return x[d];
    const std::vector<double> &axis = axes_[d];
    if (low[d] = line_below(axis, x[d]); low[d] + 1 < axis.size())
      share[d] = std::max((x[d] - axis[low[d]]) / (axis[low[d] + 1] - axis[low[d]]), 0.0);
  }
  double sum = 0;
  for (std::size_t corner = 0; corner < 8; ++corner) {
    const std::array up{corner % 2, corner / 2 % 2, corner / 4};
    double weight = 1;
    for (int d = 0; d < 3; ++d)
      weight *= up[d] == 1 ? share[d] : 1 - share[d];
    sum +=
        weight == 0 ? 0 : weight * values_[index(low[0] + up[0], low[1] + up[1], low[2] + up[2])];
  }
  return sum;
}

/// The extremes lie where the box's sides and the grid lines inside it meet.
Interval Grid::range_in(const std::array<Interval, 3> &x) const {
  constexpr std::size_t most_points = 4096;
  std::array<std::vector<double>, 3> places{{{0}, {0}, {0}}};
  for (int d = 0; d < n_arguments_; ++d) {
    const auto first = std::upper_bound(axes_[d].begin(), axes_[d].end(), x[d].lower);
    places[d].assign(first, std::lower_bound(first, axes_[d].end(), x[d].upper));
    places[d].insert(places[d].end(), {x[d].lower, x[d].upper});
  }
  if (places[0].size() * places[1].size() * places[2].size() > most_points)
    return whole_;
  Interval result{HUGE_VAL, -HUGE_VAL};
  for (const double a : places[0])
    for (const double b : places[1])
      for (const double c : places[2]) {
        const double value = value_at({a, b, c});
        result = {std::min(result.lower, value), std::max(result.upper, value)};
      }
  return result.lower <= result.upper ? result : whole_;
}

std::vector<double> Grid::breaks_along(int argument, Interval x) const {
  const std::vector<double> &axis = axes_[argument];
  const auto first = std::upper_bound(axis.begin(), axis.end(), x.lower);
  return first != axis.end() && *first < x.upper ? std::vector{*first} : std::vector<double>();
}

} // namespace multirate::internal
