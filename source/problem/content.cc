#include <multirate/problem/internal/content.h>

#include "base/text.h"
#include "formula/cubature.h"
#include "formula/nodes.h"

#include <algorithm>

namespace multirate::internal {
namespace {

Formula with_time_for_argument(const Formula &formula) {
  if (!formula || !formula->uses_arguments)
    return formula;
  if (formula->op == Node::Op::variable)
    return variable(time_variable);
  return make({formula->op, with_time_for_argument(formula->a), with_time_for_argument(formula->b),
               with_time_for_argument(formula->c), formula->number, 0, formula->curve});
}

/// Of a capacity over a range of its argument. Newton's method needs nearly all digits of it, so
/// the plain rule has twice the points that would give seven.
double mean_over(const Expression &capacity, const Node *bounded, const Place &at, Interval range) {
  constexpr int n_points = 3;
  const Datum datum{
      bounded, [&](const Event &event) { return capacity(at.x, at.time, &event[time_variable]); }};
  const Cube cube{1, {n_points}, [&](const Event &unit) {
                    return Event{at.x[0], at.x[1], at.x[2], range.lower + unit[0] * range.width()};
                  }};
  double mean = 0;
  if (is_plain(datum, cube)) {
    const UnitRule &rule = gauss_rule(2 * n_points);
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      mean += rule.weights[q] * datum.value(cube.map({rule.points[q]}));
    return mean;
  }
  const Projection projection = project(datum, cube);
  if (!projection.accurate)
    throw InputError(capacity.origin(), "this value cannot be integrated accurately from " +
                                            to_text(range.lower, 6) + " to " +
                                            to_text(range.upper, 6) + ". Smooth it.");
  for (int q = 0; q < n_points; ++q)
    mean += gauss_rule(n_points).weights[q] * projection.values[q];
  return mean;
}

} // namespace

Content::Content(Coefficient capacity) : capacity_(std::move(capacity)) {
  for (const Expression *part : capacity_.all_parts())
    if (part != nullptr && part->n_arguments() > 0) {
      if (part->n_arguments() > 1 || part->depends_on_time())
        throw InputError(part->origin(),
                         "a capacity may depend only on the position and on its own field.");
      bounded_[part] = with_time_for_argument(part->formula());
    }
}

double Content::gain(const Place &at, double value, double change) const {
  if (change == 0)
    return 0;
  const Interval range{std::min(value - change, value), std::max(value - change, value)};
  double mean = 0;
  for (const Expression *part : capacity_.parts(at))
    if (part == nullptr)
      mean += capacity_.function_share(at);
    else if (part->n_arguments() == 0)
      mean += (*part)(at.x, at.time);
    else
      mean += mean_over(*part, bounded_.at(part).get(), at, range);
  return mean * change;
}

} // namespace multirate::internal
