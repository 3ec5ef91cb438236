#include "adapt/lagrangian.h"

#include "march/rest.h"
#include "march/time_loop.h"

namespace multirate::internal {

Lagrangian::Lagrangian(const SpatialSystem &system, const TemporalMesh &mesh,
                       const SolverContext &context, const std::vector<Objective> &objectives)
    : mesh_(mesh), choices_(context.fresh()), state_size_(Layout(system).size()),
      solution_(system.ranks) {
  assert(!system.has_history());
  SlabSequence slabs(system, mesh);
  SolverContext own = choices_.fresh();
  Position position;
  find_rest(slabs, own);
  start_march(slabs, own, position);
  SlabSolver solver(slabs, own, position.memory);
  march(slabs, position, solver, [&](const SlabValues &values) { solution_.append(values); });

  for (const Objective &objective : objectives) {
    Adjoint adjoint(slabs, objective, own);
    Trajectory &weights = adjoints_.emplace_back(system.ranks);
    for (int index = slabs.size() - 1; index >= 0; --index) {
      const Slab slab = slabs[index];
      weights.append(
          {slab, {}, adjoint.step_back({slab, solution_.start(index), solution_.unknowns(index)})});
    }
  }
}

Vector Lagrangian::at(const SpatialSystem &system, const std::vector<Objective> &objectives) const {
  if (system.ranks.any(Layout(system).size() != state_size_))
    throw InputError(system.description.origins.file,
                     "the unknowns change with a constant, so the results jump with it. Take the "
                     "derivative at another value.");
  SlabSequence slabs(system, mesh_);
  SolverContext own = choices_.fresh();
  Position position;
  find_rest(slabs, own);
  const Vector initial = start_march(slabs, own, position);
  Vector sums;
  for (const Objective &objective : objectives)
    sums.push_back(objective({slabs.equilibrium(), initial, initial}, nullptr));

  for (int index = 0; index < slabs.size(); ++index) {
    const Slab slab = slabs[index];
    Vector x = solution_.unknowns(index);
    slab.prescribe(x);
    const SlabValues values{slab, position.state, x};
    const Vector residual =
        NonlinearTerms(*slab.shape).residual(values, slab.right_hand_side(position.state));
    auto weights = adjoints_.begin();
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] += objectives[k](values, nullptr) +
                 dot(weights++->unknowns(slabs.size() - 1 - index), residual);
    position.state = values.final_state();
  }
  system.ranks.sum(sums);
  return sums;
}

} // namespace multirate::internal
