// How the degrees of freedom of a field are spread over the ranks and tied to each other.
#pragma once

#include "algebra/partition.h"
#include "space/constraints.h"

#include <multirate/base/expression.h>

#include <map>
#include <memory>
#include <vector>

namespace multirate::internal {

/// Vectors come in two forms. An *owned* vector holds this rank's unknowns, with zeros for the tied
/// ones. A *local* vector goes on with the ghosts, and holds the true value of each entry. In both,
/// entry `node * n_components + c` is component c at a node.
class DofLayout {
public:
  /// `nodes` holds a unique number for each local node, the `n_owned_nodes` owned ones first.
  DofLayout(const Communicator &communicator, int components, const std::vector<int> &nodes,
            int n_owned_nodes);

  Communicator ranks;
  int n_components;
  Constraints constraints;            ///< Of the local entries.
  std::vector<Coordinates> positions; ///< Of the local nodes.
  std::vector<int> bodies;            ///< The connected part that holds each owned node.
  int n_bodies = 0;
  std::vector<int> numbers; ///< deal.II's number of each owned node, rising.
  long n_spare = 0; ///< The entries, on all ranks, that a field on coarser cells does not need.
  /// For each owned node, the weights of the local nodes at its cell's corners. Empty for degree 1.
  std::vector<std::vector<Share>> corners;

  int n_owned() const { return n_owned_; }
  int n_local() const { return static_cast<int>(global_.size()); }
  long n_global() const { return partition_.n_global(); }
  int global(int local) const { return global_[local]; }
  const std::vector<int> &global_indices() const { return global_; }
  const Partition &partition() const { return partition_; }

  /// The unknowns of a turned node are its components along these orthonormal directions.
  using Frame = std::array<Coordinates, 3>;
  /// Turns owned nodes, once all ties are made. Collective.
  void turn(const std::map<int, Frame> &frames);
  /// Changes an owned vector from components along the axes to unknowns.
  void to_unknowns(double *owned) const;

  /// Makes entries sums of others. Both are given by their global indices, and those that this rank
  /// lacks are passed over. No master may be tied. Collective.
  void tie(const std::map<int, Constraints::Sum> &ties);

  /// Makes the owned entries that are marked, on all ranks, move as one.
  void tie_together(const std::vector<bool> &marked);

  /// The local form of an owned vector.
  std::vector<double> spread(const double *owned) const;
  /// The transpose of spread(): adds what each rank has integrated to the owned vector.
  void collect(std::vector<double> local, double *owned) const;

  /// As collect(), but each node keeps what was integrated against its own shape function.
  std::vector<double> collect_by_node(const std::vector<double> &local) const;

  /// Owned vectors of size about 1 that have no gradient or no strain: a constant for each
  /// component, then the rotations.
  std::vector<std::vector<double>> rigid_modes() const;

  /// What an owned unknown is in a function of degree 1: a sum of local unknowns at corners.
  std::vector<Share> from_corners(int dof) const;

  /// Finds the bodies, given pairs of local nodes that are connected.
  void find_bodies(const std::vector<std::pair<int, int>> &links);

private:
  void merge_bodies(const std::map<int, Constraints::Sum> &ties);

  int n_owned_;
  Partition partition_;
  std::vector<int> global_;
  GhostExchange ghosts_;
  std::map<int, Frame> frames_; ///< Of the owned nodes.
};

} // namespace multirate::internal
