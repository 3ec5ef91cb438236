#include "discrete/spatial_system.h"

#include <cmath>

namespace multirate::internal {

Functional::Functional(const std::vector<double> &dense) {
  for (std::size_t i = 0; i < dense.size(); ++i)
    if (dense[i] != 0)
      weights.push_back({static_cast<int>(i), dense[i]});
}

double Functional::operator()(const double *x) const {
  double sum = 0;
  for (const auto &[dof, weight] : weights)
    sum += weight * x[dof];
  return sum;
}

std::vector<Coordinates> spread_sample(const std::vector<Coordinates> &points,
                                       const Communicator &ranks) {
  std::vector<Coordinates> sample;
  const auto add_best = [&](const auto &merit) {
    const auto best = std::max_element(points.begin(), points.end(),
                                       [&](auto &a, auto &b) { return merit(a) < merit(b); });
    const Coordinates x = points.empty() ? ranks.where_largest(-HUGE_VAL, Coordinates())
                                         : ranks.where_largest(merit(*best), *best);
    if (std::find(sample.begin(), sample.end(), x) == sample.end())
      sample.push_back(x);
  };
  if (!ranks.any(!points.empty()))
    return sample;
  for (const Coordinates &n :
       {Coordinates{1, 0.9, 0.8}, {-1, 0.9, 0.8}, {1, -0.9, 0.8}, {1, 0.9, -0.8}})
    for (const double sign : {1, -1})
      add_best(
          [&](const Coordinates &x) { return sign * (n[0] * x[0] + n[1] * x[1] + n[2] * x[2]); });
  const Coordinates a = sample.front();
  const Coordinates b = sample[std::min<std::size_t>(1, sample.size() - 1)];
  add_best([&](const Coordinates &x) { // off centre, where symmetric data may vanish
    return -std::hypot(x[0] - 0.6 * a[0] - 0.4 * b[0], x[1] - 0.6 * a[1] - 0.4 * b[1],
                       x[2] - 0.6 * a[2] - 0.4 * b[2]);
  });
  return sample;
}

SpatialSystem::Split
SpatialSystem::split(int test, const std::shared_ptr<const SpatialMatrix> &matrix) const {
  if (description.equalities.empty())
    return {matrix};
  Split result{matrix, matrix->without_rows(fields[test].bound)};
  for (int j = 0; j < static_cast<int>(joins.size()); ++j)
    if (joins[j].field == test)
      result.handed.emplace_back(j, joins[j].weights->transposed_times(*matrix));
  return result;
}

bool SpatialSystem::holds_at_step_ends(int field) const {
  return std::any_of(description.at_step_ends.begin(), description.at_step_ends.end(), [&](int f) {
    return f == field || (is_hidden(field) && subproblem_of(f) == subproblem_of(field));
  });
}

bool SpatialSystem::counts_from_rest(int field) const {
  const std::vector<int> &counted = description.counted_from_rest;
  return description.rest &&
         std::find(counted.begin(), counted.end(), visible(field)) != counted.end();
}

void SpatialSystem::refuse_form(int test, const std::string &rest) const {
  throw std::invalid_argument("A form in the equation of the " + name(test) +
                              " must be linear in the test function" + rest + ".");
}

bool SpatialSystem::has_rate(int field) const {
  for (const auto &term : terms)
    if (term.test == field && term.trial.rate)
      return true;
  for (const auto &term : nonlinear_terms)
    for (const Operand &operand : term.operands)
      if (term.test == field && operand.rate)
        return true;
  return false;
}

} // namespace multirate::internal
