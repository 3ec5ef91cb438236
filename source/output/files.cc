#include "output/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace multirate::internal {
namespace {

std::error_code last_error() { return {errno, std::generic_category()}; }

} // namespace

void cannot_write(const fs::path &path, const std::error_code &cause) {
  throw std::runtime_error("Cannot write " + path.string() + " (" + cause.message() +
                           "). Make room or grant access there, or choose another folder with "
                           "--output. A run that has a checkpoint can go on with --resume.");
}

File::File(fs::path path, std::size_t keep)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0)
    cannot_write(path_, last_error());
  if (ftruncate(descriptor_, static_cast<off_t>(keep)) != 0) {
    const std::error_code cause = last_error();
    close(descriptor_);
    cannot_write(path_, cause);
  }
}

File::~File() { close(descriptor_); }

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR)
      cannot_write(path_, last_error());
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void File::flush() {
  if (const int copy = dup(descriptor_); copy >= 0 && close(copy) != 0 && errno != EINTR)
    cannot_write(path_, last_error());
}

void File::sync() {
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) // some file systems cannot
    cannot_write(path_, last_error());
}

Draft::~Draft() {
  std::error_code ignored;
  fs::remove(path(), ignored);
}

void Draft::publish(bool durable) {
  durable ? sync() : flush();
  std::error_code error;
  if (fs::rename(path(), final_, error); error)
    cannot_write(final_, error);
}

void write_atomically(const fs::path &path, std::string_view bytes, bool durable) {
  Draft draft(path);
  draft.append(bytes);
  draft.publish(durable);
}

std::string csv_text(std::string text) {
  if (text.find_first_of("=+-@") == 0)
    text.insert(0, "'");
  if (text.find_first_of(",;\"\n") == std::string::npos)
    return text;
  std::string quoted = "\"";
  for (const char c : text)
    quoted.append(c == '"' ? 2 : 1, c);
  return quoted + "\"";
}

std::string xml_text(const std::string &text) {
  std::string result;
  for (const char c : text)
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos)
      result += "&#" + std::to_string(static_cast<int>(c)) + ";";
    else
      result += static_cast<unsigned char>(c) < 0x20 ? ' ' : c;
  return result;
}

std::string column_name(std::string name) {
  std::replace(name.begin(), name.end(), ' ', '_');
  return name;
}

} // namespace multirate::internal
