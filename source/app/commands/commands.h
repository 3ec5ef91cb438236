// The commands of the program, one file each. They throw if they fail.
#pragma once

#include "app/setup.h"

namespace multirate::internal {

/// What the command line says.
struct Request {
  fs::path file;
  std::vector<std::string> settings;
  fs::path output;
  bool resume = false, quiet = false;
  std::string ratios;
  int levels = 3;
  bool refine_space = false;
  std::string constants{}; ///< To fit.
  std::vector<std::string> plot_options{};
  std::vector<std::string> libraries{}; ///< To load first.

  Listener listener{};

  /// `output`, or by default output/STEM.
  fs::path folder() const { return output.empty() ? "output" / file.stem() : output; }
};

void run_command(const Request &request, const Registry &registry);
void check_command(const Request &request, const Registry &registry);
void study_command(const Request &request, const Registry &registry);
void fit_command(const Request &request, const Registry &registry);
void plot_command(const Request &request);

/// The files that it reads, but for the parameter file: a parameters.prm may repeat its run in
/// place.
std::vector<fs::path> inputs_of(const Setup &setup);

/// Draws what a run, or else a study, left in a folder. Returns why it could not, or nothing.
std::string draw(const fs::path &folder, const std::vector<std::string> &options);

/// A table of the subproblems with their clocks and unknowns.
void describe_clocks(const Setup &setup, Console &console);

} // namespace multirate::internal
