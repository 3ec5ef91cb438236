// summary.json, steps.csv and cycles.csv, which describe a finished run.
#pragma once

#include "adapt/progress.h"
#include "output/files.h"

#include <multirate/march/result.h>
#include <multirate/space/region.h>

namespace multirate::internal {

struct RegionSize {
  std::string name;
  Region::Kind kind;
  double measure;
};

struct RunFacts {
  std::vector<std::string> subproblems;
  std::vector<RegionSize> regions;
  std::map<std::string, double> seconds;
  int ranks;
  double megabytes; ///< The peak memory of the largest rank.
  long n_cells;
  std::vector<std::string> warnings;
  std::optional<double> error_in_space{};
  bool axisymmetric = false;
  std::map<std::string, std::map<std::string, double>> gradients{}; ///< By goal and constant.
};

/// This process's peak memory.
double peak_megabytes();

void write_summary(const fs::path &folder, const Result &result, const RunFacts &facts);

/// One row per step, with its share of the estimate if there is one.
void write_steps(const fs::path &folder, const Result &result,
                 const std::vector<std::string> &subproblems);

/// One row per cycle of a run that estimates its error in space.
void write_cycles(const fs::path &folder, const MeshProgress &progress);

} // namespace multirate::internal
