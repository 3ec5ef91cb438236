#include "march/limit.h"

#include "base/text.h"
#include "march/rest.h"
#include "slab/slab_loads.h"

namespace multirate::internal {
namespace {

/// The field that gives way: the one with the history's clock.
int yielding_field(const SpatialSystem &system) {
  int field = 0;
  while (system.subproblem_of(field) != system.description.histories[0].subproblem)
    ++field;
  return field;
}

Vector loads_at(const SlabSequence &slabs, int field, double t) {
  Vector loads(slabs.system().fields[field].size());
  add_loads(slabs.instant(t), field, loads.data());
  for (const int dof : slabs.system().fields[field].fixed)
    loads[dof] = 0;
  return loads;
}

/// A clause with the share that was borne of the largest load still to come, if the loads change.
std::string share_of_load(const Collapse &collapse, const SlabSequence &slabs, int field,
                          double from, int end) {
  const Communicator &ranks = slabs.system().ranks;
  const Description &problem = slabs.system().description;
  const Slab &slab = *collapse.slab;
  const bool is_unloaded = from == slabs.mesh().point(0) && !problem.rest && !problem.equilibrium &&
                           slabs.run()->fading.empty();
  const Vector first =
      is_unloaded ? Vector(slab.layout().length(field)) : loads_at(slabs, field, from);
  const auto change_at = [&](double t) {
    Vector change = t > from ? loads_at(slabs, field, t) : first;
    add_scaled(-1, first, change);
    return change;
  };
  Vector most;
  double size = 0;
  for (int index = slab.index + 1; index <= end; ++index)
    if (Vector change = change_at(slabs.mesh().point(index));
        ranks.sum(dot(change, change)) > size) {
      size = ranks.sum(dot(change, change));
      most = std::move(change);
    }
  if (size == 0)
    return "";
  const double borne = ranks.sum((1 - collapse.share) * dot(change_at(slab.start), most) +
                                 collapse.share * dot(change_at(slab.end), most));
  return ", having borne " + to_text(100 * borne / size, 3) +
         (is_unloaded ? " % of the load" : " % of the load that is added");
}

/// Where a field has moved most in a slab.
Coordinates fastest_place(const SlabValues &values, int field) {
  const DofLayout &layout = *values.slab.layout().system().fields[field].layout;
  const double *before = values.column(field, -1);
  const double *after = values.column(field, values.slab.layout().n_columns(field) - 1);
  double most = -1;
  Coordinates place{};
  for (int dof = 0; dof < layout.n_owned(); ++dof)
    if (const double change = std::abs(after[dof] - before[dof]); change > most) {
      most = change;
      place = layout.positions[dof / layout.n_components];
    }
  return layout.ranks.where_largest(most, place);
}

} // namespace

void report_collapse(const Collapse &collapse, const SlabSequence &slabs, const Position &position,
                     double from, int end, Observer &observer) {
  const SpatialSystem &system = slabs.system();
  const SlabValues values{*collapse.slab, position.state, *collapse.unknowns};
  const int field = yielding_field(system);
  const double t = values.slab.start + collapse.share * (values.slab.end - values.slab.start);
  const std::string share = share_of_load(collapse, slabs, field, from, end);
  const std::string place = collapse.share > 0
                                ? " It gives way most at " +
                                      describe(fastest_place(values, field), system.dimension) + "."
                                : "";
  observer.collapsed(values);
  throw SolverError(
      "The body fails at t = " + to_text(t, 4) + share +
      ": even in the shortest steps it finds no equilibrium." + place +
      " The last snapshot shows where it yields. Lower the load, or check the strength.");
}

double find_limit(const SlabSequence &slabs, const SolverContext &context, const Vector &state,
                  Observer &observer) {
  constexpr double first_step = 0.2;
  constexpr double resolution = 3e-3;
  constexpr double highest = 100;
  const Description::Limit &limit = *slabs.system().description.limit;
  SpatialSystem part = part_with(
      slabs.system(), [&](int field) { return field == limit.field; }, state);
  part.description.solved_together.clear();
  SlabSequence frozen(part, slabs.mesh(), slabs.run());
  SolverContext own = context.fresh();
  SolverMemory memory;
  SlabSolver solver(frozen, own, memory);
  const double end = slabs.mesh().point(slabs.size());
  const Slab slab = frozen.instant(end);
  const Layout states(part);

  double reached = 1;
  Vector standing = state;
  Vector motion(states.history_start());
  bool has_failed = false;
  for (double step = first_step; step > resolution && reached < highest;) {
    const double next = reached * (1 + step);
    Vector start = standing;
    for (std::size_t i = states.history_start() + part.description.histories[limit.variable].first;
         i < start.size(); i += part.description.record_size())
      start[i] = next;
    try {
      const Vector unknowns = solver.solve(slab, start, {{}, 0, false});
      std::transform(unknowns.begin(), unknowns.end(), start.begin(), motion.begin(),
                     std::minus<>());
      standing = SlabValues{slab, start, unknowns}.final_state();
      reached = next;
      step = has_failed ? step / 2 : step;
    } catch (const NewtonError &) {
      has_failed = true;
      step /= 2;
    }
    observer.reported("  " + limit.name + ": it " + (reached == next ? "stands" : "fails") +
                      " at " + to_text(next, 4));
  }
  if (!has_failed)
    slabs.run()->warnings.add(
        "", "the body still stands at a " + limit.name + " of " + to_text(reached, 3) +
                ", so that is only a lower bound. Nothing may drive it to fail.");
  const Slab last = slabs.instant(end);
  const Vector fields(state.begin(), state.begin() + static_cast<long>(states.history_start()));
  observer.found_limit({last, state, fields}, motion);
  return reached;
}

} // namespace multirate::internal
