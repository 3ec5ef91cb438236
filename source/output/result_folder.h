// The folder of a run, and the earlier results in it.
#pragma once

#include "output/files.h"

namespace multirate::internal {

/// Earlier results wait in a hidden folder until a run has finished, so that input that turns out
/// wrong halfway costs nothing. Files that a run does not write are never touched.
class ResultFolder {
public:
  explicit ResultFolder(fs::path path) : path_(std::move(path)) {}

  /// Makes the folder if need be, and sets earlier results aside.
  void begin();
  /// Marks the results that are there as unfinished.
  void reopen() const;
  /// Removes what was written since begin(), and brings the earlier results back.
  void roll_back() const;
  /// Drops all that was set aside.
  void commit() const;

private:
  fs::path path_, aside_;
  bool made_ = false;
};

void make_folder(const fs::path &path);

} // namespace multirate::internal
