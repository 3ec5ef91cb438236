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

  /// The parameters with these values.
  Section with(const Vector &values) const;

private:
  Section parameters_;
  const Registry &registry_;
  std::vector<std::string> names_;
  Vector values_;
};

} // namespace multirate::internal
