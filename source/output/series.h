// A number that a run records over time.
#pragma once

#include "slab/slab.h"

#include <set>

namespace multirate::internal {

struct Probe {
  std::string name;
  Coordinates point;
  std::string origin;
  std::vector<Description::Quantity> outputs{};
  /// With stages: the fields that ever live there. A column is then empty while its field does not.
  std::optional<std::set<int>> fields{};
  double start_time = 0; ///< Of the run.
};

struct Series {
  std::string name, origin;
  /// This rank's share of the values just before some times. They are NaN while it has none.
  std::function<Vector(const SlabValues &, const Vector &times)> shares;
  const Goal *goal = nullptr;
  /// For derivatives: the terms whose sum it is. None are known for a goal, and for an output near
  /// a conduit.
  std::vector<SpatialSystem::GoalTerm> terms{};
};

/// The fields and the outputs at a probe, by their own names. Throws an InputError if one of its
/// outputs, or every field, is missing there, unless the probe lists its fields.
std::vector<Series> series_at(const SpatialSystem &system, const Probe &probe, Warnings &warnings);

Series series_of(const SpatialSystem &system, int goal);
/// The rate and the value of each conduit that has a name.
std::vector<Series> series_of_conduits(const SpatialSystem &system);

/// The values of each series at each time, series after series. Collective.
Vector values_of(const std::vector<Series> &all, const SlabValues &values, const Vector &times);

} // namespace multirate::internal
