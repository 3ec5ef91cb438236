// The folder of a run, and the earlier results in it.
#pragma once

#include "output/result_files.h"

#include <vector>

namespace multirate::internal {

/// Earlier results wait in a hidden folder until a run has finished, so that input that turns out
/// wrong halfway costs nothing. Files that a run does not write are never touched.
class ResultFolder {
public:
  explicit ResultFolder(fs::path path) : path_(std::move(path)) {}
  ~ResultFolder();
  ResultFolder(const ResultFolder &) = delete;
  ResultFolder &operator=(const ResultFolder &) = delete;

  /// Makes the folder if need be, and keeps other processes out until this object is gone. Throws
  /// an InputError if another one has it. The lock is the kernel's, so it ends with the process.
  void claim();
  /// Throws an InputError if the writer would replace one of its `inputs`, or a file of the user.
  void protect(Writer writer, const std::vector<fs::path> &inputs) const;
  /// Sets earlier results aside.
  void begin();
  /// Sets aside only what marks a run as finished, and the pictures.
  void reopen() const;
  /// Removes what was written since begin(), and brings the earlier results back.
  void roll_back() const;
  /// Drops all that was set aside.
  void commit() const;
  /// A sentence that says where results were set aside, or nothing.
  std::string whereabouts() const;

private:
  fs::path path_, aside_;
  bool made_ = false;
  int descriptor_ = -1;
};

} // namespace multirate::internal
