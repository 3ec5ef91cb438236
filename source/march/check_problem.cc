#include "march/check_problem.h"

#include "base/text.h"
#include "discrete/checks/well_posed.h"
#include "march/clock_checks.h"
#include "march/rest.h"
#include "slab/goal_integral.h"
#include "slab/history.h"

namespace multirate::internal {
namespace {

/// Throws if a load, a prescribed value or an exact solution is not finite on the slab.
void try_data(const Slab &slab, const Vector &state, bool last) {
  Vector x = slab.right_hand_side(state);
  slab.prescribe(x);
  const Description &problem = slab.shape->system().description;
  if (!problem.histories.empty()) // whose rules may refuse this x, which is no solution
    return;
  for (std::size_t goal = 0; goal < problem.goals.size(); ++goal)
    if (const Goal &each = problem.goals[goal]; // so may a form
        !problem.has_form(each) && each.type != Goal::Type::reaction)
      integrate_goal(static_cast<int>(goal), {slab, state, x}, last);
}

/// Spread over the run and over its slabs.
Vector some_times(const TemporalMesh &mesh) {
  constexpr int n = 32;
  Vector times;
  for (int i = 0; i <= n; ++i) {
    times.push_back(mesh.point(0) + (mesh.point(mesh.n_slabs()) - mesh.point(0)) * i / n);
    times.push_back(mesh.point(static_cast<int>(long{mesh.n_slabs()} * i / n)));
  }
  return times;
}

/// Each unknown in time of a closed fluid puts a condition on the volume of the solid.
void check_enclosures(const SlabSequence &slabs, const Vector &state, bool adapts) {
  const SpatialSystem &system = slabs.system();
  for (const SpatialSystem::Join &join : system.joins) {
    const int near = system.subproblem_of(join.field);
    const int far = system.subproblem_of(join.source);
    const std::string &a = system.description.subproblems[near].name;
    const std::string &b = system.description.subproblems[far].name;
    bool finer = adapts || slabs.clock(near).element.unknowns_per_step() >
                               slabs.clock(far).element.unknowns_per_step();
    for (int slab = 0; slab < slabs.size(); ++slab)
      finer = finer || slabs.mesh().steps(a, slab).size() > slabs.mesh().steps(b, slab).size();
    if (finer && is_enclosed(system, join, slabs.mesh().point(0), Layout(system).columns(state)))
      throw InputError(system.description.origins.time,
                       quote(a) + " has no opening, so " + quote(b) +
                           " must make room for it at each of its steps. " +
                           (adapts
                                ? "Adapted clocks cannot promise that. Remove Adaptivity/Tolerance."
                                : "Give " + quote(b) + " at least the same steps and degree."));
  }
}

} // namespace

std::vector<std::string> check_problem(const SpatialSystem &system, const TemporalMesh &mesh,
                                       const Settings &settings, int n_slabs) {
  if (settings.tolerance > 0 && settings.estimated_goal.empty())
    throw InputError("a tolerance needs a goal whose error is estimated. Name one.");
  if (!settings.estimated_goal.empty() && system.has_history())
    throw InputError(
        system.description.origins.file,
        "the history " + quote(system.description.histories[0].name) +
            " has no adjoint, so the error cannot be estimated. Remove "
            "Adaptivity/Goal, and compare with shorter steps: 'multirate study' does that.");
  SlabSequence slabs(system, mesh);
  Warnings &warnings = slabs.run()->warnings = system.warnings;
  Vector state = given_state(slabs);
  if (!system.description.rest)
    apply_history_rules(system, *slabs.run(), When::start, mesh.point(0), state);
  check_well_posed(system, mesh.point(0), Layout(system).columns(state));
  system.check_forms(some_times(mesh));
  check_rest(slabs);
  check_enclosures(slabs, state, settings.tolerance > 0);
  const long n = std::min(n_slabs, slabs.size());
  for (long i = 1; i <= n; ++i)
    try_data(slabs[static_cast<int>(i * slabs.size() / n) - 1], state, i == n);
  warn_of_unstable_clocks(slabs);
  if (settings.tolerance <= 0) // or else the refined clocks are checked
    warn_of_missed_data(slabs);
  return warnings.all();
}

} // namespace multirate::internal
