// lines.csv: the fields and outputs along straight lines, at the times of the snapshots.
#pragma once

#include "output/growing_file.h"
#include "output/series.h"

namespace multirate::internal {

struct Line {
  std::string name, origin;
  Coordinates from, to;
  int n_points;
  std::vector<Description::Quantity> outputs{};
  double start_time = 0; ///< Of the run.
};

/// Without lines it writes no file.
class LineTable {
public:
  LineTable(const SpatialSystem &system, std::vector<Line> lines);

  /// Changes to another mesh or phase. The file stays.
  void use(const SpatialSystem &system) {
    system_ = &system;
    series_.clear();
  }
  void start(const fs::path &folder);
  void resume(const fs::path &folder, const GrowingFile::Mark &mark);
  void add(const SlabValues &values, double t);
  GrowingFile::Mark flush() { return file_.flush(); }

private:
  std::string header() const;

  const SpatialSystem *system_;
  std::vector<Line> lines_;
  std::vector<std::string> columns_;
  std::vector<std::vector<Series>> series_; ///< Of each point. Found when they are first needed.
  GrowingFile file_;
};

/// Point i of a line.
Coordinates point_on(const Line &line, int i);

} // namespace multirate::internal
