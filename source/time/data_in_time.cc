#include "time/data_in_time.h"

#include "formula/nodes.h"
#include "time/round_off.h"

#include <cmath>

namespace multirate::internal {

Span Span::edge(double t, double towards) {
  const double margin =
      std::max(inside_step * std::abs(towards - t), 2 * time_round_off * std::abs(t));
  return {t, t, std::copysign(margin, towards - t)};
}

Cube cube_of(const Span &step, int n_points, const Coordinates &x) {
  return {1, {n_points}, [step, x](const Event &unit) {
            return Event{x[0], x[1], x[2], step.start + unit[0] * (step.end - step.start)};
          }};
}

Projection read_in_time(const Expression &expression, const Span &span, int n_points) {
  if (span.is_instant())
    return {std::vector<double>(n_points, expression.limit({}, span.start, span.margin))};
  const Datum datum{expression.formula().get(),
                    [&](const Event &at) { return expression({}, at[time_variable]); }};
  const Cube cube = cube_of(span, n_points);
  if (!is_plain(datum, cube))
    return project(datum, cube);
  Projection plain{gauss_rule(n_points).points};
  for (double &s : plain.values)
    s = datum.value(cube.map({s}));
  return plain;
}

} // namespace multirate::internal
