#include "solver/nonlinear/runaway.h"

#include "solver/backward_error.h"
#include "solver/newton.h"

namespace multirate::internal {
namespace {

/// The longest side of the box around the nodes.
double extent_of(const DofLayout &layout) {
  Vector ends(6, -HUGE_VAL); // the upper ones, and the lower ones negated
  for (const Coordinates &x : layout.positions)
    for (int d = 0; d < 3; ++d) {
      ends[d] = std::max(ends[d], x[d]);
      ends[3 + d] = std::max(ends[3 + d], -x[d]);
    }
  layout.ranks.max(ends);
  return std::max({ends[0] + ends[3], ends[1] + ends[4], ends[2] + ends[5]});
}

} // namespace

void refuse_runaway(const Layout &layout, const Vector &guess, const Vector &solution) {
  const SpatialSystem &system = layout.system();
  for (const SpatialSystem::Doubt &doubt : system.motion_doubts) {
    const int field = doubt.operands[0].field;
    if (std::none_of(system.nonlinear_terms.begin(), system.nonlinear_terms.end(),
                     [&](const auto &term) { return term.test == field; }))
      continue;
    Vector motion = solution;
    add_scaled(-1, guess, motion);
    if (largest_entries(layout, motion)[field] > extent_of(*system.fields[field].layout))
      throw NewtonError("Newton's method does not converge. The " + system.name(field) +
                        " runs away");
  }
}

} // namespace multirate::internal
