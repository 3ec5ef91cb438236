#include "slab/balanced_clocks.h"

#include <algorithm>
#include <set>

namespace multirate::internal {
namespace {

/// The clock that has the steps of all these subproblems, with the element of the first.
Clock merged(const TemporalMesh &mesh, const std::vector<std::string> &names) {
  Clock result{mesh.clock(names[0]).element};
  for (const std::string &name : names)
    result.steps_per_slab = std::max(result.steps_per_slab, mesh.clock(name).steps_per_slab);
  if (std::all_of(names.begin(), names.end(), [&](const std::string &name) {
        const Clock &own = mesh.clock(name);
        return own.points.empty() && result.steps_per_slab % own.steps_per_slab == 0;
      }))
    return result;

  result = {result.element, 1, {mesh.point(0)}};
  for (int slab = 0; slab < mesh.n_slabs(); ++slab) {
    TemporalBasis all(dG(0), mesh.steps(names[0], slab));
    for (const std::string &name : names)
      all = common_refinement(all, {dG(0), mesh.steps(name, slab)});
    result.points.insert(result.points.end(), all.points().begin() + 1, all.points().end());
  }
  return result;
}

} // namespace

std::vector<int> partners_of(const SpatialSystem &system, int subproblem) {
  std::set<int> partners;
  const auto couple = [&](int test, int trial) {
    const int a = system.subproblem_of(test);
    const int b = system.subproblem_of(trial);
    if (a != b && (a == subproblem || b == subproblem))
      partners.insert(a == subproblem ? b : a);
  };
  for (const auto &term : system.terms)
    couple(term.test, term.trial.field);
  for (const auto &term : system.nonlinear_terms)
    for (const Operand &operand : term.operands)
      couple(term.test, operand.field);
  return {partners.begin(), partners.end()};
}

TemporalMesh with_balanced_clocks(const SpatialSystem &system, TemporalMesh mesh) {
  const auto &subproblems = system.description.subproblems;
  for (const int field : system.description.balanced) {
    std::vector<std::string> names{subproblems[system.subproblem_of(field)].name};
    for (const int partner : partners_of(system, system.subproblem_of(field)))
      names.push_back(subproblems[partner].name);
    int per_step = 0;
    for (const std::string &name : names)
      per_step = std::max(per_step, mesh.clock(name).element.unknowns_per_step());

    TemporalMesh finer = mesh;
    Clock clock = merged(mesh, names);
    clock.element = dG(per_step - 1);
    finer.set_clock(names[0], std::move(clock));
    if (finer.n_steps(names[0]) > mesh.n_steps(names[0]) ||
        per_step > mesh.clock(names[0]).element.unknowns_per_step())
      mesh = std::move(finer);
  }
  return mesh;
}

} // namespace multirate::internal
