// History at quadrature points.
#pragma once

#include <multirate/problem/history_variable.h>
#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem for a material that remembers.
///
/// A residual computes its answer from the fields and from the history at the start of the step, as
/// a return mapping does, so its Jacobian is the consistent tangent. Once the step is solved, the
/// rule of update_history() gives the history for the next one.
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
  void update_history(const Region &cells, const HistoryVariable<Value> &variable,
                      const std::tuple<F...> &fields, const Form &form) {
    add_rule(When::step, cells, variable, fields, form);
  }

  /// The same once the run has its first state. The fields may be at_rest().
  template <typename Value, typename... F, typename Form>
  void set_at_start(const Region &cells, const HistoryVariable<Value> &variable,
                    const std::tuple<F...> &fields, const Form &form) {
    add_rule(When::start, cells, variable, fields, form);
  }

  /// The same for the cells that a stage adds. A physics with a displacement needs it for such a
  /// stage, so that these cells are not strained by how far the nodes beside them have moved.
  template <typename Value, typename... F, typename Form>
  void set_at_birth(const Region &cells, const HistoryVariable<Value> &variable,
                    const std::tuple<F...> &fields, const Form &form) {
    add_rule(When::birth, cells, variable, fields, form);
  }

  /// The term ∫ form(v, fields..., at), which reads the history but changes only at a stage. It is
  /// assembled at the start and at each stage, and so leaves a linear problem linear.
  template <typename V, typename... F, typename Form>
  void add_history_load(const Site &site, const Test<V> &test, const std::tuple<F...> &fields,
                        const Form &form) {
    problem().description().history_loads.push_back({site,
                                                     internal::operand(test.field),
                                                     internal::operands(fields),
                                                     internal::residual_kernel<dim, V, F...>(form),
                                                     {}});
  }

  /// After the last slab, a run holds all fields but this one, and raises a variable from 1 in all
  /// points alike until that field finds no equilibrium. The last value at which it did is in
  /// Result::limits under this name.
  void find_limit(const std::string &name, const Field &field,
                  const HistoryVariable<double> &variable) {
    problem().description().limit = {name, field.index, variable.index()};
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
