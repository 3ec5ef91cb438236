// probes.csv: the fields and outputs at some points, and goals, at every step end of any clock.
#pragma once

#include "output/files.h"
#include "slab/slab.h"

#include <set>

namespace multirate::internal {

struct Probe {
  std::string name;
  Coordinates point;
  std::string origin;
  std::vector<Description::Quantity> outputs{};
  /// With stages: the fields that ever live there. A column is then empty while its field does not.
  std::optional<std::set<int>> fields{};
};

class ProbeTable {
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

  /// Throws an InputError for a probe at which no field lives. `histories` are goals.
  ProbeTable(const SpatialSystem &system, const std::vector<Probe> &probes,
             const std::vector<int> &histories, Warnings &warnings);

  /// Takes the columns of another table of the same probes, and keeps the file.
  void change_to(ProbeTable other);

  /// `initial` is a slab of no length.
  void start(const fs::path &folder, const SlabValues &initial);
  /// Throws an InputError if the file no longer holds what the mark says.
  void resume(const fs::path &folder, const Mark &mark);
  void add(const SlabValues &values);
  /// Puts all rows so far on the disk.
  Mark flush();

private:
  struct Series {
    /// This rank's share of the values just before some times.
    std::function<Vector(const SlabValues &, const Vector &times)> shares;
    const Goal *goal = nullptr;
  };

  void add_series(const std::string &name, const std::string &origin, Series series);
  void add_probe(const Probe &probe, Warnings &warnings);
  void add_rows(const SlabValues &values, const Vector &times);
  void write_pending();

  const SpatialSystem *system_;
  std::vector<std::string> header_{"time"};
  std::set<std::string> names_{"time"};
  std::vector<Series> series_;
  std::shared_ptr<File> file_; ///< On the root.
  std::string pending_;
  Mark mark_;
};

} // namespace multirate::internal
