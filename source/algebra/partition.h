// How the entries of a vector are spread over the ranks, and how a rank gets those of others.
#pragma once

#include "base/communicator.h"

#include <memory>

namespace multirate::internal {

/// Each rank owns a run of consecutive global indices.
class Partition {
public:
  /// Collective.
  Partition(const Communicator &communicator, int n_owned);

  Communicator ranks;

  int first() const { return starts_[ranks.rank()]; }
  int n_owned() const { return starts_[ranks.rank() + 1] - first(); }
  int n_global() const { return starts_.back(); }
  bool owns(int index) const { return index >= first() && index < starts_[ranks.rank() + 1]; }
  int owner(int index) const;

private:
  std::vector<int> starts_{0};
};

/// Moves values between owned vectors and lists of wanted entries, owned or not. All is collective.
class GhostExchange {
public:
  GhostExchange(const Partition &partition, const std::vector<int> &wanted);

  /// The wanted entries of `n` owned vectors. Both follow each other.
  std::vector<double> gather(const double *owned, int n = 1) const;

  enum class Combine { sum, max };
  /// The reverse: each value of the list joins its entry, on the rank that owns it.
  void scatter(const std::vector<double> &values, double *owned,
               Combine combine = Combine::sum) const;

private:
  struct Neighbours; // deal.II's Partitioner, whose header is slow to compile

  std::size_t n_owned_, n_wanted_;
  std::vector<std::pair<int, int>> own_;         ///< A place in the list, and its owned entry.
  std::shared_ptr<const Neighbours> neighbours_; ///< Null if no rank wants an entry of another.
};

} // namespace multirate::internal
