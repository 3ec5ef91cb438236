#include <multirate/time/temporal_basis.h>

#include "formula/nodes.h"

#include <algorithm>
#include <cassert>
#include <stdexcept>

namespace multirate {

using namespace internal;

TemporalBasis::TemporalBasis(TemporalElement element, std::vector<double> points, Nodes nodes)
    : element_(element.continuous ? cG(element.degree) : dG(element.degree)),
      points_(std::move(points)) {
  if (points_.size() < 2 ||
      std::adjacent_find(points_.begin(), points_.end(),
                         [](double a, double b) { return !(a < b); }) != points_.end())
    throw std::invalid_argument("A TemporalBasis needs at least two points, in rising order.");
  const bool lobatto = element.continuous || (nodes == Nodes::lobatto && element.degree > 0);
  unit_nodes_ = lobatto ? lobatto_points(element.degree + 1) : radau_points(element.degree + 1);
}

double TemporalBasis::node(int dof) const {
  assert(dof >= 0 && dof < n_dofs());
  const int step = std::min(dof / element_.unknowns_per_step(), n_steps() - 1);
  const double s = unit_nodes_[dof - step * element_.unknowns_per_step()];
  return s == 1 ? points_[step + 1] : points_[step] + s * (points_[step + 1] - points_[step]);
}

int TemporalBasis::step_at(double t) const {
  const auto end = std::lower_bound(points_.begin() + 1, points_.end() - 1, t);
  const int step = static_cast<int>(end - points_.begin()) - 1;
  const bool at_start =
      step > 0 && same_time(points_[step], t,
                            std::min(*end - points_[step], points_[step] - points_[step - 1]));
  return at_start ? step - 1 : step;
}

std::vector<TemporalBasis::Weight> TemporalBasis::values(int step, double t) const {
  assert(step >= 0 && step < n_steps());
  const double s = (t - points_[step]) / (points_[step + 1] - points_[step]);
  std::vector<Weight> result(unit_nodes_.size());
  for (int i = 0; i <= element_.degree; ++i)
    result[i] = {step * element_.unknowns_per_step() + i, lagrange(unit_nodes_, i, s)};
  return result;
}

std::vector<TemporalBasis::Weight> TemporalBasis::derivatives(int step, double t) const {
  const double length = points_[step + 1] - points_[step];
  std::vector<Weight> result(unit_nodes_.size());
  for (int i = 0; i <= element_.degree; ++i)
    result[i] = {step * element_.unknowns_per_step() + i,
                 lagrange_derivative(unit_nodes_, i, (t - points_[step]) / length) / length};
  return result;
}

std::vector<TemporalBasis::QuadraturePoint> TemporalBasis::quadrature(int n) const {
  const UnitRule &rule = gauss_rule(n);
  std::vector<QuadraturePoint> result;
  result.reserve(static_cast<std::size_t>(n) * n_steps());
  for (int step = 0; step < n_steps(); ++step) {
    const double length = points_[step + 1] - points_[step];
    for (int q = 0; q < n; ++q)
      result.push_back({points_[step] + rule.points[q] * length, rule.weights[q] * length});
  }
  return result;
}

TemporalBasis TemporalBasis::test_basis() const {
  return element_.continuous ? TemporalBasis(dG(element_.degree - 1), points_) : *this;
}

TemporalBasis common_refinement(const TemporalBasis &a, const TemporalBasis &b) {
  const std::vector<double> &p = a.points();
  const std::vector<double> &q = b.points();
  const double span = p.back() - p.front();
  if (!same_time(p.front(), q.front(), span) || !same_time(p.back(), q.back(), span))
    throw std::invalid_argument("Two temporal bases must cover the same interval.");
  std::vector<double> points{p.front()};
  for (std::size_t i = 1, j = 1; i < p.size() && j < q.size();) {
    const bool shared = same_time(p[i], q[j], std::min(p[i] - p[i - 1], q[j] - q[j - 1]));
    points.push_back(shared || p[i] < q[j] ? p[i++] : q[j++]);
    j += shared ? 1 : 0;
  }
  points.back() = p.back();
  return {dG(std::max(a.element().degree, b.element().degree)), std::move(points)};
}

} // namespace multirate
