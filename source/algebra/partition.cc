#include "algebra/partition.h"

#include <algorithm>
#include <cassert>

namespace multirate::internal {

using Lists = std::vector<std::vector<double>>;

Partition::Partition(const Communicator &communicator, int n_owned) : ranks(communicator) {
  for (const double count : ranks.concatenate({1.0 * n_owned}))
    starts_.push_back(starts_.back() + static_cast<int>(count));
}

int Partition::owner(int index) const {
  assert(index >= 0 && index < n_global());
  return static_cast<int>(std::upper_bound(starts_.begin(), starts_.end(), index) -
                          starts_.begin() - 1);
}

GhostExchange::GhostExchange(const Partition &partition, const std::vector<int> &wanted)
    : ranks_(partition.ranks), n_owned_(partition.n_owned()), n_wanted_(wanted.size()),
      places_(ranks_.size()) {
  Lists requests(ranks_.size());
  for (int place = 0; place < static_cast<int>(wanted.size()); ++place)
    if (partition.owns(wanted[place])) {
      own_.emplace_back(place, wanted[place] - partition.first());
    } else {
      const int owner = partition.owner(wanted[place]);
      places_[owner].push_back(place);
      requests[owner].push_back(wanted[place]);
    }
  for (const std::vector<double> &request : ranks_.exchange(requests)) {
    std::vector<int> &entries = entries_.emplace_back();
    for (const double index : request)
      entries.push_back(static_cast<int>(index) - partition.first());
  }
}

std::vector<double> GhostExchange::gather(const double *owned, int n) const {
  std::vector<double> result(n_wanted_ * n);
  Lists sent(ranks_.size());
  Lists received(ranks_.size());
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    received[rank].resize(places_[rank].size() * n);
    for (int j = 0; j < n; ++j)
      for (const int entry : entries_[rank])
        sent[rank].push_back(owned[j * n_owned_ + entry]);
  }
  ranks_.exchange(sent, received);
  for (int j = 0; j < n; ++j) {
    for (const auto &[place, entry] : own_)
      result[j * n_wanted_ + place] = owned[j * n_owned_ + entry];
    for (int rank = 0; rank < ranks_.size(); ++rank)
      for (std::size_t k = 0; k < places_[rank].size(); ++k)
        result[j * n_wanted_ + places_[rank][k]] = received[rank][j * places_[rank].size() + k];
  }
  return result;
}

Lists GhostExchange::send_back(const std::vector<double> &values) const {
  assert(values.size() == n_wanted_);
  Lists sent(ranks_.size());
  Lists received(ranks_.size());
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    received[rank].resize(entries_[rank].size());
    for (const int place : places_[rank])
      sent[rank].push_back(values[place]);
  }
  ranks_.exchange(sent, received);
  return received;
}

} // namespace multirate::internal
