#include "march/handover.h"

#include "march/rest.h"
#include "slab/history.h"

namespace multirate::internal {
namespace {

/// Both systems live on one triangulation, so a node has the same number and owner in both.
void copy_nodes(const DofLayout &from, const Vector &x, const DofLayout &to, Vector &y) {
  const int n = to.n_components;
  for (std::size_t node = 0, old = 0; node < to.numbers.size(); ++node) {
    while (old < from.numbers.size() && from.numbers[old] < to.numbers[node])
      ++old;
    if (old < from.numbers.size() && from.numbers[old] == to.numbers[node])
      std::copy_n(&x[old * n], n, &y[node * n]);
  }
}

class Handover {
public:
  Handover(const SpatialSystem &before, const SpatialSystem &after, double t)
      : before_(before), after_(after), t_(t) {}

  /// A new node gets the initial value, or zero in a displacement.
  Vector values(int field, const Vector &x) const {
    const DofLayout &from = *before_.fields[field].layout;
    const DofLayout &to = *after_.fields[field].layout;
    Vector y(to.n_owned());
    if (!after_.description.is_displacement(field))
      after_.fields[field].initialize(t_, y.data());
    y = to.spread(y.data());
    copy_nodes(from, from.spread(x.data()), to, y);
    y.resize(to.n_owned());
    to.to_unknowns(y.data());
    for (const int dof : after_.fields[field].fixed)
      y[dof] = to.constraints.is_tied(dof) ? 0 : y[dof];
    return y;
  }

  void carry(std::vector<Vector> &fields) const {
    for (int field = 0; field < static_cast<int>(fields.size()); ++field)
      fields[field] = values(field, fields[field]);
  }

  /// Forces on nodes that have vanished go with them.
  void carry(RunState::Fading &fading) const {
    Vector kept(after_.fields[fading.field].size());
    copy_nodes(*before_.fields[fading.field].layout, fading.by_node,
               *after_.fields[fading.field].layout, kept);
    fading.by_node = std::move(kept);
  }

  Vector state(const Vector &old) const {
    std::vector<Vector> fields = fields_of(Layout(before_), old);
    carry(fields);
    Vector result;
    for (const Vector &field : fields)
      result.insert(result.end(), field.begin(), field.end());
    result.resize(Layout(after_).size());
    fill_history(after_, t_, result);
    copy_history(old.data() + Layout(before_).history_start(),
                 result.data() + Layout(after_).history_start());
    return result;
  }

private:
  /// By cell, and by the names of the variables.
  void copy_history(const double *old, double *records) const {
    const std::vector<unsigned int> &from = before_.record_cells;
    const std::vector<unsigned int> &to = after_.record_cells;
    for (std::size_t cell = 0; cell < to.size(); ++cell) {
      const auto found = std::lower_bound(from.begin(), from.end(), to[cell]);
      if (found == from.end() || *found != to[cell])
        continue;
      const std::size_t n = after_.n_records / to.size();
      for (const auto &variable : after_.description.histories)
        for (const auto &earlier : before_.description.histories)
          for (std::size_t q = 0; q < n && variable.name == earlier.name; ++q)
            std::copy_n(old + ((found - from.begin()) * n + q) * before_.description.record_size() +
                            earlier.first,
                        std::min(earlier.initial.size(), variable.initial.size()),
                        records + (cell * n + q) * after_.description.record_size() +
                            variable.first);
    }
  }

  const SpatialSystem &before_, &after_;
  double t_;
};

/// In each equation without a rate, `sign` times what the cells add to it fades as a load.
void add_fading(const SpatialSystem &system, const BuildStage &stage, const Region &cells,
                double sign, const Vector &state, RunState &run) {
  for (int field = 0; field < system.n_fields() && stage.end > stage.start; ++field) {
    if (system.has_rate(field) || !system.description.is_shown(field))
      continue;
    const SpatialSystem::Forces forces = system.forces_of(field, cells);
    std::vector<Vector> storage;
    Vector load = forces.by_node(stage.start,
                                 operands_in(state, Layout(system), run, forces.operands, storage));
    rescale(load, sign);
    run.fading.push_back({field, stage.start, stage.end, std::move(load)});
  }
}

/// Whether a term or a prescribed value counts from a time.
bool counts_since(const Description &problem, double t) {
  const auto any = [](const auto &list, const auto &test) {
    return std::any_of(list.begin(), list.end(), test);
  };
  const auto is_since = [t](const auto &each) { return each.since == t; };
  return any(problem.prescribed, is_since) ||
         any(problem.bilinears, [&](const auto &term) { return is_since(term.trial); }) ||
         any(problem.outputs, [&](const auto &output) { return any(output.operands, is_since); }) ||
         any(problem.goal_forms,
             [&](const auto &form) { return any(form.second.operands, is_since); });
}

void carry_run(const Handover &handover, const Description &problem, RunState &run) {
  handover.carry(run.start);
  for (auto mark = run.marks.begin(); mark != run.marks.end();)
    if (counts_since(problem, mark->first))
      handover.carry(mark++->second);
    else
      mark = run.marks.erase(mark);
  for (int field = 0; field < static_cast<int>(run.rest.size()); ++field)
    for (Vector &values : run.rest[field].values)
      values = handover.values(field, values);
  for (RunState::Fading &fading : run.fading)
    handover.carry(fading);
}

} // namespace

void hand_over(const SpatialSystem &before, const SlabSequence &slabs,
               const std::vector<BuildStage> &stages, Position &position) {
  const SpatialSystem &after = slabs.system();
  RunState &run = *slabs.run();
  const double t = slabs.mesh().point(position.next_slab);
  run.fading.erase(std::remove_if(run.fading.begin(), run.fading.end(),
                                  [&](const auto &fading) { return fading.end <= t; }),
                   run.fading.end());
  std::vector<BuildStage> starting;
  std::copy_if(stages.begin(), stages.end(), std::back_inserter(starting),
               [&](const BuildStage &stage) { return stage.start == t; });
  for (const BuildStage &stage : starting)
    if (stage.remove)
      add_fading(before, stage, *stage.remove, -1, position.state, run);

  const Handover handover(before, after, t);
  Vector state = handover.state(position.state);
  carry_run(handover, after.description, run);
  if (counts_since(after.description, t))
    run.marks[t] = fields_of(Layout(after), state);
  if (!run.rest.empty())
    find_rest_loads(after, run, slabs.mesh().point(0));
  for (const BuildStage &stage : starting) {
    if (!stage.add)
      continue;
    std::vector<bool> born(after.record_cells.empty() ? 1 : after.record_cells.back() + 1);
    for (const unsigned int cell : after.record_cells)
      born[cell] = stage.add->contains(cell);
    apply_history_rules(after, run, When::birth, t, state, born);
    add_fading(after, stage, *stage.add, 1, state, run);
  }
  find_history_loads(after, run, t, state);
  for (RunState::Fading &fading : run.fading)
    fading.load = tied_load(*after.fields[fading.field].layout, fading.by_node);

  const Effort effort = position.memory.effort;
  position = {position.next_slab, std::move(state), position.goal_integrals, {}, {},
              position.reached};
  position.memory.effort = effort;
}

} // namespace multirate::internal
