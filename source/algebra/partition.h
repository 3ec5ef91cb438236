// How the entries of a vector are spread over the ranks, and how a rank gets those of others.
#pragma once

#include "base/communicator.h"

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

  /// The reverse: `owned[i] = combine(owned[i], value)` for each rank that wants entry i.
  template <typename Combine>
  void scatter(const std::vector<double> &values, double *owned, const Combine &combine) const {
    for (const auto &[place, entry] : own_)
      owned[entry] = combine(owned[entry], values[place]);
    const std::vector<std::vector<double>> received = send_back(values);
    for (std::size_t rank = 0; rank < received.size(); ++rank)
      for (std::size_t k = 0; k < received[rank].size(); ++k)
        owned[entries_[rank][k]] = combine(owned[entries_[rank][k]], received[rank][k]);
  }

private:
  std::vector<std::vector<double>> send_back(const std::vector<double> &values) const;

  Communicator ranks_;
  std::size_t n_owned_, n_wanted_;
  std::vector<std::pair<int, int>> own_;  ///< A place in the list, and its owned entry.
  std::vector<std::vector<int>> places_;  ///< Those in the list that each other rank fills.
  std::vector<std::vector<int>> entries_; ///< The owned ones that each other rank wants.
};

} // namespace multirate::internal
