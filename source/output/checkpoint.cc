#include "output/checkpoint.h"

#include "base/text.h"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <boost/serialization/map.hpp>
#include <fstream>
#include <sstream>

namespace multirate::internal {
namespace {

constexpr std::string_view magic = "multirate checkpoint ";
constexpr const char *damaged =
    "this checkpoint is damaged: it is cut short, or a checksum does not match. Restore it";

/// What version 3 adds to a position.
struct LaterParts {
  Position &position;

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    position.memory.serialize_from_version_3(archive);
    archive &position.reached &position.n_cuts;
  }
};

template <typename... Items>
std::string pack(const Items &...items) {
  std::ostringstream stream;
  boost::archive::binary_oarchive archive(stream);
  (archive << ... << items);
  return stream.str();
}

template <typename... Items>
void unpack(const std::string &bytes, Items &...items) {
  std::istringstream stream(bytes);
  boost::archive::binary_iarchive archive(stream);
  (archive >> ... >> items);
}

/// 0 if the first line is not that of a checkpoint.
int read_version(std::istream &file) {
  std::string line;
  std::getline(file, line);
  const double number =
      line.rfind(magic, 0) == 0 ? to_number(line.substr(magic.size())).value_or(0) : 0;
  return static_cast<int>(std::clamp(number, 0.0, 1e6));
}

void append_record(const std::string &bytes, File &file) {
  file.append(std::to_string(bytes.size()) + " " + std::to_string(checksum(bytes)) + "\n");
  file.append(bytes);
}

} // namespace

int Checkpoint::stored_version() const {
  std::ifstream file;
  if (ranks_.is_root())
    file.open(path_, std::ios::binary);
  return static_cast<int>(ranks_.max(read_version(file)));
}

void Checkpoint::save(const Progress &progress, const Written &written) const {
  std::optional<Draft> file;
  ranks_.on_root([&] {
    file.emplace(path_);
    file->append(std::string(magic) + std::to_string(version) + "\n");
    append_record(pack(fingerprint_, ranks_.size()), *file);
  });
  ranks_.gather(pack(progress, written.probes, written.snapshot_times, written.warnings,
                     progress.position.memory.basis, progress.meshes, *progress.run,
                     progress.position.condensation, written.nodes, written.lines, written.computed,
                     LaterParts{const_cast<Position &>(progress.position)}),
                [&](const std::string &part) { append_record(part, *file); });
  ranks_.on_root([&] { file->publish(true); });
}

void Checkpoint::refuse(const std::string &cause) const {
  throw InputError(path_.string(), cause + ", or run without --resume to start afresh.");
}

std::string Checkpoint::read_record(std::istream &file) const {
  std::string line;
  std::getline(file, line);
  const double size = to_number(line.substr(0, line.find(' '))).value_or(-1);
  if (size < 0 || size > static_cast<double>(fs::file_size(path_)))
    refuse(damaged);
  std::string bytes(static_cast<std::size_t>(size), '\0');
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size)) ||
      line != std::to_string(bytes.size()) + " " + std::to_string(checksum(bytes)))
    refuse(damaged);
  return bytes;
}

std::string Checkpoint::read_heading(std::istream &file) const {
  const int found = read_version(file);
  if (found > version)
    refuse("this checkpoint is of a later format than " + std::to_string(version) +
           ". Use the program that wrote it");
  if (found == 0)
    refuse(damaged);

  std::string fingerprint;
  int n_ranks = 0;
  try {
    unpack(read_record(file), fingerprint, n_ranks);
  } catch (const boost::archive::archive_exception &error) {
    refuse(std::string("this checkpoint is from another kind of machine (") + error.what() +
           "). Resume it there");
  }
  if (n_ranks != ranks_.size())
    refuse("this checkpoint was written by " + std::to_string(n_ranks) +
           " ranks, and this run has " + std::to_string(ranks_.size()) +
           ". Use the same number of ranks");
  return fingerprint;
}

std::string Checkpoint::stored_fingerprint() const {
  return ranks_.scatter([&] {
    std::ifstream file(path_, std::ios::binary);
    return file ? read_heading(file) : "";
  });
}

bool Checkpoint::load(Progress &progress, Written &written) const {
  std::error_code ignored;
  if (!ranks_.any(ranks_.is_root() && fs::exists(path_, ignored)))
    return false;
  std::ifstream file;
  ranks_.on_root([&] {
    file.open(path_, std::ios::binary);
    read_heading(file);
  });
  const std::string part = ranks_.scatter([&] { return read_record(file); });
  ranks_.on_root([&] {
    if (file.peek() != EOF)
      refuse(damaged);
  });
  std::istringstream stream(part);
  boost::archive::binary_iarchive archive(stream);
  const int stored = stored_version();
  LaterParts later{progress.position};
  archive >> progress >> written.probes >> written.snapshot_times;
  if (stored >= 2)
    archive >> written.warnings >> progress.position.memory.basis >> progress.meshes;
  if (stored >= 3) // or else the run finds its state at rest again
    archive >> *progress.run >> progress.position.condensation >> written.nodes >> written.lines >>
        written.computed >> later;
  else
    progress.position.memory.newton.tangents = Tangents::exact;
  return true;
}

} // namespace multirate::internal
