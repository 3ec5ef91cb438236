// solution.pvd and its VTU files.
#pragma once

#include "output/files.h"
#include "slab/slab.h"

#include <future>

namespace multirate::internal {

class SnapshotSeries {
public:
  static constexpr int every_step = -1;

  /// Writes `count` times, evenly over the slabs. The start is among them if there are fewer slabs.
  /// With `wanted` times, it writes these.
  SnapshotSeries(const SpatialSystem &system, fs::path folder, int count,
                 std::vector<double> wanted = {})
      : system_(&system), folder_(std::move(folder)), count_(count), wanted_(std::move(wanted)) {}

  /// Is called for each snapshot.
  std::function<void(const SlabValues &, double t)> also = [](const SlabValues &, double) {};

  void use(const SpatialSystem &system) { system_ = &system; }
  void start(int n_slabs, const SlabValues &initial);
  void resume(int n_slabs, std::vector<double> times);
  void add(const SlabValues &values);
  /// One at the end of these values, whatever the count.
  void add_last(const SlabValues &values) { write(values.slab.end, values); }
  /// Writes the last one again, with the `motion` of a field as a further array.
  void add_mechanism(const SlabValues &end, int field, const Vector &motion);
  /// Makes sure that no rank writes any more.
  void abandon();
  /// Writes the list, and returns the times so far.
  const std::vector<double> &flush() const;

private:
  void list() const;
  void wait() const;
  Snapshot take(double t, const SlabValues &values) const;
  void write(double t, const SlabValues &values) {
    write(t, take(t, values));
    also(values, t);
  }
  void write(double t, Snapshot snapshot);
  std::string file_name(std::size_t index, int rank = -1) const;

  const SpatialSystem *system_;
  fs::path folder_;
  long count_, n_slabs_ = 0;
  std::vector<double> wanted_, times_;
  mutable std::future<void> writing_; ///< The last file, on a thread of its own.
};

} // namespace multirate::internal
