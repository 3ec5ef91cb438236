#include "app/driver.h"

#include "march/rest.h"

namespace multirate::internal {

/// The fields' errors are about a tenth of it. On a small mesh, more digits cost no time to speak
/// of.
double balance_tolerance(const SpatialSystem &system, const Settings &settings) {
  constexpr long large = 30'000;
  constexpr double if_large = 2e-3;
  constexpr double if_small = 1e-6;
  constexpr double share = 0.1; // of the tolerance of refinement
  const double usual = Layout(system).n_global() < large ? if_small : if_large;
  return settings.balance_tolerance.value_or(
      settings.tolerance > 0 ? std::min(usual, share * settings.tolerance) : usual);
}

SolverContext context_for(const SpatialSystem &system, const Settings &settings) {
  SolverContext context{settings.solver, settings.warn};
  context.tolerance = settings.solver_tolerance;
  context.balance_tolerance = balance_tolerance(system, settings);
  return context;
}

Settings for_differences(Settings settings, const SpatialSystem &system) {
  constexpr double nearly_all_digits = 1e-13;
  settings.balance_tolerance = 0;
  if (settings.solver_tolerance == 0 && !system.has_history())
    settings.solver_tolerance = nearly_all_digits;
  return settings;
}

void check_start(const SpatialSystem &system, const TemporalMesh &mesh, const Settings &settings) {
  if (!system.description.rest || system.doubts.empty())
    return;
  SlabSequence slabs(system, mesh);
  slabs.run()->warnings = Warnings(settings.warn);
  SolverContext context = context_for(system, settings);
  find_rest(slabs, context);
  first_state(slabs, context);
}

Result run_to_end(const SpatialSystem &system, const TemporalMesh &mesh, const Settings &settings,
                  Observer &observer, Progress &progress, MeshFamily *meshes,
                  const Phases *phases) {
  progress.run->warnings = Warnings(settings.warn);
  SlabSequence slabs(system, mesh, progress.run);
  SolverContext context = context_for(system, settings);
  Result result = phases != nullptr ? march_in_phases(*phases, mesh, context, progress.run,
                                                      progress.position, observer)
                  : settings.estimated_goal.empty()
                      ? march_to_end(slabs, context, progress.position, observer)
                      : adapt(slabs, settings, context, observer, progress, meshes);
  result.seconds = *context.stages.work;
  return result;
}

} // namespace multirate::internal
