// A run whose problem changes: the *phases* between the changes each have a system of their own.
#pragma once

#include "march/run.h"

#include <multirate/march/result.h>
#include <multirate/space/build_stage.h>

namespace multirate::internal {

struct Phases {
  std::vector<BuildStage> stages;
  /// The times at which the problem changes, rising. Phase 0 is the problem before the first, in
  /// which the run finds its start even if that change comes at once.
  std::vector<double> changes;
  std::function<std::shared_ptr<const SpatialSystem>(int phase)> build;

  int size() const { return static_cast<int>(changes.size()) + 1; }
  double start(int phase) const { return phase == 0 ? -HUGE_VAL : changes[phase - 1]; }
  /// The phase that a state belongs to. A change takes effect only when the run goes on.
  int phase_of(const Position &position, const TemporalMesh &mesh) const;
};

/// Makes a time inside the run the end of a slab, or moves it onto one that it is up to round-off.
/// Returns whether that changed the mesh. `origin` is for a time before the start.
bool end_slab_at(double &time, TemporalMesh &mesh, const std::string &origin);

/// Runs check_problem() on each phase, and refuses a physics that cannot follow the stages. Returns
/// the warnings.
std::vector<std::string> check_phases(const Phases &phases, const TemporalMesh &mesh,
                                      const Settings &settings, int n_slabs);

/// As march_to_end().
Result march_in_phases(const Phases &phases, const TemporalMesh &mesh, SolverContext &context,
                       const std::shared_ptr<RunState> &run, Position &position,
                       Observer &observer);

} // namespace multirate::internal
