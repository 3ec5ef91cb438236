#include "march/run.h"

#include "base/text.h"
#include "march/change_watch.h"
#include "march/limit.h"
#include "march/rest.h"
#include "slab/goal_integral.h"

#include <cmath>

namespace multirate::internal {
namespace {

Result summarize(const SlabSequence &slabs, const Position &position, SolverType solver) {
  const SpatialSystem &system = slabs.system();
  Result result{slabs.given()};
  for (std::size_t g = 0; g < system.goals.size(); ++g) {
    const Goal &goal = system.description.goals[g];
    result.goals[goal.name] = goal_value(goal, system.ranks.sum(position.goal_integrals[g]));
    if (!std::isfinite(result.goals[goal.name]))
      throw SolverError("The goal " + quote(goal.name) +
                        (system.description.has_form(goal)
                             ? " is not finite. Look for a division by zero in its form."
                             : " overflows. Choose units in which it is nearer to 1."));
  }
  for (int s = 0; s < system.n_subproblems(); ++s)
    result.unknowns[system.description.subproblems[s].name] = std::lround(slabs.n_unknowns(s));
  result.solver = solver;
  const auto mean = [&](long sum) { return static_cast<double>(sum) / slabs.size(); };
  result.iterations = mean(position.memory.effort.iterations);
  result.inner_iterations = mean(position.memory.effort.inner_iterations);
  result.newton_iterations = mean(position.memory.effort.newton_iterations);
  return result;
}

} // namespace

March::March(SlabSequence &slabs, SolverContext &context, Position &position)
    : slabs_(slabs), position_(position), changes_(slabs), growth_(slabs),
      solver_(slabs, context, position.memory),
      condensation_(Condensation::make(slabs, context, solver_.type(), position.condensation)) {}

SolveSlab March::solve() {
  return [this](const Slab &slab, const Vector &start, const Approach &approach) {
    std::optional<Vector> x =
        condensation_ ? condensation_->solve(slab, start, position_.memory.effort) : std::nullopt;
    return x ? std::move(*x) : solver_.solve(slab, start, approach);
  };
}

VisitSlab March::watched(const VisitSlab &visit) const {
  return [&](const SlabValues &values) {
    changes_.see(values);
    visit(values);
  };
}

void March::advance(const VisitSlab &visit) {
  finish_slab(slabs_, position_, solve(), growth_, watched(visit));
}

void March::advance(const Slab &slab, const VisitSlab &visit) {
  take(slab, slabs_, position_, solve(), {}, growth_, watched(visit));
}

Result March::result() const { return summarize(slabs_, position_, solver_.type()); }

void prepare_march(SlabSequence &slabs, SolverContext &context, Position &position,
                   Observer &observer) {
  find_rest(slabs, context);
  try {
    if (position.is_fresh())
      observer.started(slabs, start_march(slabs, context, position));
  } catch (const Collapse &collapse) {
    report_collapse_at_start(collapse, slabs, observer);
  }
  if (slabs.run()->start.empty()) { // a checkpoint of an earlier format
    Position fresh;
    start_march(slabs, context, fresh);
  }
}

Result march_until(SlabSequence &slabs, SolverContext &context, Position &position,
                   Observer &observer, int end) {
  const double from = std::max(position.reached, slabs.mesh().point(0));
  std::optional<March> march(std::in_place, slabs, context, position);
  try {
    while (position.next_slab < end)
      march->advance([&](const SlabValues &values) {
        observer.solved(values);
        observer.progressed("solving", position.next_slab, slabs.size());
      });
  } catch (const Collapse &collapse) {
    report_collapse(collapse, slabs, position, from, end, observer);
  }
  Result result = march->result();
  march.reset(); // its factors make room
  if (const auto &limit = slabs.system().description.limit; limit && end == slabs.size())
    result.limits[limit->name] = find_limit(slabs, context, position.state, observer);
  return result;
}

Result march_to_end(SlabSequence &slabs, SolverContext &context, Position &position,
                    Observer &observer) {
  prepare_march(slabs, context, position, observer);
  return march_until(slabs, context, position, observer, slabs.size());
}

} // namespace multirate::internal
