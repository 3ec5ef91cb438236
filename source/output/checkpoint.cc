#include "output/checkpoint.h"

#include "base/text.h"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <sstream>

namespace multirate::internal {
namespace {

constexpr std::string_view magic = "multirate checkpoint ";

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

std::string first_line(std::string_view payload) {
  return std::string(magic) + std::to_string(Checkpoint::version) + " " +
         std::to_string(checksum(payload)) + "\n";
}

/// A line that only one of two fingerprints has.
std::string difference(const std::string &stored, const std::string &present) {
  for (const bool is_stored : {false, true}) {
    std::istringstream lines(is_stored ? stored : present);
    const std::string other = "\n" + (is_stored ? present : stored);
    for (std::string line; std::getline(lines, line);)
      if (other.find("\n" + line + "\n") == std::string::npos)
        return (is_stored ? "it has " : "it lacks ") + quote(line);
  }
  return "its subsections are in another order";
}

} // namespace

void Checkpoint::save(const Progress &progress, const Written &written) const {
  const std::vector<std::string> parts =
      ranks_.gather(pack(progress, written.probes, written.snapshot_times));
  ranks_.on_root([&] {
    const std::string payload = pack(fingerprint_, parts);
    write_atomically(path_, first_line(payload) + payload, true);
  });
}

std::vector<std::string> Checkpoint::read_parts() const {
  const auto refuse = [&](const std::string &cause) {
    throw InputError(path_.string(), cause + ", or run without --resume to start afresh.");
  };
  std::string payload = read_file(path_, SIZE_MAX);
  const std::string head = payload.substr(0, payload.find('\n') + 1);
  payload.erase(0, head.size());
  if (head.rfind(magic, 0) == 0 && to_number(split(head, ' ').at(2)) > version)
    refuse("this checkpoint is of a later format than " + std::to_string(version) +
           ". Use the program that wrote it");
  if (head != first_line(payload))
    refuse("this checkpoint is damaged: its checksum does not match. Restore it");

  std::string fingerprint;
  std::vector<std::string> parts;
  try {
    unpack(payload, fingerprint, parts);
  } catch (const boost::archive::archive_exception &error) {
    refuse(std::string("this checkpoint is from another kind of machine (") + error.what() +
           "). Resume it there");
  }
  if (fingerprint != fingerprint_)
    refuse("this checkpoint belongs to another problem: " + difference(fingerprint, fingerprint_) +
           ". Use the same input");
  if (static_cast<int>(parts.size()) != ranks_.size())
    refuse("this checkpoint was written by " + std::to_string(parts.size()) +
           " ranks, and this run has " + std::to_string(ranks_.size()) +
           ". Use the same number of ranks");
  return parts;
}

bool Checkpoint::load(Progress &progress, Written &written) const {
  std::error_code ignored;
  if (!ranks_.any(ranks_.is_root() && fs::exists(path_, ignored)))
    return false;
  std::vector<std::string> parts;
  ranks_.on_root([&] { parts = read_parts(); });
  unpack(ranks_.scatter(parts), progress, written.probes, written.snapshot_times);
  return true;
}

} // namespace multirate::internal
