// A table that grows during a run, and that a resumed run goes on with.
#pragma once

#include "base/communicator.h"
#include "output/files.h"

namespace multirate::internal {

/// All calls are collective, and only the root writes.
class GrowingFile {
public:
  /// How much of the file is written.
  struct Mark {
    std::uint64_t bytes = 0;
    std::uint32_t crc = 0;

    template <typename Archive>
    void serialize(Archive &archive, unsigned int /*version*/) {
      archive &bytes &crc;
    }
  };

  explicit GrowingFile(const Communicator &ranks) : ranks_(ranks) {}

  void start(const fs::path &path, const std::string &header);
  /// Throws an InputError if the file no longer holds what the mark says, or has another header.
  void resume(const fs::path &path, const std::string &header, const Mark &mark);
  void append(const std::string &text);
  /// Puts all rows so far on the disk.
  Mark flush();

private:
  void write_pending();

  Communicator ranks_;
  std::shared_ptr<File> file_; ///< On the root.
  std::string pending_;
  Mark mark_;
};

/// A number in a table. One that is not finite leaves its field empty.
std::string csv_number_text(double value);

} // namespace multirate::internal
