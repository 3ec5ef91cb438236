#include "march/time_loop.h"

#include "formula/nodes.h"
#include "march/clock_checks.h"
#include "march/rest.h"
#include "slab/goal_integral.h"
#include "slab/history.h"

namespace multirate::internal {

namespace {

/// The times at which all clocks end a step. Nothing before one of them depends on what follows.
Vector shared_step_ends(const Slab &slab) {
  Vector ends;
  const double step = (slab.end - slab.start) / static_cast<double>(slab.all_steps().size());
  std::copy_if(slab.steps[0].begin(), slab.steps[0].end(), std::back_inserter(ends), [&](double t) {
    return std::all_of(slab.steps.begin(), slab.steps.end(), [&](const Vector &own) {
      return std::any_of(own.begin(), own.end(), [&](double s) { return same_time(s, t, step); });
    });
  });
  return ends;
}

void check_requirements(const SlabValues &values) {
  const SpatialSystem &system = values.slab.shape->system();
  for (const SpatialSystem::Requirement &requirement : system.requirements) {
    const Vector &ends = values.slab.steps[system.subproblem_of(requirement.operands[0].field)];
    std::vector<Vector> storage;
    for (auto t = ends.begin() + 1; t != ends.end(); ++t)
      requirement.check(*t, values.operands_before(requirement.operands, *t, storage));
  }
}

} // namespace

Vector given_state(const SlabSequence &slabs) {
  const Layout layout(slabs.system());
  Vector state(layout.size());
  for (int field = 0; field < layout.n_fields(); ++field)
    slabs.system().fields[field].initialize(slabs.mesh().point(0),
                                            state.data() + layout.start(field));
  fill_history(slabs.system(), slabs.mesh().point(0), state);
  return state;
}

Vector first_state(SlabSequence &slabs, SolverContext &context) {
  const SpatialSystem &system = slabs.system();
  Vector initial = given_state(slabs);
  if (!system.description.equilibrium)
    settle_followers(slabs, context, initial);
  for (int field = 0; field < system.n_fields() && system.description.rest; ++field)
    if (const Vector &rest = slabs.run()->rest[field].values[1]; !system.counts_from_rest(field))
      std::copy(rest.begin(), rest.end(), initial.data() + Layout(system).start(field));
  const Layout states(system);
  slabs.run()->start = fields_of(states, initial);
  apply_history_rules(system, *slabs.run(), When::start, slabs.mesh().point(0), initial);
  if (system.description.equilibrium) {
    const Slab slab = slabs.equilibrium();
    SolverMemory memory;
    const Vector unknowns = SlabSolver(slabs, context, memory).solve(slab, initial);
    slabs.run()->start = fields_of(states, unknowns); // which the rules of the history may use
    initial = SlabValues{slab, initial, unknowns}.final_state();
  }
  find_history_loads(system, *slabs.run(), slabs.mesh().point(0), initial);
  for (const SpatialSystem::Doubt &doubt : system.doubts) {
    std::vector<Vector> storage;
    doubt.check(slabs.mesh().point(0),
                operands_in(initial, states, *slabs.run(), doubt.operands, storage),
                slabs.run()->warnings);
  }
  return initial;
}

Vector start_march(SlabSequence &slabs, SolverContext &context, Position &position) {
  Vector initial = first_state(slabs, context);
  position = {
      0, after_first_instant(slabs, context, initial, 0), Vector(slabs.system().goals.size()), {}};
  return initial;
}

Vector after_first_instant(SlabSequence &slabs, SolverContext &context, const Vector &state,
                           int slab) {
  bool continuous = false;
  for (int s = 0; s < slabs.system().n_subproblems(); ++s)
    continuous = continuous || slabs.clock(s).element.continuous;
  if (!continuous)
    return state;
  const Slab instant = slabs.first_instant(slab);
  SolverMemory memory;
  const Vector unknowns = SlabSolver(slabs, context, memory).solve(instant, state);
  return SlabValues{instant, state, unknowns}.final_state();
}

void take(const Slab &slab, const SlabSequence &slabs, Position &position, const SolveSlab &solve,
          const Approach &approach, GrowthWatch &watch, const VisitSlab &visit) {
  const Vector start = position.state;
  const Vector unknowns = solve(slab, start, approach);
  const SlabValues values{slab, start, unknowns};
  check_requirements(values);
  watch.see(values);
  const bool is_last = slab.end >= slabs.mesh().point(slabs.size());
  for (int goal = 0; goal < static_cast<int>(position.goal_integrals.size()); ++goal)
    position.goal_integrals[goal] += integrate_goal(goal, values, is_last);
  position.state = values.final_state();
  while (position.next_slab < slabs.size() &&
         slabs.mesh().point(position.next_slab + 1) <= slab.end)
    ++position.next_slab;
  position.reached = slab.end;
  visit(values);
}

void finish_slab(SlabSequence &slabs, Position &position, const SolveSlab &solve,
                 GrowthWatch &watch, const VisitSlab &visit) {
  constexpr int most_cuts = 6;
  const int index = position.next_slab;
  const Slab whole = slabs[index];
  const bool has_pieces = !slabs.system().is_linear() && slabs.system().has_history();
  const Vector ends = has_pieces ? shared_step_ends(whole) : Vector{whole.start, whole.end};
  while (position.next_slab == index) {
    const double from = std::max(position.reached, whole.start);
    const auto end = std::upper_bound(ends.begin(), ends.end(), from);
    const double length = std::ldexp(*end - *(end - 1), -position.n_cuts);
    const double n_done = std::round((from - *(end - 1)) / length);
    const double to = from + 1.5 * length > *end ? *end : *(end - 1) + (n_done + 1) * length;
    const bool may_cut = has_pieces && position.n_cuts < most_cuts;
    const int n_cuts = position.n_cuts;
    try {
      if (std::fmod(n_done, 2) == 1) // a checkpoint that `visit` takes must hold this already
        position.n_cuts = std::max(n_cuts - 1, 0);
      take(slabs.piece(index, from, to), slabs, position, solve, {{}, 0, !may_cut}, watch, visit);
    } catch (const NewtonError &) {
      position.n_cuts = may_cut ? n_cuts + 1 : n_cuts;
      if (!may_cut)
        throw;
    }
  }
}

void march(SlabSequence &slabs, Position &position, SlabSolver &solver, const VisitSlab &visit) {
  const auto solve = [&](const Slab &slab, const Vector &start, const Approach &approach) {
    return solver.solve(slab, start, approach);
  };
  GrowthWatch watch(slabs);
  while (position.next_slab < slabs.size())
    finish_slab(slabs, position, solve, watch, visit);
}

} // namespace multirate::internal
