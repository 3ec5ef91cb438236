// What a program hears of a command that it calls in its own process.
#pragma once

#include <functional>
#include <string>

namespace multirate {

/// What is not set is printed, or never asked.
struct Listener {
  std::function<void(const std::string &)> line{};    ///< Takes each line of the report.
  std::function<void(const std::string &)> warning{}; ///< Takes each warning, on every rank.
  /// Asked after each slab. If it is true, the command throws, and a run leaves a checkpoint.
  std::function<bool()> wants_to_stop{};
};

} // namespace multirate
