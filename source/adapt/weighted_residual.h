// The residual of a solution in a richer problem, weighted by that problem's adjoint.
#pragma once

#include "adapt/adjoint.h"
#include "adapt/trajectory.h"
#include "march/run.h"

namespace multirate::internal {

/// What the estimates in time and in space share.
class WeightedResidual {
public:
  /// `rich` is richer in time or in space. `resolution` is the least relative error that matters,
  /// or zero.
  WeightedResidual(SlabSequence &rich, int goal, double resolution, SolverContext &context);

  /// Solves the richer problem forwards too, if the goal or a term is not linear. A quadratic one
  /// changes by exactly its slope halfway to the true solution. The slope at the computed one would
  /// double the estimate of a squared error, or of a value times a rate.
  void prepare(const Vector &start, Observer &observer);

  struct Shares {
    Vector weights, residual; ///< Their product is each entry's share of the error.
    Vector prescribed;        ///< The shares of the prescribed values, which are richer too.
  };
  /// Takes the solution as functions of the richer problem, in the order of Adjoint::step_back().
  Shares step_back(const SlabValues &lifted);
  const Adjoint &adjoint() const { return adjoint_; }

private:
  Vector weights_for(const SlabValues &lifted);

  SlabSequence &rich_;
  int goal_;
  SolverContext &context_;
  Adjoint adjoint_;
  std::optional<Trajectory> rich_solution_;
};

} // namespace multirate::internal
