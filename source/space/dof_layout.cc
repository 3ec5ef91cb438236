#include "space/dof_layout.h"

#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace multirate::internal {
namespace {

Epetra_Map listed_map(const std::vector<int> &indices, int n, const Communicator &ranks) {
  return {-1, n, indices.data(), 0, Epetra_MpiComm(ranks.handle())};
}

} // namespace

std::shared_ptr<const Epetra_Map> contiguous_map(int n, const Communicator &ranks) {
  return std::make_shared<Epetra_Map>(-1, n, 0, Epetra_MpiComm(ranks.handle()));
}

DofLayout::DofLayout(const Communicator &communicator, int components,
                     const std::vector<int> &nodes, int n_owned_nodes)
    : ranks(communicator), n_components(components), n_owned_(n_owned_nodes * components),
      owned_map_(contiguous_map(n_owned_, ranks)) {
  const Epetra_Map owned_nodes = listed_map(nodes, n_owned_nodes, ranks);
  const Epetra_Map local_nodes = listed_map(nodes, static_cast<int>(nodes.size()), ranks);
  Epetra_Vector owned_first(owned_nodes);
  Epetra_Vector first(local_nodes); // the global index of each node's first component
  for (int node = 0; node < n_owned_nodes; ++node)
    owned_first[node] = owned_map_->GID(node * components);
  first.Import(owned_first, Epetra_Import(local_nodes, owned_nodes), Insert);
  for (int node = 0; node < first.MyLength(); ++node)
    for (int c = 0; c < components; ++c)
      global_.push_back(static_cast<int>(first[node]) + c);
  make_maps();
}

void DofLayout::make_maps() {
  local_map_ = std::make_shared<Epetra_Map>(listed_map(global_, n_local(), ranks));
  if (ranks.size() > 1)
    import_ = std::make_shared<Epetra_Import>(*local_map_, *owned_map_);
}

long DofLayout::n_global() const { return owned_map_->NumGlobalElements(); }

std::vector<double> DofLayout::with_ghosts(const double *owned) const {
  std::vector<double> local(owned, owned + n_owned_);
  local.resize(n_local());
  if (import_) {
    std::vector<double> source(owned, owned + n_owned_);
    Epetra_Vector(View, *local_map_, local.data())
        .Import(Epetra_Vector(View, *owned_map_, source.data()), *import_, Insert);
  }
  return local;
}

std::vector<double> DofLayout::spread(const double *owned) const {
  std::vector<double> local = with_ghosts(owned);
  for (const auto &[dof, masters] : ties) {
    local[dof] = 0;
    for (const Master &master : masters)
      local[dof] += master.weight * local[master.dof];
  }
  return local;
}

void DofLayout::collect(std::vector<double> local, double *owned) const {
  for (const auto &[dof, masters] : ties) {
    for (const Master &master : masters)
      local[master.dof] += master.weight * local[dof];
    local[dof] = 0;
  }
  if (import_) {
    std::vector<double> sums(n_owned_);
    Epetra_Vector(View, *owned_map_, sums.data())
        .Export(Epetra_Vector(View, *local_map_, local.data()), *import_, Add);
    local = std::move(sums);
  }
  for (int i = 0; i < n_owned_; ++i)
    owned[i] += local[i];
}

void DofLayout::tie_together(const std::vector<bool> &marked) {
  // An entry that is tied already brings in its masters, so plates that touch become one.
  std::set<double> own;
  for (int dof = 0; dof < n_owned_; ++dof) {
    if (const auto tie = ties.find(dof); marked[dof] && tie != ties.end())
      for (const Master &master : tie->second)
        own.insert(global_[master.dof]);
    else if (marked[dof])
      own.insert(global_[dof]);
  }
  const std::vector<double> all = ranks.concatenate({own.begin(), own.end()});
  const std::set<double> members(all.begin(), all.end());
  if (members.empty())
    return;
  const int leader = static_cast<int>(*members.begin());
  const int local_leader =
      static_cast<int>(std::find(global_.begin(), global_.end(), leader) - global_.begin());
  if (local_leader == n_local())
    global_.push_back(leader);
  make_maps();
  for (auto &tie : ties)
    for (Master &master : tie.second)
      if (members.count(global_[master.dof]) > 0)
        master.dof = local_leader;
  for (int dof = 0; dof < n_local(); ++dof)
    if (dof != local_leader && members.count(global_[dof]) > 0)
      ties[dof] = {{local_leader, 1}};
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
  return modes;
}

void DofLayout::find_bodies(const std::vector<std::pair<int, int>> &links) {
  const int n_nodes = static_cast<int>(positions.size());
  std::vector<int> parent(n_nodes);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int node) {
    while (parent[node] != node)
      node = parent[node] = parent[parent[node]];
    return node;
  };
  for (const auto &[a, b] : links)
    parent[root(a)] = root(b);

  // Each node takes the least index in its body, which travels from rank to rank.
  std::vector<double> labels(global_.begin(), global_.begin() + n_owned_);
  for (bool changed = true; ranks.any(changed);) {
    const std::vector<double> local = with_ghosts(labels.data());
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
