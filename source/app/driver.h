// A whole run: one march, or cycles of solving, estimating and refining.
#pragma once

#include "adapt/adaptation.h"
#include "march/phases.h"

namespace multirate::internal {

/// That of the settings, or else the default, which stays far below the tolerance of refinement.
double balance_tolerance(const SpatialSystem &system, const Settings &settings);

SolverContext context_for(const SpatialSystem &system, const Settings &settings);

/// Finds the state at rest if the problem has doubts about that, and warns or throws as a run
/// would.
void check_start(const SpatialSystem &system, const TemporalMesh &mesh, const Settings &settings);

/// Runs from `progress` to the end, and keeps it up to date. Settings::warn must be set. With
/// `meshes`, the estimate and the refinement cover space too. With `phases`, the system is that of
/// the first.
Result run_to_end(const SpatialSystem &system, const TemporalMesh &mesh, const Settings &settings,
                  Observer &observer, Progress &progress, MeshFamily *meshes = nullptr,
                  const Phases *phases = nullptr);

/// With tolerances so tight that the differences of runs are smooth.
Settings for_differences(Settings settings, const SpatialSystem &system);

} // namespace multirate::internal
