// When Newton's method should make a new Jacobian, and with how many tangents.
#pragma once

#include "solver/newton.h"

namespace multirate::internal {

/// Slow steps add up to the price of a new Jacobian. If one is slow although the fields have hardly
/// moved since it was made, it has too few tangents. An object serves one solve of one slab.
class Renewal {
public:
  /// All must outlive this.
  Renewal(const Slab &slab, const NonlinearTerms &terms, const Vector &start,
          const Jacobian &jacobian, const NewtonSettings &settings);

  bool is_exact() const { return !terms_.differ(memory_.tangents, Tangents::exact); }

  /// A step is being tried.
  void see_step(const Vector &from, const Vector &to) { last_step_ = share_of_change(from, to); }
  /// Whether it was so long that any Jacobian may have misled it.
  bool was_long() const;

  /// Books the step that led to `x`, and returns whether the Jacobian will have cost as much as a
  /// new one.
  bool is_due(const Vector &x, double error, double contraction);
  /// Books a step that gained nothing clear. Its secant shows where the Jacobian is wrong, so this
  /// returns whether another try is still cheaper than a new one.
  bool bears_failure();
  /// For the next Jacobian. Returns whether there are finer ones.
  bool refine_tangents();
  void renew(const Vector &x);

private:
  /// The way between two iterates, as a share of the change in the slab that the second has.
  double share_of_change(Vector from, const Vector &to) const;
  /// In iterations, each of which pays for all steps.
  double price(Tangents tangents) const;
  Tangents finer_tangents() const;
  void coarsen_tangents();

  const Slab &slab_;
  const NonlinearTerms &terms_;
  const Jacobian &jacobian_;
  NewtonMemory &memory_;
  const NewtonSettings &settings_;
  double n_steps_;
  Vector unchanged_;
  std::optional<Vector> linearized_; ///< Where the Jacobian was made, if that was in this solve.
  double last_step_ = 0;             ///< As a share of the fields' change.
  double waste_here_ = 0;            ///< In this solve, with this Jacobian.
};

/// The largest change of a field, relative to the size of that field.
double largest_share(const Layout &layout, const Vector &change, const Vector &sizes);

} // namespace multirate::internal
