#include "space/dof_layout.h"
#include "algebra/disjoint_sets.h"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <set>
#include <unordered_map>
#include <utility>

namespace multirate::internal {
namespace {

/// The global index of each local entry. Owners tell that of a node to a rank that its number
/// picks, and there the others ask for it.
std::vector<int> number_entries(const Partition &partition, int n_components,
                                const std::vector<int> &nodes) {
  const Communicator &ranks = partition.ranks;
  const int n_owned_nodes = partition.n_owned() / n_components;
  std::vector<int> global(nodes.size() * n_components);
  std::iota(global.begin(), global.end(), partition.first());
  if (ranks.size() == 1)
    return global;
  std::vector<std::vector<double>> told(ranks.size());
  std::vector<std::vector<double>> asked(ranks.size());
  for (int i = 0; i < static_cast<int>(nodes.size()); ++i) {
    std::vector<double> &list = (i < n_owned_nodes ? told : asked)[nodes[i] % ranks.size()];
    list.push_back(nodes[i]);
    if (i < n_owned_nodes)
      list.push_back(global[std::size_t{1} * i * n_components]);
  }
  std::unordered_map<double, double> first_entry;
  for (const std::vector<double> &list : ranks.exchange(told))
    for (std::size_t k = 0; k < list.size(); k += 2)
      first_entry[list[k]] = list[k + 1];
  asked = ranks.exchange(asked);
  for (std::vector<double> &list : asked)
    for (double &node : list)
      node = first_entry.at(node);
  asked = ranks.exchange(asked);
  std::vector<std::size_t> next(ranks.size());
  for (std::size_t i = n_owned_nodes; i < nodes.size(); ++i) {
    const int rank = nodes[i] % ranks.size();
    std::iota(&global[i * n_components], &global[i * n_components] + n_components,
              static_cast<int>(asked[rank][next[rank]++]));
  }
  return global;
}

} // namespace

DofLayout::DofLayout(const Communicator &communicator, int components,
                     const std::vector<int> &nodes, int n_owned_nodes)
    : ranks(communicator), n_components(components),
      numbers(nodes.begin(), nodes.begin() + n_owned_nodes), n_owned_(n_owned_nodes * components),
      partition_(ranks, n_owned_), global_(number_entries(partition_, components, nodes)),
      ghosts_(partition_, global_) {}

std::vector<double> DofLayout::spread(const double *owned) const {
  std::vector<double> local = ghosts_.gather(owned);
  constraints.distribute(local);
  return local;
}

void DofLayout::collect(std::vector<double> local, double *owned) const {
  constraints.condense(local);
  ghosts_.scatter(local, owned);
}

std::vector<double> DofLayout::collect_by_node(const std::vector<double> &local) const {
  std::vector<double> owned(n_owned_);
  ghosts_.scatter(local, owned.data());
  return owned;
}

void DofLayout::turn(const std::map<int, Frame> &frames) {
  if (!ranks.any(!frames.empty()))
    return;
  frames_ = frames;
  // For each entry, the weights of its node's unknowns.
  const int n = n_components;
  std::vector<double> weights(std::size_t{1} * n * n_owned_);
  for (int dof = 0; dof < n_owned_; ++dof) {
    const auto frame = frames.find(dof / n);
    for (int k = 0; k < n; ++k)
      weights[k * n_owned_ + dof] =
          frame != frames.end() ? frame->second[k][dof % n] : static_cast<double>(k == dof % n);
  }
  weights = ghosts_.gather(weights.data(), n);
  std::map<int, std::vector<Share>> turned;
  for (int dof = 0; dof < n_local(); ++dof)
    for (int k = 0; k < n && weights[dof % n * n_local() + dof] != 1; ++k)
      if (const double weight = weights[k * n_local() + dof]; weight != 0 || k == dof % n)
        turned[dof].push_back({dof - dof % n + k, weight});
  constraints.substitute(turned);
}

void DofLayout::to_unknowns(double *owned) const {
  for (const auto &[node, frame] : frames_) {
    Coordinates components{};
    double *x = owned + node * n_components;
    std::copy_n(x, n_components, components.begin());
    for (int k = 0; k < n_components; ++k)
      x[k] = std::inner_product(components.begin(), components.end(), frame[k].begin(), 0.0);
  }
}

void DofLayout::tie_together(const std::vector<bool> &marked) {
  assert(static_cast<int>(marked.size()) == n_owned_);
  // An entry that is tied already brings in its masters, so plates that touch become one.
  std::set<double> own;
  for (int dof = 0; dof < n_owned_; ++dof)
    if (marked[dof])
      for (const Share &master : constraints.masters(dof))
        own.insert(global_[master.dof]);
  const std::vector<double> all = ranks.concatenate({own.begin(), own.end()});
  const std::set<double> members(all.begin(), all.end());
  if (members.empty())
    return;
  std::map<int, Constraints::Sum> followers;
  for (auto member = std::next(members.begin()); member != members.end(); ++member)
    followers[static_cast<int>(*member)] = {{static_cast<int>(*members.begin()), 1}};
  const auto kept = std::pair(bodies, n_bodies); // a plate may move parts that it does not hold
  tie(followers);
  std::tie(bodies, n_bodies) = kept;
}

void DofLayout::tie(const std::map<int, Constraints::Sum> &ties) {
  std::unordered_map<int, int> local_of;
  for (int dof = 0; dof < n_local(); ++dof)
    local_of[global_[dof]] = dof;
  const auto local = [&](int index) { // a remote master comes with its whole node, which may turn
    if (local_of.count(index) == 0)
      for (int c = 0; c < n_components; ++c) {
        local_of[index - index % n_components + c] = n_local();
        global_.push_back(index - index % n_components + c);
      }
    return local_of[index];
  };
  std::map<int, Constraints::Sum> sums;
  for (int dof = 0, n = n_local(); dof < n; ++dof)
    if (const auto found = ties.find(global_[dof]); found != ties.end())
      for (const Share &master : found->second)
        sums[dof].push_back({local(master.dof), master.weight});
  ghosts_ = {partition_, global_};
  constraints.substitute(sums);
  if (n_bodies > 1)
    merge_bodies(sums);
}

/// `ties` are in local entries.
void DofLayout::merge_bodies(const std::map<int, Constraints::Sum> &ties) {
  std::vector<double> body_of(n_owned_);
  for (int dof = 0; dof < n_owned_; ++dof)
    body_of[dof] = bodies[dof / n_components];
  body_of = ghosts_.gather(body_of.data());
  std::set<std::pair<double, double>> links;
  for (const auto &[dof, sum] : ties)
    for (const Share &master : sum)
      links.emplace(body_of[dof], body_of[master.dof]);
  std::vector<double> ends;
  for (const auto &[a, b] : links)
    ends.insert(ends.end(), {a, b});
  ends = ranks.concatenate(ends);

  DisjointSets sets(n_bodies);
  for (std::size_t k = 0; k < ends.size(); k += 2)
    sets.join(static_cast<int>(ends[k]), static_cast<int>(ends[k + 1]));
  std::map<int, int> names;
  for (int body = 0; body < n_bodies; ++body)
    names.try_emplace(sets.root(body), names.size());
  for (int &body : bodies)
    body = names[sets.root(body)];
  n_bodies = static_cast<int>(names.size());
}

std::vector<std::vector<double>> DofLayout::rigid_modes() const {
  std::vector<double> bounds(6, -1e300); // the greatest x, y, z, -x, -y and -z
  for (const Coordinates &x : positions)
    for (int d = 0; d < 6; ++d)
      bounds[d] = std::max(bounds[d], d < 3 ? x[d] : -x[d - 3]);
  ranks.max(bounds);
  const double size =
      std::max({bounds[0] + bounds[3], bounds[1] + bounds[4], bounds[2] + bounds[5]});
  const auto offset = [&](int dof, int d) {
    return (positions[dof / n_components][d] - (bounds[d] - bounds[d + 3]) / 2) / size;
  };

  std::vector<std::vector<double>> modes(n_components, std::vector<double>(n_owned_));
  for (int dof = 0; dof < n_owned_; ++dof)
    modes[dof % n_components][dof] = 1;
  for (int a = 0; a < n_components; ++a)
    for (int b = 0; b < a; ++b) {
      auto &rotation = modes.emplace_back(n_owned_);
      for (int dof = 0; dof < n_owned_; dof += n_components) {
        rotation[dof + a] = offset(dof, b);
        rotation[dof + b] = -offset(dof, a);
      }
    }
  for (auto &mode : modes)
    to_unknowns(mode.data());
  return modes;
}

std::vector<Share> DofLayout::from_corners(int dof) const {
  const int node = dof / n_components;
  if (corners[node].size() == 1)
    return {{dof, 1}};
  const auto frame = frames_.find(node);
  std::vector<Share> sum;
  for (int c = 0; c < n_components; ++c) {
    const double share = frame != frames_.end() ? frame->second[dof % n_components][c]
                                                : static_cast<double>(c == dof % n_components);
    for (const Share &corner : corners[node])
      for (const Share &master :
           share == 0 ? std::vector<Share>() : constraints.masters(corner.dof * n_components + c))
        sum.push_back({master.dof, share * corner.weight * master.weight});
  }
  return sum;
}

void DofLayout::find_bodies(const std::vector<std::pair<int, int>> &links) {
  const int n_nodes = static_cast<int>(positions.size());
  DisjointSets sets(n_nodes);
  const auto root = [&](int node) { return sets.root(node); };
  for (const auto &[a, b] : links)
    sets.join(a, b);

  // Each node takes the least index in its body, which travels from rank to rank.
  std::vector<double> labels(global_.begin(), global_.begin() + n_owned_);
  for (bool changed = true; ranks.any(changed);) {
    const std::vector<double> local = ghosts_.gather(labels.data());
    std::vector<double> least(n_nodes, static_cast<double>(n_global()));
    for (int dof = 0; dof < n_nodes * n_components; ++dof)
      least[root(dof / n_components)] = std::min(least[root(dof / n_components)], local[dof]);
    changed = false;
    for (int dof = 0; dof < n_owned_; ++dof) {
      changed = changed || least[root(dof / n_components)] < labels[dof];
      labels[dof] = least[root(dof / n_components)];
    }
  }
  std::vector<double> own;
  for (int dof = 0; dof < n_owned_; ++dof)
    if (labels[dof] == global_[dof])
      own.push_back(labels[dof]);
  const std::vector<double> names = ranks.concatenate(own);
  n_bodies = static_cast<int>(names.size());
  for (int dof = 0; dof < n_owned_; dof += n_components)
    bodies.push_back(static_cast<int>(std::lower_bound(names.begin(), names.end(), labels[dof]) -
                                      names.begin()));
}

} // namespace multirate::internal
