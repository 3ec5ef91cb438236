// History at quadrature points.
#pragma once

#include <multirate/problem/history_variable.h>
#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem for a material that remembers.
///
/// A residual computes its answer from the fields and from the history at the start of the step, as
/// a return mapping does, so its Jacobian is the consistent tangent. Once the step is solved, the
/// rule of update() gives the history for the next one.
template <int dim>
class Histories {
public:
  /// A variable at each quadrature point of a subproblem's cells, on that subproblem's clock. It
  /// adds no unknowns.
  template <typename Value>
  HistoryVariable<Value> history(const std::string &name, Subproblem subproblem,
                                 const Value &initial = Value()) {
    internal::Description &all = problem().description();
    const int size = HistoryVariable<Value>::size_of(initial);
    all.histories.push_back({name, subproblem.index, all.record_size(), std::vector<double>(size)});
    HistoryVariable<Value>::write(initial, size, all.histories.back().initial.data());
    return {static_cast<int>(all.histories.size()) - 1, all.histories.back().first, size};
  }

  /// At the end of each step, the variable becomes form(fields..., at) in these cells. The form
  /// gets doubles, and sees all variables as they were.
  template <typename Value, typename... F, typename Form>
  void update(const Region &cells, const HistoryVariable<Value> &variable,
              const std::tuple<F...> &fields, const Form &form) {
    add_rule(When::step, cells, variable, fields, form);
  }

  /// The same once the run has its first state, in which the fields may be at_rest(). It also holds
  /// for the cells that a stage adds, at their birth.
  template <typename Value, typename... F, typename Form>
  void set_at_start(const Region &cells, const HistoryVariable<Value> &variable,
                    const std::tuple<F...> &fields, const Form &form) {
    add_rule(When::start, cells, variable, fields, form);
  }

  /// Rules for the moments at which a stage changes the problem: `before` with the materials as
  /// they were, and `after` with the new ones. So a cell can keep its stress.
  template <typename Value, typename... F, typename Before, typename After>
  void carry_over_stages(const Region &cells, const HistoryVariable<Value> &variable,
                         const std::tuple<F...> &fields, const Before &before, const After &after) {
    add_rule(When::before_stage, cells, variable, fields, before);
    add_rule(When::after_stage, cells, variable, fields, after);
  }

private:
  using When = internal::Description::HistoryRule::When;

  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }

  template <typename Value, typename... F, typename Form>
  void add_rule(When when, const Region &cells, const HistoryVariable<Value> &variable,
                const std::tuple<F...> &fields, const Form &form) {
    static_assert(internal::are_fields<F...>, "A history follows fields, not their rates.");
    internal::Description &all = problem().description();
    const auto &entry = all.histories.at(variable.index());
    const auto size = static_cast<int>(entry.initial.size());
    const auto kernel = [form, size](const Place &place, internal::ConstSlots state,
                                     double *result) {
      const At<dim> at{place};
      at.memory.open();
      HistoryVariable<Value>::write(
          std::apply([&](const auto &...each) { return form(each..., at); },
                     internal::take_shapes<dim, F...>(state.data)),
          size, result);
    };
    all.history_rules.push_back(
        {when, variable.index(), cells, {entry.name, internal::operands(fields), size, kernel}});
  }
};

} // namespace multirate
