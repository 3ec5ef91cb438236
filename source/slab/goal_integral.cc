#include "slab/goal_integral.h"

#include <cmath>

namespace multirate::internal {
namespace {

bool is_error(const Goal &goal) {
  return goal.type == Goal::Type::l2_error || goal.type == Goal::Type::nodal_l2_error;
}

/// Exact for polynomial integrands. An exact solution is not one, and gets two points more.
int n_gauss_points(const Goal &goal, int degree) {
  if (goal.type == Goal::Type::integral)
    return degree / 2 + 1;
  return is_error(goal) ? degree + 3 : degree + 1;
}

} // namespace

double integrate_goal(int goal, const SlabValues &values, bool last_slab, GoalGradient *gradient) {
  const Slab &slab = values.slab;
  const Goal &definition = slab.shape->system().description.goals[goal];
  double sum = 0;
  Vector x;
  Vector slope;
  for (const SpatialSystem::GoalTerm &term : slab.shape->system().goals[goal]) {
    const auto add = [&](double t, double weight, const Combination &combination) {
      values.combine(term.field, combination, x);
      if (gradient == nullptr) {
        sum += weight * term.integrand(t, x.data(), nullptr);
        return;
      }
      slope.assign(x.size() + 1, 0); // never empty, since a null pointer would mean no gradient
      sum += weight * term.integrand(t, x.data(), slope.data());
      for (const auto &[column, value] : combination)
        add_scaled(x.size(), weight * value, slope.data(),
                   column < 0
                       ? gradient->start.data() + slab.shape->state_layout().start(term.field)
                       : gradient->unknowns.data() + slab.layout().start(term.field, column));
    };
    const TemporalBasis &basis = slab.shape->trial_basis(term.field);
    if (!definition.at_final_time)
      for (const auto &[time, weight] :
           basis.quadrature(n_gauss_points(definition, basis.element().degree)))
        add(slab.time(time), weight, slab.shape->value(term.field, time));
    else if (last_slab)
      add(slab.end, 1, values.before(term.field, slab.end));
  }
  return sum;
}

double goal_value(const Goal &goal, double integral) {
  return goal.factor * (is_error(goal) ? std::sqrt(std::max(integral, 0.0)) : integral);
}

double goal_slope(const Goal &goal, double from, double to) {
  if (!is_error(goal))
    return goal.factor;
  return from == to ? 0 : (goal_value(goal, to) - goal_value(goal, from)) / (to - from);
}

} // namespace multirate::internal
