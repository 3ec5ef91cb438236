// Solves slab after slab, linear or not, and keeps what the next one can use.
#pragma once

#include "slab/slab_sequence.h"
#include "solver/first_guess.h"
#include "solver/newton.h"
#include "solver/reduced_basis.h"

namespace multirate::internal {

/// What a solver has learnt. A checkpoint holds it, so that a resumed run repeats every digit.
struct SolverMemory {
  int slab = -1; ///< The last one solved. The rest belongs to its shape.
  History history;
  int linearized_slab = -1; ///< Where the Jacobian was taken, with the two vectors.
  Vector linearized_start, linearized_unknowns;
  bool fell_back = false;
  Effort effort;
  ReducedBasis basis; ///< It outlives the shape. Checkpoints have it apart, from version 2 on.
  /// The rest does so from version 3 on. Before that, each Jacobian was exact.
  NewtonMemory newton;
  Trend trend;
  /// The steps of those two slabs, unless they were whole ones.
  std::vector<Vector> steps, linearized_steps;

  template <typename Archive>
  void serialize_from_version_3(Archive &archive) {
    archive &newton &trend &steps &linearized_steps;
  }

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &slab &history &linearized_slab &linearized_start &linearized_unknowns &fell_back
        &effort;
  }
};

/// What a caller knows of a slab's solution, and how well it needs it.
struct Approach {
  Vector guess{};       ///< For all unknowns, or empty.
  double tolerance = 0; ///< A backward error that is good enough, if it exceeds the solver's own.
  bool insists =
      true; ///< If not, Newton's method gives up early, since the caller has another way.
};

/// What the solvers of one run share.
struct SolverContext {
  SolverType requested = SolverType::automatic;
  std::function<void(const std::string &)> warn = [](const std::string &) {};
  NewtonSettings newton{};
  StageSolvers stages{};
  double tolerance = 0;         ///< The user's, or 0.
  double balance_tolerance = 0; ///< See Settings.
  bool is_doubtful = false;     ///< Whether the user knows that the equations are nearly singular.
  bool has_continued = false;   ///< Whether the user knows that continuation was needed.

  /// The same choices for another system, which cannot use these factors.
  SolverContext fresh() const {
    SolverContext result{requested, warn, {}, {}, tolerance, balance_tolerance};
    result.stages.work = stages.work;
    return result;
  }
  /// Once, if a stage so far was nearly singular.
  void warn_of_condition();
};

/// The backward error that gives a solution this relative error, where each digit costs something.
double backward_error_for(double accuracy, const SpatialSystem &system, SolverType type,
                          const LinearSolver &solver);

class SlabSolver {
public:
  /// `memory` is empty, or as a solver of the same slabs left it.
  SlabSolver(SlabSequence &slabs, SolverContext &context, SolverMemory &memory,
             double tolerance = full_accuracy);

  /// Never `automatic`.
  SolverType type() const {
    return memory_.fell_back && context_.requested == SolverType::automatic ? SolverType::direct
                                                                            : chosen_;
  }

  /// The slab's unknowns, given the state at its start. Errors name the slab.
  Vector solve(const Slab &slab, const Vector &start, const Approach &approach = {});

  /// Solves with the transpose of `matrix`, which is the slab's own or its Jacobian.
  Vector solve_transposed(const Slab &slab, const SlabOperator &matrix, const Vector &b);

private:
  void restore();
  void enter(const Slab &slab);
  void linearize(const Slab &slab, const Vector &start, const Vector &unknowns);
  void use(SlabOperator matrix, bool transposed, std::optional<SlabOperator> likeness = {});
  /// `state` is that at the slab's start, or null for an adjoint.
  double tolerance(const Slab &slab, const Vector *state) const;
  double newton_tolerance(const Slab &slab, const Vector &state) const;
  void solve_with_guess(const Slab &slab, const Vector &b, Vector &x, Approach approach);
  Vector solve_linear(const Slab &slab, const Vector &start, const Approach &approach);
  Vector solve_varying(const Slab &slab, const Vector &start, const Approach &approach);

  // In slab_solver_nonlinear.cc.
  Vector solve_nonlinear(const Slab &slab, const Vector &start, const Approach &approach);
  /// From `x`, whose prescribed values are first lifted to those of `prescribed`.
  Vector run_newton(const Slab &slab, const Vector &start, const Vector &b, Vector x,
                    const Vector &prescribed, NewtonSettings settings);
  /// Returns the share of the change that it reached, and the solution there.
  std::pair<double, Vector> raise_data(const Slab &slab, const Vector &start);
  std::optional<Vector> lengthen(const Slab &slab, const Vector &start);

  Vector guarded(const Slab &slab, const std::function<Vector()> &attempt);
  /// Null if a solve needs no guess, or does not bear one.
  History *history();

  SlabSequence &slabs_;
  SolverContext &context_;
  SolverMemory &memory_;
  double tolerance_;
  SolverType chosen_;
  bool has_many_shapes_; ///< And is large enough for a reduced basis to pay.
  std::shared_ptr<const SlabShape> shape_;
  std::optional<NonlinearTerms> terms_;
  std::unique_ptr<LinearSolver> linear_;
  bool current_ = false; ///< Whether `linear_` fits `shape_`. If not, it only keeps factors alive.
};

} // namespace multirate::internal
