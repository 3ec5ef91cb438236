// Entries of a field that are sums of its unknowns.
#pragma once

#include <map>
#include <vector>

namespace multirate::internal {

/// The value of a shape function below which a node has no share in another.
constexpr double least_weight = 1e-12;

/// An entry of a vector with a weight: one term of a sum.
struct Share {
  int dof;
  double weight;
};

/// Each constraint reads x_i = Σ_j w_ij y_j, where x are a field's local entries and y its
/// unknowns. That one kind covers a hanging node, whose weights interpolate; a plate, whose entries
/// are all its leader; and a sliding support, whose unknowns are turned to lie along and across it.
/// Only in the last is an entry among its own masters.
class Constraints {
public:
  using Sum = std::vector<Share>;

  void set(int dof, Sum sum) { sums_[dof] = std::move(sum); }
  /// Changes to new unknowns: `old` gives some of the present ones as sums of these.
  void substitute(const std::map<int, Sum> &old);

  /// Null if the entry is simply its own unknown.
  const Sum *find(int dof) const {
    const auto found = sums_.find(dof);
    return found == sums_.end() ? nullptr : &found->second;
  }
  /// What an entry is a sum of, which may be itself.
  Sum masters(int dof) const {
    const Sum *sum = find(dof);
    return sum == nullptr ? Sum{{dof, 1}} : *sum;
  }
  /// Whether an entry has no unknown of its own.
  bool is_tied(int dof) const;

  /// From y to x, in place.
  void distribute(std::vector<double> &local) const;
  /// The transpose: from integrals against the shapes to those against the unknowns' functions.
  void condense(std::vector<double> &local) const;

private:
  std::map<int, Sum> sums_;
};

} // namespace multirate::internal
