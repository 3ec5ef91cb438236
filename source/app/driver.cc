#include "app/driver.h"

namespace multirate::internal {

double balance_tolerance(const Settings &settings) {
  constexpr double share = 0.01;
  return settings.balance_tolerance.value_or(
      settings.tolerance > 0 ? std::min(default_balance_tolerance, share * settings.tolerance)
                             : default_balance_tolerance);
}

Result run_to_end(const SpatialSystem &system, const TemporalMesh &mesh, const Settings &settings,
                  Observer &observer, Progress &progress, MeshFamily *meshes) {
  progress.run->warnings = Warnings(settings.warn);
  SlabSequence slabs(system, mesh, progress.run);
  SolverContext context{settings.solver, settings.warn};
  context.tolerance = settings.solver_tolerance;
  context.balance_tolerance = balance_tolerance(settings);
  return settings.estimated_goal.empty()
             ? march_to_end(slabs, context, progress.position, observer)
             : adapt(slabs, settings, context, observer, progress, meshes);
}

} // namespace multirate::internal
