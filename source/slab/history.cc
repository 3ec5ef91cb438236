#include "slab/history.h"

#include "formula/nodes.h"

namespace multirate::internal {
namespace {

/// The records after the rules of some subproblems have taken them to `t`.
template <typename Chosen>
Vector updated(const SlabValues &values, const double *old, double t, const Chosen &chosen) {
  const Layout &states = values.slab.shape->state_layout();
  Vector records(old, old + (states.size() - states.history_start()));
  for (const SpatialSystem::HistoryRule &rule : states.system().history_rules) {
    if (rule.when != When::step || !chosen(rule.subproblem))
      continue;
    std::vector<Vector> storage(rule.operands.size());
    Columns state;
    for (const Operand &operand : rule.operands) {
      Vector &own = storage[state.size()];
      values.combine(operand.field, values.before(operand.field, t), own);
      state.push_back(values.slab.run->operand_of(operand, own));
    }
    state.history = old;
    rule.apply(t, state, {}, records.data());
  }
  return records;
}

constexpr auto all_subproblems = [](int /*subproblem*/) { return true; };

bool has_steps(const SpatialSystem &system) {
  return std::any_of(system.history_rules.begin(), system.history_rules.end(),
                     [](const auto &rule) { return rule.when == When::step; });
}

} // namespace

void fill_history(const SpatialSystem &system, double t, Vector &state) {
  double *next = state.data() + Layout(system).history_start();
  for (std::size_t point = 0; point < system.n_records; ++point)
    for (const Description::HistoryEntry &variable : system.description.histories) {
      next = std::copy(variable.initial.begin(), variable.initial.end(), next);
      *next++ = t;
    }
}

void apply_history_rules(const SpatialSystem &system, const RunState &run, When when, double t,
                         Vector &state, const std::vector<bool> &cells) {
  const Layout layout(system);
  const Vector old = system.history_rules.empty() ? Vector() : state;
  for (const SpatialSystem::HistoryRule &rule : system.history_rules) {
    if (rule.when != when)
      continue;
    std::vector<Vector> storage;
    rule.apply(t, operands_in(old, layout, run, rule.operands, storage), cells,
               state.data() + layout.history_start());
  }
}

Vector tied_load(const DofLayout &layout, Vector by_node) {
  Vector load(layout.n_owned());
  by_node.resize(layout.n_local());
  layout.collect(std::move(by_node), load.data());
  return load;
}

void find_history_loads(const SpatialSystem &system, RunState &run, double t, const Vector &state) {
  run.history_loads.clear();
  for (int field = 0; field < system.n_fields() && !system.description.history_loads.empty();
       ++field) {
    const SpatialSystem::Forces forces = system.forces_of(field, std::nullopt);
    std::vector<Vector> storage;
    Vector terms =
        forces.by_node(t, operands_in(state, Layout(system), run, forces.operands, storage));
    rescale(terms, -1);
    run.history_loads.push_back(tied_load(*system.fields[field].layout, std::move(terms)));
  }
}

const double *SlabValues::history_for(double t) const {
  const SpatialSystem &system = slab.shape->system();
  if (!system.has_history())
    return nullptr;
  const double *records = start.data() + slab.shape->state_layout().history_start();
  if (slab.start == slab.end || !has_steps(system))
    return records;
  const std::vector<double> ends = slab.all_steps();
  for (std::size_t i = 1; i + 1 < ends.size(); ++i) {
    const auto is_at = [&](double time) { return same_time(time, ends[i], ends[i] - ends[i - 1]); };
    if (t < ends[i] || is_at(t))
      break;
    const auto ends_here = [&](int s) {
      return std::any_of(slab.steps[s].begin(), slab.steps[s].end(), is_at);
    };
    if (std::none_of(system.history_rules.begin(), system.history_rules.end(),
                     [&](const auto &rule) { return ends_here(rule.subproblem); }))
      continue;
    if (histories.count(ends[i]) == 0)
      histories[ends[i]] = updated(*this, records, ends[i], ends_here);
    records = histories[ends[i]].data();
  }
  return records;
}

const double *SlabValues::history_at(double t) const {
  const double *old = history_for(t);
  if (t <= slab.start || !has_steps(slab.shape->system()))
    return old;
  if (last_history.first != t)
    last_history = {t, updated(*this, old, t, all_subproblems)};
  return last_history.second.data();
}

Vector SlabValues::final_state() const {
  Vector state = state_before(slab.end);
  if (slab.start == slab.end)
    apply_history_rules(slab.shape->system(), *slab.run, When::step, slab.end, state);
  return state;
}

} // namespace multirate::internal
