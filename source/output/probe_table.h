// probes.csv: the fields at some points, at every step end of any clock.
#pragma once

#include "output/files.h"
#include "slab/slab.h"

namespace multirate::internal {

struct Probe {
  std::string name;
  Coordinates point;
  std::string origin;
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

  /// Throws an InputError for a probe at which no field lives.
  ProbeTable(const SpatialSystem &system, const std::vector<Probe> &probes);

  void start(const fs::path &folder, double t, const Vector &state);
  /// Throws an InputError if the file no longer holds what the mark says.
  void resume(const fs::path &folder, const Mark &mark);
  void add(const SlabValues &values);
  /// Puts all rows so far on the disk.
  Mark flush();

private:
  struct Series {
    int field;
    std::shared_ptr<const Functional> functional;
  };

  void add_rows(const std::vector<double> &times, Vector values);
  void write_pending();

  const SpatialSystem *system_;
  std::vector<std::string> header_{"time"};
  std::vector<Series> series_;
  std::shared_ptr<File> file_; ///< On the root.
  std::string pending_;
  Mark mark_;
};

} // namespace multirate::internal
