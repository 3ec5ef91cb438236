#include "output/growing_file.h"

#include "base/text.h"
#include "base/text_file.h"

#include <multirate/base/error.h>

#include <cmath>

namespace multirate::internal {

void GrowingFile::start(const fs::path &path, const std::string &header) {
  ranks_.on_root([&] { file_ = std::make_shared<File>(path); });
  mark_ = {};
  pending_ = header + "\n";
}

void GrowingFile::resume(const fs::path &path, const std::string &header, const Mark &mark) {
  mark_ = mark;
  ranks_.on_root([&] {
    std::error_code ignored;
    const std::string text = fs::exists(path, ignored) ? read_file(path, SIZE_MAX) : "";
    if (text.size() < mark.bytes ||
        checksum(std::string_view(text).substr(0, mark.bytes)) != mark.crc)
      throw InputError(
          path.string(),
          "this file has changed since the checkpoint. Restore it, or run without --resume.");
    if (mark.bytes > 0 && text.rfind(header + "\n", 0) != 0)
      throw InputError(
          path.string(),
          "this file has other columns than the run would now write. Run without --resume.");
    file_ = std::make_shared<File>(path, mark.bytes);
  });
}

void GrowingFile::append(const std::string &text) {
  constexpr std::size_t page = 4096;
  pending_ += text;
  if (ranks_.any(pending_.size() > page))
    write_pending();
}

void GrowingFile::write_pending() {
  ranks_.on_root([&] {
    if (file_)
      file_->append(pending_);
  });
  mark_ = {mark_.bytes + pending_.size(), checksum(pending_, mark_.crc)};
  pending_.clear();
}

GrowingFile::Mark GrowingFile::flush() {
  write_pending();
  ranks_.on_root([&] {
    if (file_)
      file_->sync();
  });
  return mark_;
}

std::string csv_number_text(double value) {
  return std::isfinite(value) ? to_text(value == 0 ? 0 : value) : ""; // never -0
}

} // namespace multirate::internal
