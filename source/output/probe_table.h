// probes.csv: the fields and outputs at some points, and goals, at every step end of any clock.
#pragma once

#include "output/growing_file.h"
#include "output/series.h"

namespace multirate::internal {

class ProbeTable {
public:
  using Mark = GrowingFile::Mark;

  /// Throws an InputError for a probe at which no field lives. `histories` are goals.
  ProbeTable(const SpatialSystem &system, const std::vector<Probe> &probes,
             const std::vector<int> &histories, Warnings &warnings);

  /// Each has the name of its column.
  const std::vector<Series> &series() const { return series_; }
  /// Takes the columns of another table of the same probes, and keeps the file.
  void change_to(ProbeTable other) { series_ = std::move(other.series_); }

  /// `initial` is a slab of no length.
  void start(const fs::path &folder, const SlabValues &initial);
  /// Throws an InputError if the file no longer holds what the mark says.
  void resume(const fs::path &folder, const Mark &mark);
  void add(const SlabValues &values);
  /// Puts all rows so far on the disk.
  Mark flush() { return file_.flush(); }

private:
  std::string header() const;
  void add_rows(const SlabValues &values, const Vector &times);

  std::vector<Series> series_;
  GrowingFile file_;
};

} // namespace multirate::internal
