// The derivatives of goals by constants, from the adjoint or else from runs.
#pragma once

#include "adapt/adjoint.h"
#include "adapt/kept_run.h"
#include "discrete/variations.h"

namespace multirate::internal {

/// A problem as a function of some constants.
struct Family {
  std::vector<std::string> names;
  Vector values;
  std::shared_ptr<const SpatialSystem> system; ///< For these values.
  TemporalMesh mesh;
  std::function<Variant(const Vector &values)> describe;
  /// The goals of a run that is solved to nearly all digits.
  std::function<std::map<std::string, double>(const Vector &values)> run;
  /// The one goal that the description need not have, given a system for these values.
  std::function<Objective(const Vector &values, const std::shared_ptr<const SpatialSystem> &)>
      misfit{};
  /// What the adjoint does not pass through, as far as the system does not show it.
  std::string obstacle{};

  bool has_adjoint() const { return obstacle.empty() && !system->has_history(); }
};

/// By goal, and then by constant. `run` has seen as much of the family's own run as there was, and
/// `context` is for that system. If there is no adjoint, `note` gets a sentence that says so.
std::map<std::string, std::map<std::string, double>>
find_gradients(const Family &family, const std::vector<std::string> &goals, const KeptRun *run,
               SolverContext context, Observer &observer,
               const std::function<void(const std::string &)> &note);

} // namespace multirate::internal
