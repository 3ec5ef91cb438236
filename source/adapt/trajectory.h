// A forward solution, kept for the way back.
#pragma once

#include "slab/slab.h"

#include <cstdio>

namespace multirate::internal {

/// Holds slabs in memory up to a bound, and the rest in a nameless file in $TMPDIR.
class Trajectory {
public:
  explicit Trajectory(const Communicator &ranks, std::size_t memory_bytes = std::size_t{256} << 20)
      : ranks_(ranks), room_(memory_bytes / sizeof(double)) {}

  void append(const SlabValues &values);
  Vector start(int slab) const { return fetch(records_.at(std::size_t{2} * slab)); }
  Vector unknowns(int slab) const { return fetch(records_.at(std::size_t{2} * slab + 1)); }
  /// The same without a copy. The result may be `storage`.
  const Vector &unknowns(int slab, Vector &storage) const {
    return fetch(records_.at(std::size_t{2} * slab + 1), storage);
  }

private:
  struct Record {
    Vector values;
    long offset; ///< In the file, or -1.
    std::size_t size;
  };
  struct Close {
    void operator()(std::FILE *file) const { std::fclose(file); }
  };

  void store(const Vector &values);
  Vector fetch(const Record &record) const;
  const Vector &fetch(const Record &record, Vector &storage) const;

  Communicator ranks_;
  std::size_t room_;
  std::vector<Record> records_;
  std::unique_ptr<std::FILE, Close> file_;
};

} // namespace multirate::internal
