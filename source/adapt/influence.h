// What each datum of a problem does to an objective: its adjoint, from the end back to the start.
#pragma once

#include "adapt/adjoint.h"
#include "adapt/kept_run.h"
#include "discrete/cell_terms.h"

namespace multirate::internal {

/// The slabs of a run from the last to the first, and then those in which it found its start: the
/// first instant, and the equilibrium or the state at rest. Each is a *leg*.
class WayBack {
public:
  /// All three must outlive it.
  WayBack(const SpatialSystem &system, const TemporalMesh &mesh, const KeptRun &run);

  int size() const { return slabs.size() + (has_instant_ ? 1 : 0) + (has_steady_leg() ? 1 : 0); }
  bool has_steady_leg() const;
  /// The slab of a leg, for any system on the same clocks.
  Slab slab(SlabSequence &of, int leg) const;
  void visit(SlabSequence &of, int leg, const VisitSlab &visit) const;
  /// The slab of no length by which an objective sees the start.
  void visit_start(const SlabSequence &of, const VisitSlab &visit) const;

  mutable SlabSequence slabs; ///< Of the run's own system. They give no warnings.

private:
  const KeptRun &run_;
  bool has_instant_ = false;
};

/// The derivatives of an objective by the data, at the solution of a run.
class Influence {
public:
  /// It also adds the pairs of the adjoint and the solution to the sum `sum` of the terms.
  Influence(const WayBack &way, const Objective &objective, SolverContext &context,
            CellTerms &terms, int sum);

  /// This rank's share of the objective.
  double value() const { return value_; }
  /// If not, the objective or the start depends on the problem in further ways. Then there is only
  /// z(), on the legs that are slabs.
  bool is_complete() const { return is_complete_; }

  /// By the residual of a leg: the adjoint, and in the rows of prescribed values what a reaction
  /// takes from them. The result may be `storage`.
  const Vector &z(int leg, Vector &storage) const { return legs_.unknowns(leg, storage); }
  /// By its tested loads, before any are bound or handed over.
  const Vector &by_loads(int leg, Vector &storage) const;
  /// By its prescribed values, as fixed_entries() has them.
  Vector by_prescribed(int leg) const { return legs_.start(leg); }
  /// These two are states.
  const Vector &by_steady_loads() const { return by_steady_loads_; }
  const Vector &by_initial_values() const { return by_initial_values_; }

private:
  void take(const SlabValues &values, const Vector &z, const Vector &by_values);
  void add_pairs(const SlabValues &values, const Vector &tests);
  Vector through_since_start();
  void pass_rest(const SlabValues &values, SolverContext &context);

  const WayBack &way_;
  const SpatialSystem &system_;
  const Layout states_;
  CellTerms &terms_;
  int sum_;
  double value_ = 0;
  bool is_complete_;
  Trajectory legs_;
  Vector by_steady_loads_, by_steady_values_, by_initial_values_;
};

/// The prescribed and the tied entries of a slab's vector.
Vector fixed_entries(const Layout &layout, const Vector &x);

} // namespace multirate::internal
