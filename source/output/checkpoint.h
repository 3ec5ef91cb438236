// checkpoint.bin: all that a run needs to go on as if it had never stopped.
#pragma once

#include "adapt/progress.h"
#include "output/probe_table.h"

namespace multirate::internal {

/// How far the files of a run are written.
struct Written {
  ProbeTable::Mark probes;
  std::vector<double> snapshot_times;
  std::vector<std::string> warnings; ///< Those that arose while solving. From version 2 on.
  /// Sums over this rank's nodes that tell its mesh from another. From version 3 on.
  std::vector<double> nodes;
  GrowingFile::Mark lines{};      ///< So is the rest.
  std::vector<double> computed{}; ///< For the readings, in the order of their times.
};

/// doc/formats.md describes the file. A change of any `serialize` that it uses needs a new version,
/// and a way to read the old ones.
class Checkpoint {
public:
  static constexpr int version = 3;

  /// `fingerprint` describes the problem, one fact per line.
  Checkpoint(const fs::path &folder, std::string fingerprint, const Communicator &ranks)
      : path_(folder / "checkpoint.bin"), fingerprint_(std::move(fingerprint)), ranks_(ranks) {}

  void save(const Progress &progress, const Written &written) const;

  /// The fingerprint in the file, on all ranks. Empty if there is no file.
  std::string stored_fingerprint() const;

  /// False if there is none. Throws an InputError if it is damaged or has other ranks.
  bool load(Progress &progress, Written &written) const;

  [[noreturn]] void refuse(const std::string &cause) const;

private:
  int stored_version() const;
  /// Returns the fingerprint.
  std::string read_heading(std::istream &file) const;
  std::string read_record(std::istream &file) const;

  fs::path path_;
  std::string fingerprint_;
  Communicator ranks_;
};

} // namespace multirate::internal
