#include <multirate/time/temporal_mesh.h>

#include "base/limits.h"
#include "base/text.h"
#include "formula/nodes.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>

namespace multirate {

using namespace internal;

namespace {

/// Refuses a step that the floating-point numbers around it cannot resolve.
void check_step(double start, double end, int parts = 1) {
  constexpr double least_share = 1e-13;
  constexpr double longest = 1e100;
  const double step = (end - start) / parts;
  if (!std::isfinite(step) || step <= least_share * std::max(std::abs(start), std::abs(end)) ||
      step < 1 / longest || step > longest)
    throw InputError("the step from t = " + to_text(start) + " to " + to_text(start + step) +
                     " is not usable. Times must rise, by 1e-100 to 1e100, and by more than "
                     "1e-13 of their size.");
}

void check_points(const std::vector<double> &points) {
  if (points.size() < 2 || points.size() > limits::slabs)
    throw InputError("give the start time and at least one later time.");
  for (std::size_t i = 1; i < points.size(); ++i)
    check_step(points[i - 1], points[i]);
}

/// Moves the points that stand for the ends of the slabs exactly onto them.
void align(std::vector<double> &points, const TemporalMesh &mesh) {
  std::size_t i = 0;
  for (int slab = 0; slab <= mesh.n_slabs(); ++slab) {
    const double t = mesh.point(slab);
    const std::size_t first = i;
    const auto matches = [&] {
      const double before = i > 0 ? points[i] - points[i - 1] : points[1] - points[0];
      const double after = i + 1 < points.size() ? points[i + 1] - points[i] : before;
      return same_time(t, points[i], std::min(before, after));
    };
    while (slab > 0 && i < points.size() && points[i] < t && !matches())
      ++i;
    if (i == points.size() || !matches())
      throw InputError("these points miss t = " + to_text(t) + ". They must begin at the start " +
                       "time and include the end of every slab.");
    if (i - first >= limits::steps_per_slab)
      throw InputError("a slab has more steps than the limit of " +
                       std::to_string(limits::steps_per_slab) + ". Use more slabs.");
    points[i++] = t;
  }
  if (i < points.size())
    throw InputError("the point " + to_text(points[i]) + " lies after the end time. Remove it.");
}

} // namespace

TemporalMesh::TemporalMesh(double start, double end, int n_slabs, double growth)
    : start_(start), end_(end), n_slabs_(n_slabs), growth_(growth) {
  if (n_slabs < 1 || n_slabs > limits::slabs)
    throw InputError("the number of slabs must be from 1 to " + std::to_string(limits::slabs) +
                     ".");
  if (!(end > start))
    throw InputError("the end time must be later than the start time " + to_text(start) + ".");
  if (!(growth > 0) || std::abs(n_slabs * std::log(growth)) > 200)
    throw InputError("with this growth the slabs differ too much. Bring it closer to 1.");
  check_step(point(0), point(1));
  check_step(point(n_slabs - 1), point(n_slabs));
}

TemporalMesh::TemporalMesh(std::vector<double> points)
    : start_(0), end_(0), n_slabs_(static_cast<int>(points.size()) - 1),
      points_(std::move(points)) {
  check_points(points_);
}

TemporalMesh &TemporalMesh::set_clock(const std::string &subproblem, Clock clock) {
  if (clock.steps_per_slab < 1 || clock.steps_per_slab > limits::steps_per_slab)
    throw InputError("the steps per slab must be from 1 to " +
                     std::to_string(limits::steps_per_slab) + ".");
  if (clock.points.empty()) {
    const int stride =
        points_.empty() ? std::max(n_slabs_ - 1, 1) : 1; // the extremes are at the ends
    for (int slab = 0; slab < n_slabs_; slab += stride)
      check_step(point(slab), point(slab + 1), clock.steps_per_slab);
  } else {
    check_points(clock.points);
    align(clock.points, *this);
  }
  clocks_[subproblem] = std::move(clock);
  return *this;
}

const Clock &TemporalMesh::clock(const std::string &subproblem) const {
  static const Clock plain;
  const auto found = clocks_.find(subproblem);
  return found == clocks_.end() ? plain : found->second;
}

double TemporalMesh::point(int slab) const {
  if (!points_.empty())
    return points_.at(slab);
  if (slab == n_slabs_)
    return end_;
  if (growth_ == 1)
    return start_ + (end_ - start_) * slab / n_slabs_;
  const double rate = std::log(growth_);
  return start_ + (end_ - start_) * (std::expm1(rate * slab) / std::expm1(rate * n_slabs_));
}

double TemporalMesh::length(int slab) const {
  const bool equal = points_.empty() && growth_ == 1;
  return equal ? (end_ - start_) / n_slabs_ : point(slab + 1) - point(slab);
}

long TemporalMesh::n_steps(const std::string &subproblem) const {
  const Clock &own = clock(subproblem);
  return own.points.empty() ? long{n_slabs_} * own.steps_per_slab
                            : static_cast<long>(own.points.size()) - 1;
}

std::vector<double> TemporalMesh::steps(const std::string &subproblem, int slab) const {
  const Clock &own = clock(subproblem);
  const double start = point(slab);
  const double end = point(slab + 1);
  if (!own.points.empty())
    return {std::lower_bound(own.points.begin(), own.points.end(), start),
            std::upper_bound(own.points.begin(), own.points.end(), end)};
  std::vector<double> points(own.steps_per_slab + 1, end);
  for (int i = 0; i < own.steps_per_slab; ++i)
    points[i] = start + (end - start) * i / own.steps_per_slab;
  return points;
}

} // namespace multirate
