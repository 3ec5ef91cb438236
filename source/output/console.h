// What the user reads: lines and progress on standard output, warnings on standard error.
#pragma once

#include "base/stopwatch.h"

#include <multirate/base/listener.h>

#include <string>
#include <vector>

namespace multirate::internal {

/// Only the first rank prints. A quiet console prints only warnings.
class Console {
public:
  explicit Console(bool quiet, Listener listener = {});
  /// One that prints nothing at all.
  static Console muted() { return {false, true}; }
  ~Console() { clear(); }
  Console(const Console &) = delete;
  Console &operator=(const Console &) = delete;

  void say(const std::string &line);
  /// Rows in aligned columns.
  void table(const std::vector<std::vector<std::string>> &rows);
  /// Each text is shown once.
  void warn(const std::string &message, const std::string &label = "Warning");
  const std::vector<std::string> &warnings() const { return warnings_; }
  /// On a terminal one line that is rewritten, and elsewhere a line now and then.
  void progress(const std::string &task, int done, int total);

private:
  Console(bool root, bool quiet) : root_(root), quiet_(quiet), terminal_(false) {}
  void clear();

  bool root_, quiet_, terminal_, showing_ = false;
  Listener listener_;
  std::vector<std::string> warnings_;
  std::string task_;
  int first_ = 0, last_ = 0;
  Stopwatch task_time_, since_shown_;
};

} // namespace multirate::internal
