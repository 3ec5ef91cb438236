#include "solver/slab_solver.h"

#include "base/text.h"
#include "base/threads.h"
#include "solver/solver_choice.h"
#include "solver/solver_names.h"

namespace multirate::internal {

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
  shape_ = slabs_[memory_.slab].shape;
  terms_.emplace(*shape_);
  if (memory_.linearized_slab >= 0)
    linearize(slabs_[memory_.linearized_slab], memory_.linearized_start,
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
}

void SlabSolver::use(SlabOperator matrix, bool transposed) {
  if (type() == SolverType::direct) // it shares nothing with the next, so make room first
    linear_.reset();
  const double before = context_.stages.condition();
  linear_ = std::make_unique<LinearSolver>(std::move(matrix), *shape_, type(), transposed,
                                           context_.stages);
  current_ = true;
  constexpr double doubtful = 1e12;
  if (const double condition = context_.stages.condition();
      condition > doubtful && before <= doubtful)
    context_.warn("the equations are nearly singular (their condition number is about " +
                  to_text(condition, 1) +
                  "), so round-off may spoil most digits of the result. Lower the contrast between "
                  "the materials, or hold the stiff part more firmly.");
}

void SlabSolver::linearize(const Slab &slab, const Vector &start, const Vector &unknowns) {
  use(terms_->linearize({slab, start, unknowns}).matrix, false);
  memory_.linearized_slab = slab.index;
  memory_.linearized_start = start;
  memory_.linearized_unknowns = unknowns;
}

/// Each digit costs multigrid a few cycles, so on a large mesh it stops where the fields have seven
/// or more.
double SlabSolver::tolerance() const {
  constexpr double digits = 1e-7;
  constexpr double loosest = 1e-10;
  if (context_.tolerance > 0 || type() != SolverType::amg ||
      Layout(slabs_.system()).n_global() < 30'000)
    return tolerance_;
  return std::max(tolerance_, std::min(digits / linear_->condition(), loosest));
}

/// The round-off in a guess's residual may have a huge solution, along which GMRES would drift.
History *SlabSolver::history() {
  constexpr double worst_condition = 1e9;
  return type() == SolverType::direct || linear_->condition() > worst_condition ? nullptr
                                                                                : &memory_.history;
}

/// The reduced basis serves the first slab of a shape, and the history all others.
void SlabSolver::solve_with_guess(const Slab &slab, const Vector &b, Vector &x) {
  const bool reduces = history() != nullptr && slab.index >= 0 && has_many_shapes_ &&
                       slabs_.system().description.equalities.empty();
  const bool is_first = memory_.history.recent.empty();
  linear_->solve(b, x, tolerance(), history(), memory_.effort,
                 reduces && is_first ? memory_.basis.guess(linear_->matrix(), b, x) : Vector());
  if (reduces && is_first)
    memory_.basis.add(slab.layout(), x);
}

Vector SlabSolver::solve_linear(const Slab &slab, const Vector &start) {
  if (!current_)
    use(shape_->linear().matrix, false);
  Vector x(slab.layout().size());
  slab.prescribe(x);
  solve_with_guess(slab, slab.right_hand_side(start), x);
  return x;
}

Vector SlabSolver::solve_nonlinear(const Slab &slab, const Vector &start) {
  const Layout &layout = slab.layout();
  Vector unchanged(layout.size());
  for (int field = 0; field < layout.n_fields(); ++field)
    for (int column = 0; column < layout.n_columns(field); ++column)
      std::copy_n(start.data() + shape_->state_layout().start(field), layout.length(field),
                  unchanged.data() + layout.start(field, column));
  Vector guess = unchanged;
  slab.prescribe(guess);
  try {
    return run_newton(slab, start, slab.right_hand_side(start), guess, context_.newton);
  } catch (const MemoryError &) {
    throw;
  } catch (const SolverError &) {
    std::optional<Vector> x = raise_data(slab, start, unchanged);
    const std::string way = x ? "applying its data gradually" : "lengthening its steps gradually";
    if (!x && !(x = lengthen(slab, start, unchanged)))
      throw;
    if (!std::exchange(context_.has_continued, true))
      context_.warn("Newton's method failed at first in " + slab.name() + ". Continuation, by " +
                    way + ", reached the solution of the same equations.");
    return *x;
  }
}

Vector SlabSolver::run_newton(const Slab &slab, const Vector &start, const Vector &b, Vector x,
                              NewtonSettings settings) {
  const Jacobian jacobian{[&] { return current_ ? linear_.get() : nullptr; },
                          [&](const Vector &unknowns) { linearize(slab, start, unknowns); }};
  settings.tolerance = tolerance_;
  newton(slab, *terms_, start, b, jacobian, settings, x, memory_.effort);
  return x;
}

/// Goes from the equations that the state at the start would solve, to the true ones.
std::optional<Vector> SlabSolver::raise_data(const Slab &slab, const Vector &start,
                                             const Vector &unchanged) {
  const Vector b = slab.right_hand_side(start);
  Vector change = unchanged; // of the prescribed values
  slab.prescribe(change);
  add_scaled(-1, unchanged, change);
  Vector x = unchanged;
  double reached = 0;
  const bool done = continuation([&](double s) {
    Vector partial = b;
    add_scaled(s - 1, terms_->residual({slab, start, unchanged}, b), partial);
    Vector guess = x;
    add_scaled(s - reached, change, guess);
    if (s == 1)
      slab.prescribe(guess);
    current_ = false;
    x = run_newton(slab, start, partial, guess, {0.2, 25, {}});
    reached = s;
  });
  return done ? std::optional(x) : std::nullopt;
}

/// Solves ever longer slabs from the same start, each from the solution of the one before.
std::optional<Vector> SlabSolver::lengthen(const Slab &slab, const Vector &start,
                                           const Vector &unchanged) {
  Vector x = unchanged;
  const bool done =
      slab.index >= 0 && continuation([&](double s) {
        const Slab shorter = s == 1 ? slab : SlabSequence::shortened(slab, s);
        enter(shorter);
        Vector guess = x;
        shorter.prescribe(guess);
        x = run_newton(shorter, start, shorter.right_hand_side(start), guess, {0.2, 25, {}});
      });
  enter(slab);
  return done ? std::optional(x) : std::nullopt;
}

Vector SlabSolver::guarded(const Slab &slab, const std::function<Vector()> &attempt) {
  const BlasThreads threads(false);
  for (;;)
    try {
      enter(slab);
      return attempt();
    } catch (const NewtonError &error) {
      throw SolverError("In " + slab.name() + ", " + error.what() + ".");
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

Vector SlabSolver::solve(const Slab &slab, const Vector &start) {
  const bool linear = slabs_.system().nonlinear_terms.empty();
  return guarded(slab,
                 [&] { return linear ? solve_linear(slab, start) : solve_nonlinear(slab, start); });
}

Vector SlabSolver::solve_transposed(const Slab &slab, const SlabOperator &matrix, const Vector &b) {
  const bool linear = slabs_.system().nonlinear_terms.empty();
  return guarded(slab, [&] {
    if (!current_ || !linear)
      use(matrix.transposed(), true);
    Vector z(b.size());
    linear ? solve_with_guess(slab, b, z)
           : linear_->solve(b, z, tolerance(), nullptr, memory_.effort);
    return z;
  });
}

} // namespace multirate::internal
