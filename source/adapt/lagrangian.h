// How the results of a run change with its problem, to first order and without solving again.
#pragma once

#include "adapt/influence.h"
#include "discrete/variations.h"

#include <list>

namespace multirate::internal {

/// A problem near that of a run.
struct Nearby : Variant {
  /// For a system that has its goals.
  std::function<std::vector<Objective>(const std::shared_ptr<const SpatialSystem> &)> objectives;
};

/// L = J(x) − Σ z · F(x), with the solution x and the adjoint z of one problem, but the objective J
/// and the equations F of another. L is stationary in x, so it has the derivative of the discrete
/// result by anything that the problem depends on.
///
/// L is a sum: of the CellTerms, and of some *shares*, each of which needs only a part of the
/// problem. All results are for each objective, and for all ranks together.
class Lagrangian {
public:
  using Shares = std::vector<int>;

  /// Solves backwards for each objective, and completes the sums of the terms. `same` is the
  /// problem of the run, which has no history. All three must outlive this.
  Lagrangian(const WayBack &way, const std::shared_ptr<const SpatialSystem> &system,
             const Nearby &same, SolverContext &context, CellTerms &terms);

  /// The objectives of the run.
  const Vector &values() const { return values_; }
  /// The change of L from a whole discretisation. That costs an assembly, a residual per slab, and
  /// the solves that find the state at the start.
  Vector change(const Nearby &other);

  /// Whether L can be taken apart. The rest is for that case, and for problems that fit.
  bool has_shares() const;
  Shares all_shares() const;
  /// Those that have another value.
  Shares changed_by(const Nearby &other, const Shares &among);
  Vector change(const Nearby &other, const Shares &shares);

private:
  /// Each load is a share of its own.
  enum Share { objectives, other_terms, prescribed_values, initial_values, first_load };

  Vector whole(const std::shared_ptr<const SpatialSystem> &system, const Nearby &problem) const;
  Vector change_of(int share, const Nearby &other);
  /// These give this rank's part.
  Vector of_share(int share, const Nearby &problem) const;
  Vector of_objectives(const Nearby &problem) const;
  Vector of_other_terms(Description problem) const;
  Vector of_prescribed_values(const Description &problem) const;
  Vector of_initial_values(Description problem) const;
  Vector of_load(int index, const Description &problem) const;
  void add_varying_loads(SpatialSystem system, int field, Vector &sums) const;
  void add_residual(int leg, const Vector &residual, Vector &sums) const;
  /// Adds `term(influence)` to the sum of each.
  template <typename Term>
  void add_each(Vector &sums, const Term &term) const;

  const WayBack &way_;
  std::shared_ptr<const SpatialSystem> system_;
  const Nearby &same_;
  SolverContext choices_;
  std::list<Influence> influences_;
  Vector values_;
  // For the problem of the run, once they are needed.
  Vector whole_;
  std::map<int, Vector> shares_;
};

} // namespace multirate::internal
