// Ways to start other than from given values.
#pragma once

#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem that choose the state at the start.
template <int dim>
class Starts {
public:
  /// Starts from the steady state under the data at the start time.
  void start_from_equilibrium() { problem().description().equilibrium = true; }

  /// Starts at rest under the data at the start time. The fields of count_from_rest() start at
  /// zero, and the others at their initial values or, if they have none, in their steady state.
  void start_from_rest() { problem().description().rest = true; }

  /// In a run that starts from rest, a field is its change since then. The linear terms of its
  /// equation still act on the whole. All else sees the change, and the remainder through
  /// at_rest().
  void count_from_rest(const Field &field) {
    problem().description().counted_from_rest.push_back(field.index);
  }

  /// In a run that starts from rest, the constant term ∫ form(v, states..., at), which the state at
  /// rest balances too. The states are fields before_prestress().
  template <typename V, typename... F, typename Form>
  void add_prestress(const Site &site, const Test<V> &test, const std::tuple<AtRest<F>...> &states,
                     const Form &form) {
    problem().description().prestresses.push_back({site,
                                                   internal::operand(test.field),
                                                   internal::operands(states),
                                                   internal::residual_kernel<dim, V, F...>(form),
                                                   {}});
  }

  /// For a prestress that replaces the stress of the state before it: the springs that the field
  /// has so far lose their forces of that state too. They bear only what it leaves out of balance.
  void slacken_springs_at_rest(const VectorField &field) {
    for (internal::Description::Spring &spring : problem().description().springs)
      if (spring.field == field.index && !std::isfinite(spring.since)) {
        spring.is_slack_at_rest = true;
        add_prestress(spring.region, test(field), uses(before_prestress(field)),
                      internal::spring_form(spring.axis, spring.stiffness, -1));
      }
  }

  /// As Problem::add(), but only while the state at rest is sought. It stands in for the residuals
  /// of a field with a history, which count only from then on.
  template <typename V, typename W, typename Form>
  void add_at_rest(const Site &site, const Test<V> &test, const W &trial, const Form &form) {
    problem().description().bilinears.push_back(
        internal::bilinear<dim>(site, test, trial, form, internal::Use::at_rest));
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }
};

} // namespace multirate
