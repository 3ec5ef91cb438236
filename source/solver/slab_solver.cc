#include "solver/slab_solver.h"

#include "base/stopwatch.h"
#include "base/text.h"
#include "base/threads.h"
#include "solver/solver_choice.h"
#include "solver/solver_names.h"

namespace multirate::internal {

namespace {

/// The least share of a field that is its change since the start.
double share_of_change(const Slab &slab, const Vector &state) {
  const Layout &layout = slab.shape->state_layout();
  Vector change = state;
  for (std::size_t field = 0; field < slab.run->start.size(); ++field)
    add_scaled(slab.run->start[field].size(), -1, slab.run->start[field].data(),
               change.data() + layout.start(static_cast<int>(field)));
  const Vector changes = largest_entries(layout, change);
  const Vector sizes = largest_entries(layout, state);
  double share = 1;
  for (std::size_t field = 0; field < sizes.size(); ++field)
    share = changes[field] < share * sizes[field] ? changes[field] / sizes[field] : share;
  return share;
}

} // namespace

void SolverContext::warn_of_condition() {
  constexpr double doubtful = 1e12;
  if (stages.condition() > doubtful && !std::exchange(is_doubtful, true))
    warn("the equations are nearly singular (their condition number is about " +
         to_text(stages.condition(), 1) +
         "), so round-off may spoil most digits of the result. Lower the contrast between "
         "the materials, or hold the stiff part more firmly.");
}

/// Each digit costs multigrid a few cycles, which count on a large mesh.
double backward_error_for(double accuracy, const SpatialSystem &system, SolverType type,
                          const LinearSolver &solver) {
  constexpr long large = 30'000;
  constexpr double least_condition = 1e3;
  if (type != SolverType::amg || Layout(system).n_global() < large)
    return full_accuracy;
  return std::max(full_accuracy, accuracy / std::max(solver.condition(), least_condition));
}

SlabSolver::SlabSolver(SlabSequence &slabs, SolverContext &context, SolverMemory &memory,
                       double tolerance)
    : slabs_(slabs), context_(context), memory_(memory),
      tolerance_(std::max(tolerance, context.tolerance)),
      chosen_(context.requested == SolverType::automatic ? choose_solver(slabs)
                                                         : context.requested),
      has_many_shapes_(slabs.n_shapes() > 1 && Layout(slabs.system()).n_global() > 5000) {
  context.stages.is_free = context.requested == SolverType::automatic;
}

void SlabSolver::restore() {
  const auto slab_of = [&](int index, const std::vector<Vector> &steps) {
    return steps.empty() ? slabs_[index] : slabs_.with_steps(index, steps);
  };
  shape_ = slab_of(memory_.slab, memory_.steps).shape;
  terms_.emplace(*shape_);
  if (memory_.linearized_slab >= 0)
    linearize(slab_of(memory_.linearized_slab, memory_.linearized_steps), memory_.linearized_start,
              memory_.linearized_unknowns);
}

void SlabSolver::enter(const Slab &slab) {
  if (!shape_ && memory_.slab >= 0)
    restore();
  if (slab.shape != shape_) {
    shape_ = slab.shape;
    terms_.emplace(*shape_);
    current_ = false;
    memory_.history = {};
    memory_.linearized_slab = -1;
  }
  memory_.slab = slab.index;
  memory_.steps = slab.is_whole ? std::vector<Vector>() : slab.steps;
}

void SlabSolver::use(SlabOperator matrix, bool transposed, std::optional<SlabOperator> likeness) {
  if (type() == SolverType::direct) // it shares nothing with the next, so make room first
    linear_.reset();

  linear_ = std::make_unique<LinearSolver>(std::move(matrix), *shape_, type(), transposed,
                                           context_.stages, std::move(likeness));
  current_ = true;
  context_.warn_of_condition();
}

void SlabSolver::linearize(const Slab &slab, const Vector &start, const Vector &unknowns) {
  const auto jacobian = [&] {
    const Timed timed(context_.stages.work->jacobians);
    return terms_->linearize({slab, start, unknowns}, BoundRows::equality, memory_.newton.tangents);
  };
  current_ = false;
  memory_.linearized_slab = -1;
  use(jacobian().matrix, false);
  memory_.linearized_slab = slab.index;
  memory_.linearized_steps = slab.is_whole ? std::vector<Vector>() : slab.steps;
  memory_.linearized_start = start;
  memory_.linearized_unknowns = unknowns;
}

/// The digits are those of the fields' change since the start. The state at the start needs all,
/// since what it leaves out of balance acts as a load.
double SlabSolver::tolerance(const Slab &slab, const Vector *state) const {
  constexpr double accuracy = 1e-7;
  constexpr double of_adjoint = 1e-6; // which saves sweeps too, whatever solves their stages
  const double usual =
      state != nullptr ? backward_error_for(accuracy, slabs_.system(), type(), *linear_)
                       : backward_error_for(of_adjoint, slabs_.system(), SolverType::amg, *linear_);
  if (context_.tolerance > 0 || usual <= tolerance_ || slab.index < 0)
    return tolerance_;
  return std::max(tolerance_, usual * (state != nullptr ? share_of_change(slab, *state) : 1));
}

/// Each digit costs Newton's method most of an iteration, which counts on a large slab.
double SlabSolver::newton_tolerance(const Slab &slab, const Vector &state) const {
  constexpr long large = 30'000;
  constexpr double enough = 1e-11;
  if (slabs_.system().has_history()) // past that, points only hop on and off a yield surface
    return context_.tolerance > 0 ? 0 : enough;
  return context_.tolerance > 0 || slab.index < 0 || slab.layout().n_global() < large
             ? 0
             : enough * share_of_change(slab, state);
}

/// The round-off in a guess's residual may have a huge solution, along which GMRES would drift.
History *SlabSolver::history() {
  constexpr double worst_condition = 1e9;
  return type() == SolverType::direct || linear_->condition() > worst_condition ? nullptr
                                                                                : &memory_.history;
}

/// The reduced basis serves the first slab of a shape, and the history all others.
void SlabSolver::solve_with_guess(const Slab &slab, const Vector &b, Vector &x, Approach approach) {
  const bool reduces = history() != nullptr && slab.index >= 0 && has_many_shapes_ &&
                       approach.guess.empty() && slabs_.system().description.equalities.empty();
  const bool is_first = memory_.history.recent.empty();
  if (reduces && is_first)
    approach.guess = memory_.basis.guess(linear_->matrix(), b, x);
  else if (!approach.guess.empty())
    slab.layout().clear_fixed(approach.guess);
  linear_->solve(b, x, approach.tolerance, history(), memory_.effort, approach.guess);
  if (reduces && is_first)
    memory_.basis.add(slab.layout(), x);
}

Vector SlabSolver::solve_linear(const Slab &slab, const Vector &start, const Approach &approach) {
  if (!current_)
    use(shape_->linear().matrix, false);
  Vector x(slab.layout().size());
  slab.prescribe(x);
  solve_with_guess(slab, slab.right_hand_side(start), x,
                   {approach.guess, std::max(approach.tolerance, tolerance(slab, &start))});
  return x;
}

/// For linear terms that depend on the time.
Vector SlabSolver::solve_varying(const Slab &slab, const Vector &start, const Approach &approach) {
  Vector x(slab.layout().size());
  const SlabValues zero{slab, start, x};
  const Vector b = terms_->residual(zero, slab.right_hand_side(start));
  use(terms_->linearize(zero).matrix, false,
      type() == SolverType::direct ? std::nullopt : std::optional(terms_->rounded(zero)));
  slab.prescribe(x);
  linear_->solve(b, x, std::max(approach.tolerance, tolerance(slab, &start)), nullptr,
                 memory_.effort);
  return x;
}

Vector SlabSolver::guarded(const Slab &slab, const std::function<Vector()> &attempt) {
  const BlasThreads threads(false);
  for (;;)
    try {
      enter(slab);
      return attempt();
    } catch (const Collapse &) {
      throw;
    } catch (const NewtonError &error) {
      throw NewtonError("In " + slab.name() + ", " + error.what() + ".");
    } catch (const SolverError &error) {
      const std::string message =
          "in " + slab.name() + ", " + error.what() + remedy_for(error, type()) + ".";
      const bool exact = type() == SolverType::direct;
      if (exact && slab.index <= 0 && dynamic_cast<const SingularError *>(&error) != nullptr)
        throw InputError(slabs_.system().description.origins.file, message);
      const std::string failure = "The " + name_of(type()) + " solver failed: " + message;
      if (exact || context_.requested != SolverType::automatic ||
          dynamic_cast<const MemoryError *>(&error) != nullptr)
        throw SolverError(failure);
      context_.warn(failure + " The run goes on with the direct solver.");
      memory_.fell_back = true;
      current_ = false;
    }
}

Vector SlabSolver::solve(const Slab &slab, const Vector &start, const Approach &approach) {
  const SpatialSystem &system = slabs_.system();
  return guarded(slab, [&] {
    if (system.nonlinear_terms.empty())
      return solve_linear(slab, start, approach);
    return system.is_linear() ? solve_varying(slab, start, approach)
                              : solve_nonlinear(slab, start, approach);
  });
}

Vector SlabSolver::solve_transposed(const Slab &slab, const SlabOperator &matrix, const Vector &b) {
  const bool linear = slabs_.system().nonlinear_terms.empty();
  return guarded(slab, [&] {
    if (!current_ || !linear)
      use(matrix.transposed(), true);
    Vector z(b.size());
    linear ? solve_with_guess(slab, b, z, {{}, tolerance(slab, nullptr)})
           : linear_->solve(b, z, tolerance(slab, nullptr), nullptr, memory_.effort);
    return z;
  });
}

} // namespace multirate::internal
