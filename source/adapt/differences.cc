#include "adapt/differences.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

/// Pairs of a number of steps and a weight, for the change from the value itself.
using DifferenceRule = std::vector<std::pair<double, double>>;

/// By the first rule whose values all lie in their range.
Vector change_per_step(const std::function<Vector(double)> &numbers, double value, double step,
                       const Vector &here, const std::vector<DifferenceRule> &rules) {
  for (const DifferenceRule *rule = rules.data();; ++rule)
    try {
      Vector sum(here.size());
      for (const auto &[steps, weight] : *rule) {
        Vector change = numbers(value + steps * step);
        add_scaled(-1, here, change);
        add_scaled(weight, change, sum);
      }
      return sum;
    } catch (const InputError &) {
      if (rule == &rules.back())
        throw;
    }
}

} // namespace

Vector differentiate(const std::function<Vector(double)> &numbers, double value, const Vector &here,
                     Differences kind) {
  const bool is_exact = kind == Differences::one_short;
  const double share = is_exact ? short_step : 1e-4;
  const std::vector<DifferenceRule> rules =
      is_exact ? std::vector<DifferenceRule>{{{1, 1}}, {{-1, -1}}}
               : std::vector<DifferenceRule>{
                     {{-1, -0.5}, {1, 0.5}}, {{1, 2}, {2, -0.5}}, {{-1, -2}, {-2, 0.5}}};
  double step = share * (value == 0 ? 1 : std::abs(value));
  Vector change = change_per_step(numbers, value, step, here, rules);

  // Zero says nothing of a constant's scale, so the step grows until a number feels it.
  constexpr double growth = 1e3;
  constexpr double longest = 1e6;
  const auto is_felt = [&](double difference, double size) {
    return std::abs(difference) > share / growth * std::abs(size);
  };
  try {
    while (value == 0 && step < longest &&
           std::equal(change.begin(), change.end(), here.begin(), std::not_fn(is_felt))) {
      change = change_per_step(numbers, value, growth * step, here, rules);
      step *= growth;
    }
  } catch (const InputError &) { // its range ends before that
  }
  rescale(change, 1 / step);
  return change;
}

} // namespace multirate::internal
