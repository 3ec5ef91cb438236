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
  SnapshotSeries(const SpatialSystem &system, fs::path folder, int count)
      : system_(&system), folder_(std::move(folder)), count_(count) {}

  void use(const SpatialSystem &system) { system_ = &system; }
  void start(int n_slabs, const SlabValues &initial);
  void resume(int n_slabs, std::vector<double> times);
  void add(const SlabValues &values);
  /// Makes sure that no rank writes any more.
  void abandon();
  /// Writes the list, and returns the times so far.
  const std::vector<double> &flush() const;

private:
  void list() const;
  void wait() const;
  void write(double t, const SlabValues &values);
  std::string file_name(std::size_t index, int rank = -1) const;

  const SpatialSystem *system_;
  fs::path folder_;
  long count_, n_slabs_ = 0;
  std::vector<double> times_;
  mutable std::future<void> writing_; ///< The last file, on a thread of its own.
};

} // namespace multirate::internal
