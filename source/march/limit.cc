#include "march/limit.h"

#include "base/text.h"
#include "march/rest.h"
#include "slab/history.h"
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

/// The loads on the field that gives way, less those that it bore at the time `from`.
class AddedLoads {
public:
  AddedLoads(const SlabSequence &slabs, double from)
      : slabs_(slabs), field_(yielding_field(slabs.system())), from_(from),
        first_(is_whole() ? Vector(slabs.system().fields[field_].size()) : all_at(from)) {}

  /// Whether it bore none.
  bool is_whole() const {
    const Description &problem = slabs_.system().description;
    return from_ == slabs_.mesh().point(0) && !problem.rest && !problem.equilibrium &&
           slabs_.run()->fading.empty();
  }

  Vector at(double t) const {
    Vector change = t > from_ ? all_at(t) : first_;
    add_scaled(-1, first_, change);
    return change;
  }

  double product(const Vector &a, const Vector &b) const {
    return slabs_.system().ranks.sum(dot(a, b));
  }

private:
  Vector all_at(double t) const {
    Vector loads(slabs_.system().fields[field_].size());
    add_loads(slabs_.instant(t), field_, loads.data());
    for (const int dof : slabs_.system().fields[field_].fixed)
      loads[dof] = 0;
    return loads;
  }

  const SlabSequence &slabs_;
  int field_;
  double from_;
  Vector first_;
};

std::string borne(double share, const std::string &whole) {
  return ", having borne " + to_text(100 * share, 3) + " % of " + whole;
}

/// A clause with the share that was borne of the largest load still to come, if the loads change.
std::string share_of_load(const Collapse &collapse, const AddedLoads &loads,
                          const TemporalMesh &mesh, int end) {
  const Slab &slab = *collapse.slab;
  Vector most;
  double size = 0;
  const auto consider = [&](double t) {
    if (Vector change = loads.at(t); loads.product(change, change) > size) {
      size = loads.product(change, change);
      most = std::move(change);
    }
  };
  consider(slab.end);
  for (int index = slab.index + 1; index <= end; ++index)
    consider(mesh.point(index));
  if (size == 0)
    return "";
  const double reached = (1 - collapse.share) * loads.product(loads.at(slab.start), most) +
                         collapse.share * loads.product(loads.at(slab.end), most);
  return borne(reached / size, loads.is_whole() ? "the load" : "the load that is added");
}

/// With four digits of the time since `from`.
std::string at_time(double t, double from) {
  constexpr double most_further_digits = 6;
  const double further = t > from ? std::log10(std::abs(t) / (t - from)) : most_further_digits;
  return "at t = " +
         to_text(t, 4 + static_cast<int>(std::clamp(further, 0.0, most_further_digits)));
}

/// The collapse knows a share of its step's change. A load that jumps makes all of that at once.
std::string moment_of(const Collapse &collapse, const SlabSequence &slabs, double from, int end) {
  constexpr int n_halvings = 20;
  const Slab &slab = *collapse.slab;
  const AddedLoads loads(slabs, from);
  const Vector before = loads.at(slab.start);
  const auto change_by = [&](double t) {
    Vector change = loads.at(t);
    add_scaled(-1, before, change);
    return change;
  };
  const Vector change = change_by(slab.end);
  const double size = loads.product(change, change);
  if (size == 0 && slab.start == from)
    return "at once, " + at_time(from, from) +
           borne(collapse.share, "the forces that are out of balance then");
  const std::string share = share_of_load(collapse, loads, slabs.mesh(), end);
  if (size == 0)
    return at_time(slab.start + collapse.share * (slab.end - slab.start), from) + share;
  const auto progress = [&](double t) { return loads.product(change_by(t), change) / size; };
  double low = slab.start;
  double high = slab.end;
  for (int i = 0; i < n_halvings; ++i) {
    const double middle = (low + high) / 2;
    (progress(middle) > collapse.share ? high : low) = middle;
  }
  const bool jumps = progress(high) - progress(low) > 0.5;
  return at_time(low, from) + (jumps ? ", as soon as the load comes on" : "") + share;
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

/// The sentences that end the message.
std::string place_and_remedy(const Collapse &collapse, const SlabValues &values) {
  const SpatialSystem &system = values.slab.layout().system();
  const Coordinates place = fastest_place(values, yielding_field(system));
  return (collapse.share > 0 ? " It gives way most at " + describe(place, system.dimension) + "."
                             : "") +
         " The last snapshot shows where it yields. Lower the load, or check the strength.";
}

} // namespace

void report_collapse(const Collapse &collapse, const SlabSequence &slabs, const Position &position,
                     double from, int end, Observer &observer) {
  const SlabValues values{*collapse.slab, position.state, *collapse.unknowns};
  const std::string message = "The body fails " + moment_of(collapse, slabs, from, end) +
                              ": even in the shortest steps it finds no equilibrium." +
                              place_and_remedy(collapse, values);
  observer.collapsed(values);
  throw SolverError(message);
}

void report_collapse_at_start(const Collapse &collapse, const SlabSequence &slabs,
                              Observer &observer) {
  Vector unloaded = given_state(slabs);
  apply_history_rules(slabs.system(), *slabs.run(), When::start, collapse.slab->start, unloaded);
  const SlabValues values{*collapse.slab, unloaded, *collapse.unknowns};
  const std::string message =
      "The body fails before the run starts" + borne(collapse.share, "the load of the start time") +
      ": it has no equilibrium to start from." + place_and_remedy(collapse, values);
  observer.started(slabs, values.final_state());
  throw SolverError(message);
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
