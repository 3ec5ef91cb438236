#include "march/time_loop.h"

#include "march/clock_checks.h"
#include "march/rest.h"
#include "slab/goal_integral.h"

namespace multirate::internal {

namespace {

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
  return state;
}

Vector start_march(SlabSequence &slabs, SolverContext &context, Position &position) {
  const SpatialSystem &system = slabs.system();
  const auto solve = [&](const Slab &slab, const Vector &start) { // its unknowns are a state
    SolverMemory memory;
    return SlabSolver(slabs, context, memory).solve(slab, start);
  };
  Vector initial = given_state(slabs);
  if (system.description.equilibrium)
    initial = solve(slabs.equilibrium(), initial);
  else
    settle_followers(slabs, context, initial);
  for (int field = 0; field < system.n_fields() && system.description.rest; ++field)
    if (const Vector &rest = slabs.run()->rest[field].values[1]; !system.counts_from_rest(field))
      std::copy(rest.begin(), rest.end(), initial.data() + Layout(system).start(field));
  const Layout states(system);
  slabs.run()->start.clear();
  for (int field = 0; field < system.n_fields(); ++field)
    slabs.run()->start.emplace_back(initial.data() + states.start(field),
                                    initial.data() + states.start(field + 1));
  bool continuous = false;
  for (int s = 0; s < system.n_subproblems(); ++s)
    continuous = continuous || slabs.clock(s).element.continuous;
  position = {0,
              continuous ? solve(slabs.first_instant(), initial) : initial,
              Vector(system.goals.size()),
              {}};
  return initial;
}

void march(SlabSequence &slabs, Position &position,
           const std::function<Vector(const Slab &, const Vector &)> &solve,
           const std::function<void(const SlabValues &)> &visit) {
  GrowthWatch watch(slabs);
  while (position.next_slab < slabs.size()) {
    const Slab slab = slabs[position.next_slab];
    const Vector start = position.state;
    const Vector unknowns = solve(slab, start);
    const SlabValues values{slab, start, unknowns};
    check_requirements(values);
    watch.see(values);
    for (int goal = 0; goal < static_cast<int>(position.goal_integrals.size()); ++goal)
      position.goal_integrals[goal] += integrate_goal(goal, values, slab.index + 1 == slabs.size());
    position.state = values.state_before(slab.end);
    ++position.next_slab;
    visit(values);
  }
}

void march(SlabSequence &slabs, Position &position, SlabSolver &solver,
           const std::function<void(const SlabValues &)> &visit) {
  const auto solve = [&](const Slab &slab, const Vector &start) {
    return solver.solve(slab, start);
  };
  march(slabs, position, solve, visit);
}

} // namespace multirate::internal
