#include "algebra/partition.h"

#include <deal.II/base/partitioner.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace multirate::internal {

Partition::Partition(const Communicator &communicator, int n_owned) : ranks(communicator) {
  for (const double count : ranks.concatenate({1.0 * n_owned}))
    starts_.push_back(starts_.back() + static_cast<int>(count));
}

int Partition::owner(int index) const {
  assert(index >= 0 && index < n_global());
  return static_cast<int>(std::upper_bound(starts_.begin(), starts_.end(), index) -
                          starts_.begin() - 1);
}

struct GhostExchange::Neighbours {
  /// `places` lists where `wanted` has entries of other ranks.
  Neighbours(const Partition &partition, const std::vector<int> &wanted,
             const std::vector<int> &places) {
    std::vector<dealii::types::global_dof_index> indices(places.size());
    std::transform(places.begin(), places.end(), indices.begin(), [&](int i) { return wanted[i]; });
    std::sort(indices.begin(), indices.end());
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
    for (const int place : places)
      ghosts.emplace_back(place, std::lower_bound(indices.begin(), indices.end(), wanted[place]) -
                                     indices.begin());
    dealii::IndexSet owned(partition.n_global());
    owned.add_range(partition.first(), partition.first() + partition.n_owned());
    dealii::IndexSet others(partition.n_global());
    others.add_indices(indices.begin(), indices.end());
    partitioner.reinit(owned, others, partition.ranks.handle());
  }

  /// MPI keeps the order of messages, so exchanges that overlap can share it.
  static constexpr unsigned int channel = 0;
  dealii::Utilities::MPI::Partitioner partitioner;
  std::vector<std::pair<int, int>> ghosts; ///< A place in the list, and its ghost.
};

GhostExchange::GhostExchange(const Partition &partition, const std::vector<int> &wanted)
    : n_owned_(partition.n_owned()), n_wanted_(wanted.size()) {
  std::vector<int> places;
  for (int place = 0; place < static_cast<int>(wanted.size()); ++place)
    if (partition.owns(wanted[place]))
      own_.emplace_back(place, wanted[place] - partition.first());
    else
      places.push_back(place);
  if (partition.ranks.any(!places.empty()))
    neighbours_ = std::make_shared<Neighbours>(partition, wanted, places);
}

std::vector<double> GhostExchange::gather(const double *owned, int n) const {
  std::vector<double> result(n_wanted_ * n);
  const auto copy_own = [&] {
    for (int j = 0; j < n; ++j)
      for (const auto &[place, entry] : own_)
        result[j * n_wanted_ + place] = owned[j * n_owned_ + entry];
  };
  if (!neighbours_) {
    copy_own();
    return result;
  }
  const auto &partitioner = neighbours_->partitioner;
  const std::size_t n_sent = partitioner.n_import_indices();
  const std::size_t n_ghosts = partitioner.n_ghost_indices();
  std::vector<double> sent(n_sent * n);
  std::vector<double> ghosts(n_ghosts * n);
  std::vector<std::vector<MPI_Request>> requests(n);
  for (int j = 0; j < n; ++j)
    partitioner.export_to_ghosted_array_start<double>(
        Neighbours::channel, {owned + j * n_owned_, n_owned_}, {sent.data() + j * n_sent, n_sent},
        {ghosts.data() + j * n_ghosts, n_ghosts}, requests[j]);
  copy_own();
  for (int j = 0; j < n; ++j) {
    partitioner.export_to_ghosted_array_finish<double>({ghosts.data() + j * n_ghosts, n_ghosts},
                                                       requests[j]);
    for (const auto &[place, ghost] : neighbours_->ghosts)
      result[j * n_wanted_ + place] = ghosts[j * n_ghosts + ghost];
  }
  return result;
}

void GhostExchange::scatter(const std::vector<double> &values, double *owned,
                            Combine combine) const {
  assert(values.size() == n_wanted_);
  const bool sums = combine == Combine::sum;
  const auto join = [&](const std::vector<std::pair<int, int>> &targets, double *into) {
    for (const auto &[place, i] : targets)
      into[i] = sums ? into[i] + values[place] : std::max(into[i], values[place]);
  };
  join(own_, owned);
  if (!neighbours_)
    return;
  const auto &partitioner = neighbours_->partitioner;
  std::vector<double> ghosts(partitioner.n_ghost_indices(), sums ? 0 : -HUGE_VAL);
  join(neighbours_->ghosts, ghosts.data());
  std::vector<double> received(partitioner.n_import_indices());
  std::vector<MPI_Request> requests;
  const auto operation = sums ? dealii::VectorOperation::add : dealii::VectorOperation::max;
  partitioner.import_from_ghosted_array_start<double>(operation, Neighbours::channel,
                                                      {ghosts.data(), ghosts.size()},
                                                      {received.data(), received.size()}, requests);
  partitioner.import_from_ghosted_array_finish<double>(
      operation, {received.data(), received.size()}, {owned, n_owned_},
      {ghosts.data(), ghosts.size()}, requests);
}

} // namespace multirate::internal
