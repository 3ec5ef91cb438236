#include "app/driver.h"

namespace multirate::internal {

Result run_to_end(const SpatialSystem &system, const TemporalMesh &mesh, const Settings &settings,
                  Observer &observer, Progress &progress, MeshFamily *meshes) {
  progress.run->warnings = Warnings(settings.warn);
  SlabSequence slabs(system, mesh, progress.run);
  SolverContext context{settings.solver, settings.warn};
  context.tolerance = settings.solver_tolerance;
  return settings.estimated_goal.empty()
             ? march_to_end(slabs, context, progress.position, observer)
             : adapt(slabs, settings, context, observer, progress, meshes);
}

} // namespace multirate::internal
