// The adjoint of a goal, marched backwards through the slabs.
#pragma once

#include "slab/goal_integral.h"
#include "solver/slab_solver.h"

namespace multirate::internal {

/// This rank's share of a number that is a sum over the slabs. It adds its derivative to the
/// gradient, unless that is null. A slab of no length stands for the start.
using Objective = std::function<double(const SlabValues &, GoalGradient *)>;

/// The integral of a goal, in a run with so many slabs.
Objective objective_of(int goal, int n_slabs);

/// With a slab's equations F(x, start) = 0 and the goal J, it solves (∂F/∂x)ᵀ z = dJ/dx, where
/// dJ/dx includes what the slab's end does to the later ones. So a change δF of the equations, or
/// of their data, changes the goal by −z · δF.
class Adjoint {
public:
  /// `tolerance` is the backward error of its solves.
  Adjoint(SlabSequence &slabs, Objective objective, SolverContext &context,
          double tolerance = full_accuracy);

  /// Returns z. Takes the solution on one slab after the other, from the last. After the first may
  /// come the equilibrium.
  Vector step_back(const SlabValues &values);
  /// The derivative of the goal by each prescribed value of that slab, given its z.
  Vector by_prescribed_values(const Vector &z) const;
  /// Minus the derivative of the goal by the state that has been reached.
  const Vector &carried() const { return carried_; }
  /// The residual terms of that slab.
  const NonlinearTerms &terms() const { return *terms_; }

private:
  void linearize(const SlabValues &values);

  SlabSequence &slabs_;
  Objective objective_;
  SolverMemory memory_;
  SlabSolver solver_;
  Vector carried_;

  // Of the present slab.
  std::shared_ptr<const SlabShape> shape_;
  std::optional<NonlinearTerms> terms_;
  std::optional<Linearization> slope_;
  std::optional<SlabOperator> carry_back_;
  Vector by_unknowns_; ///< dJ/dx
};

} // namespace multirate::internal
