// Writing files so that none is ever half-written, and text so that names stay text.
#pragma once

#include "base/text_file.h"

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace multirate::internal {

namespace fs = std::filesystem;

/// A file whose every fault throws an error with its name, the cause and the remedy.
class File {
public:
  /// Opens the file, and cuts it after its first `keep` bytes.
  explicit File(fs::path path, std::size_t keep = 0);
  ~File();
  File(const File &) = delete;
  File &operator=(const File &) = delete;

  void append(std::string_view bytes);
  /// Reports the faults that a network's file system keeps until the file is closed.
  void flush();
  /// Waits until the disk has it.
  void sync();
  const fs::path &path() const { return path_; }

private:
  fs::path path_;
  int descriptor_;
};

[[noreturn]] void cannot_write(const fs::path &path, const std::error_code &cause);

/// A file that grows beside its path, and takes that name only when it is whole.
class Draft : public File {
public:
  explicit Draft(const fs::path &path) : File(path.string() + ".partial"), final_(path) {}
  ~Draft();
  Draft(const Draft &) = delete;
  Draft &operator=(const Draft &) = delete;

  /// A `durable` file also survives a power cut.
  void publish(bool durable);

private:
  fs::path final_;
};

void write_atomically(const fs::path &path, std::string_view bytes, bool durable = false);

/// A CSV field. One that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_text(std::string text);
std::string xml_text(const std::string &text);
/// With '_' for blanks.
std::string column_name(std::string name);

} // namespace multirate::internal
