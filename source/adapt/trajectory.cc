#include "adapt/trajectory.h"

#include <unistd.h>

#include <cerrno>
#include <filesystem>

namespace multirate::internal {
namespace {

[[noreturn]] void fail() {
  throw std::runtime_error("Cannot keep the solution in a temporary file (" +
                           std::generic_category().message(errno) +
                           "). Set TMPDIR to a folder with enough room.");
}

std::FILE *open_nameless_file() {
  std::string name = std::filesystem::temp_directory_path() / "multirate-XXXXXX";
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0)
    fail();
  unlink(name.c_str());
  return fdopen(descriptor, "w+b");
}

} // namespace

void Trajectory::append(const SlabValues &values) {
  ranks_.together([&] {
    store(values.start);
    store(values.unknowns);
  });
}

void Trajectory::store(const Vector &values) {
  if (values.size() <= room_) {
    room_ -= values.size();
    records_.push_back({values, -1, values.size()});
    return;
  }
  if (!file_)
    file_.reset(open_nameless_file());
  if (!file_ || std::fseek(file_.get(), 0, SEEK_END) != 0)
    fail();
  records_.push_back({{}, std::ftell(file_.get()), values.size()});
  if (std::fwrite(values.data(), sizeof(double), values.size(), file_.get()) != values.size() ||
      std::fflush(file_.get()) != 0)
    fail();
}

Vector Trajectory::fetch(const Record &record) const {
  Vector storage;
  return fetch(record, storage);
}

const Vector &Trajectory::fetch(const Record &record, Vector &storage) const {
  ranks_.together([&] {
    if (record.offset < 0)
      return;
    storage.resize(record.size);
    if (std::fseek(file_.get(), record.offset, SEEK_SET) != 0 ||
        std::fread(storage.data(), sizeof(double), storage.size(), file_.get()) != storage.size())
      fail();
  });
  return record.offset < 0 ? record.values : storage;
}

} // namespace multirate::internal
