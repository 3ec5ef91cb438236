// Runs of a parameter file with other constants, which write nothing.
#pragma once

#include "app/setup.h"

namespace multirate::internal {

class Trials {
public:
  struct Outcome {
    std::map<std::string, double> goals; ///< With the misfit and any limit.
    Vector residuals;                    ///< Of the readings.
  };

  /// `origin` is where the constants are named. Throws an InputError for one that is not known, or
  /// that shapes the mesh, a region or the clocks.
  Trials(const Setup &base, const Registry &registry, std::vector<std::string> constants,
         const std::string &origin);

  const std::vector<std::string> &names() const { return names_; }
  /// As the file has them.
  const Vector &values() const { return values_; }
  /// Each is solved to nearly all digits, so that differences of outcomes are smooth.
  Outcome run(const Vector &values) const;

private:
  Section with(const Vector &values) const;

  Section parameters_;
  const Registry &registry_;
  std::vector<std::string> names_;
  Vector values_;
};

/// By goal and constant.
using Gradients = std::map<std::string, std::map<std::string, double>>;

/// Checks the subsection Sensitivity, and returns what then computes it. That is nothing if there
/// is none.
std::function<Gradients(Console &)> plan_gradients(const Setup &setup, const Registry &registry);

} // namespace multirate::internal
