#include "slab/slab.h"

#include "base/text.h"
#include "formula/nodes.h"
#include "slab/slab_loads.h"

namespace multirate::internal {
Span Slab::node(int field, int dof) const {
  const TemporalBasis &basis = shape->trial_basis(field);
  const std::vector<double> &ends = steps[shape->system().subproblem_of(field)];
  const int per_step = basis.element().unknowns_per_step();
  const int n = shape->column(field, dof) + 1;
  if (start == end)
    return {start, start, margin};
  if (n % per_step == 0) // a step's end keeps its digits
    return Span::edge(ends[n / per_step], ends[n / per_step - 1]);
  const double t = time(basis.node(dof));
  return {t, t};
}

std::string Slab::name() const {
  if (index < 0)
    return shape->steady() ? "the equilibrium at the start" : "the first instant";
  return "slab " + std::to_string(index + 1) + " (t = " + to_text(start, 8) + " to " +
         to_text(end, 8) + ")";
}

std::vector<double> Slab::all_steps() const {
  if (start == end)
    return steps[0];
  TemporalBasis all(dG(0), steps[0]);
  for (std::size_t s = 1; s < steps.size(); ++s)
    all = common_refinement(all, {dG(0), steps[s]});
  return all.points();
}

Vector Slab::right_hand_side(const Vector &state) const {
  Vector b(layout().size());
  for (int field = 0; field < layout().n_fields(); ++field)
    add_loads(*this, field, b.data() + layout().start(field));
  if (further_loads != nullptr)
    add_scaled(1, *further_loads, b);
  shape->bind(b);
  Vector carried;
  shape->linear().carry.multiply(state, carried);
  add_scaled(-1, carried, b);
  layout().clear_fixed(b);
  return b;
}

void Slab::prescribe(Vector &x) const {
  const SpatialSystem &system = shape->system();
  for (int field = 0; field < system.n_fields(); ++field) {
    const TemporalBasis &basis = shape->trial_basis(field);
    std::vector<Span> instants;
    for (int dof = 0; dof < basis.n_dofs(); ++dof)
      if (shape->column(field, dof) >= 0)
        instants.push_back(node(field, dof));
    const SpatialSystem::Unknown &unknown = system.fields[field];
    unknown.prescribe(instants, x.data() + layout().start(field));
    const bool has_rest = !run->rest.empty() && !run->rest[field].load.empty();
    for (int column = 0; column < layout().n_columns(field); ++column) {
      double *own = x.data() + layout().start(field, column);
      for (std::size_t k = 0; has_rest && k < unknown.fixed.size(); ++k)
        own[unknown.fixed[k]] -= run->rest[field].values[1][unknown.fixed[k]];
      for (const auto &[time, dofs] : unknown.counted_since)
        for (std::size_t k = 0; !run->start.empty() && k < dofs.size(); ++k)
          own[dofs[k]] += run->origin(field, time)[dofs[k]] +
                          (has_rest ? run->rest[field].values[1][dofs[k]] : 0);
    }
  }
}

Columns operands_in(const Vector &state, const Layout &states, const RunState &run,
                    const std::vector<Operand> &operands, std::vector<Vector> &storage) {
  storage.resize(operands.size());
  Columns result;
  for (const Operand &operand : operands) {
    Vector &own = storage[result.size()];
    own.assign(state.data() + states.start(operand.field),
               state.data() + states.start(operand.field + 1));
    result.push_back(run.operand_of(operand, own));
  }
  result.history = states.columns(state).history;
  return result;
}

const double *SlabValues::column(int field, int index) const {
  return index < 0 ? start.data() + slab.shape->state_layout().start(field)
                   : unknowns.data() + slab.layout().start(field, index);
}

void SlabValues::combine(int field, const Combination &combination, Vector &result) const {
  result.assign(slab.layout().length(field), 0);
  for (const auto &[index, weight] : combination)
    add_scaled(result.size(), weight, column(field, index), result.data());
}

Combination SlabValues::before(int field, double t) const {
  const TemporalBasis &basis = slab.shape->trial_basis(field);
  const std::vector<double> &ends = slab.steps[slab.shape->system().subproblem_of(field)];
  if (t <= slab.start && slab.start < slab.end)
    return {{-1, 1}};
  const int step =
      static_cast<int>(std::lower_bound(ends.begin() + 1, ends.end() - 1, t) - ends.begin()) - 1;
  for (const int end : {step + 1, step})
    if (end > 0 && same_time(ends[end], t, ends[end] - ends[end - 1]))
      return {{end * basis.element().unknowns_per_step() - 1, 1}};
  return slab.shape->value(field, basis.points()[step] + (t - ends[step]));
}

Columns SlabValues::operands_before(const std::vector<Operand> &operands, double t,
                                    std::vector<Vector> &storage) const {
  storage.resize(operands.size());
  Columns result;
  for (const Operand &operand : operands) {
    Vector &own = storage[result.size()];
    if (operand.rest < 0)
      combine(operand.field, before(operand.field, t), own);
    result.push_back(slab.run->operand_of(operand, own));
  }
  result.history = history_at(t);
  return result;
}

Vector SlabValues::state_before(double t) const {
  Vector state;
  Vector values;
  for (int field = 0; field < slab.layout().n_fields(); ++field) {
    combine(field, before(field, t), values);
    state.insert(state.end(), values.begin(), values.end());
  }
  const double *history = history_at(t);
  state.insert(state.end(), history, history + (start.size() - state.size()));
  return state;
}

} // namespace multirate::internal
