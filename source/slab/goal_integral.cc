#include "slab/goal_integral.h"

#include "slab/reaction.h"

#include <cmath>

namespace multirate::internal {
namespace {

bool is_error(const Goal &goal) {
  return goal.type == Goal::Type::l2_error || goal.type == Goal::Type::nodal_l2_error;
}

/// Exact for the polynomial integrands. A form gets the rule of a residual, and an exact solution
/// one point more.
int n_gauss_points(const Description &problem, const Goal &goal, int degree) {
  if (problem.has_form(goal) || goal.type == Goal::Type::reaction)
    return degree + 2;
  if (goal.type == Goal::Type::integral)
    return degree / 2 + 1;
  return is_error(goal) ? degree + 3 : degree + 1;
}

/// One term of a goal, at one time after the other.
class TermInTime {
public:
  TermInTime(const SpatialSystem::GoalTerm &term, const SlabValues &values, GoalGradient *gradient)
      : term_(term), values_(values), gradient_(gradient), combinations_(term.operands.size()),
        fields_(term.operands.size()), slopes_(gradient != nullptr ? term.operands.size() : 0),
        state_(fields_.size()), slope_starts_(slopes_.size()) {}

  /// The term times `weight`, where `combine(field)` gives a field at the time t.
  template <typename Combine>
  double evaluate(double t, double weight, const Combine &combine) {
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      const Operand &operand = term_.operands[i];
      if (operand.rest < 0)
        values_.combine(operand.field, combinations_[i] = combine(operand.field), fields_[i]);
      state_[i] = values_.slab.run->operand_of(operand, fields_[i]);
    }
    for (std::size_t i = 0; i < slopes_.size(); ++i) {
      // Never empty, since null means no gradient.
      slopes_[i].assign(values_.slab.layout().length(term_.operands[i].field) + 1, 0);
      slope_starts_[i] = slopes_[i].data();
    }
    state_.history = values_.history_at(t);
    const double integral = term_.integrand(t, state_, slope_starts_);
    const Slab &slab = values_.slab;
    for (std::size_t i = 0; i < slopes_.size(); ++i)
      for (const auto &[column, value] : combinations_[i])
        add_scaled(fields_[i].size(), weight * value, slopes_[i].data(),
                   column < 0 ? gradient_->start.data() +
                                    slab.shape->state_layout().start(term_.operands[i].field)
                              : gradient_->unknowns.data() +
                                    slab.layout().start(term_.operands[i].field, column));
    for (std::size_t i = 0; i < slopes_.size(); ++i)
      add_to_origin(term_.operands[i], -weight, slopes_[i]);
    return weight * integral;
  }

private:
  void add_to_origin(const Operand &operand, double weight, const Vector &slopes) const {
    const Layout &states = values_.slab.shape->state_layout();
    gradient_->sees_rest = gradient_->sees_rest || operand.rest >= 0;
    if (operand.since_start && !gradient_->origin.empty())
      add_scaled(states.length(operand.field), weight, slopes.data(),
                 gradient_->origin.data() + states.start(operand.field));
  }

  const SpatialSystem::GoalTerm &term_;
  const SlabValues &values_;
  GoalGradient *gradient_;
  std::vector<Combination> combinations_;
  std::vector<Vector> fields_, slopes_;
  Columns state_;
  std::vector<double *> slope_starts_;
};

} // namespace

double integrate_goal(int goal, const SlabValues &values, bool last_slab, GoalGradient *gradient) {
  const Slab &slab = values.slab;
  const Description &problem = slab.shape->system().description;
  const Goal &definition = problem.goals[goal];
  double sum = 0;
  for (const SpatialSystem::GoalTerm &term : slab.shape->system().goals[goal]) {
    TermInTime in_time(term, values, gradient);
    if (definition.at_final_time) {
      if (last_slab)
        sum += in_time.evaluate(slab.end, 1,
                                [&](int field) { return values.before(field, slab.end); });
      continue;
    }
    TemporalBasis basis = slab.shape->trial_basis(term.operands[0].field);
    for (std::size_t i = 1; i < term.operands.size(); ++i)
      basis = common_refinement(basis, slab.shape->trial_basis(term.operands[i].field));
    for (const auto &point :
         basis.quadrature(n_gauss_points(problem, definition, basis.element().degree)))
      sum += in_time.evaluate(slab.time(point.time), point.weight,
                              [&](int field) { return slab.shape->value(field, point.time); });
  }
  for (const SpatialSystem::Reaction &reaction : slab.shape->system().reactions[goal]) {
    if (definition.at_final_time && !last_slab)
      break;
    const ReactionInTime in_time(reaction, values);
    for (const double share : in_time.by_step(definition.at_final_time))
      sum += share;
    if (gradient != nullptr)
      in_time.add_gradient(definition.at_final_time, *gradient);
  }
  return sum;
}

Vector term_history(const SpatialSystem::GoalTerm &term, const SlabValues &values,
                    const Vector &times) {
  TermInTime in_time(term, values, nullptr);
  Vector result;
  for (const double t : times)
    result.push_back(in_time.evaluate(t, 1, [&](int field) { return values.before(field, t); }));
  return result;
}

void add_term_gradient(const SpatialSystem::GoalTerm &term, const SlabValues &values, double t,
                       double weight, GoalGradient &gradient) {
  TermInTime(term, values, &gradient).evaluate(t, weight, [&](int field) {
    return values.before(field, t);
  });
}

Vector goal_history(int goal, const SlabValues &values, const Vector &times) {
  const SpatialSystem &system = values.slab.shape->system();
  Vector sums(times.size());
  for (const SpatialSystem::GoalTerm &term : system.goals[goal])
    add_scaled(1, term_history(term, values, times), sums);
  // Values that were merely given balance nothing, so they have no reaction.
  if (values.slab.index < 0 && !system.description.equilibrium && !system.description.rest)
    return sums;
  for (const SpatialSystem::Reaction &reaction : system.reactions[goal]) {
    const ReactionInTime in_time(reaction, values);
    for (std::size_t i = 0; i < times.size(); ++i)
      sums[i] += in_time.before(times[i]);
  }
  return sums;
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
