// Measurements, beside what a run computes for them.
#pragma once

#include "output/probe_table.h"
#include "slab/goal_integral.h"

namespace multirate::internal {

struct Reading {
  std::size_t column; ///< Among the series of the probes.
  double time, value, deviation;
};

/// This rank's share of what a slab adds to the misfit, and its derivative unless `gradient` is
/// null. That needs Series::terms.
double misfit_on(const SlabValues &values, const std::vector<Reading> &readings,
                 const ProbeTable &probes, GoalGradient *gradient);

/// It sees each slab of a run once.
class Misfit {
public:
  Misfit() = default;
  /// All lie within the run.
  explicit Misfit(std::vector<Reading> readings)
      : computed(readings.size(), NAN), readings_(std::move(readings)) {}

  bool is_empty() const { return readings_.empty(); }
  /// A slab of no length stands for the start.
  void see(const ProbeTable &probes, const SlabValues &values);

  /// (computed − read) / deviation. It is 0 for a reading in a cell that is absent.
  Vector residuals() const;
  double value() const;
  /// misfit.csv
  std::string table(const ProbeTable &probes) const;

  Vector computed; ///< For each reading. A checkpoint holds it.

private:
  std::vector<Reading> readings_;
};

} // namespace multirate::internal
