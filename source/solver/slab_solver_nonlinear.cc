// What a SlabSolver tries on a nonlinear slab, from the quickest way to the surest.
#include "solver/slab_solver.h"

#include "solver/nonlinear/linear_part.h"
#include "solver/nonlinear/runaway.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// For the many short solves of a continuation, which may as well fail early.
const NewtonSettings impatient{0.2, 25, {}, full_accuracy, true};

/// What assembling one tangent costs, in iterations.
double price_of_tangent(const SpatialSystem &system) {
  constexpr std::array by_dimension{1.5, 2.0, 3.0};
  return by_dimension.at(system.dimension - 1);
}

/// The same for the factors. Nested dissection takes n^(3/2) operations in 2D and n² in 3D, and an
/// iteration little more than n. The columns of a step are factorised together.
double price_of_factors(const SlabShape &shape, SolverType type) {
  constexpr double of_multigrid = 3;
  constexpr double per_separator_unknown = 0.05;
  constexpr double most = 30;
  const SpatialSystem &system = shape.system();
  const bool are_coupled = !system.joins.empty() || !system.description.solved_together.empty();
  int n_columns = 1;
  double n = 0;
  for (int field = 0; field < system.n_fields(); ++field)
    if (are_coupled || type == SolverType::direct ||
        !has_linear_equations(system, system.subproblem_of(field))) { // or else its factors stay
      n += static_cast<double>(system.fields[field].layout->n_global());
      n_columns = std::max(n_columns, shape.trial_basis(field).element().unknowns_per_step());
    }
  const double separator = n_columns * std::pow(n, 1 - 1.0 / system.dimension);
  return type == SolverType::amg ? of_multigrid : std::min(per_separator_unknown * separator, most);
}

Vector with_prescribed(const Slab &slab, Vector x) {
  slab.prescribe(x);
  return x;
}

bool is_newtons(const std::exception_ptr &failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const NewtonError &) {
    return true;
  } catch (const std::exception &) {
    return false;
  }
}

/// Nothing if it fails in a way that another attempt might not.
template <typename Attempt>
std::optional<Vector> try_out(const Attempt &attempt, std::exception_ptr &failure) {
  try {
    return attempt();
  } catch (const MemoryError &) {
    throw;
  } catch (const SolverError &) {
    failure = std::current_exception();
  } catch (const InputError &) { // a form or a coefficient may only refuse this guess
    failure = std::current_exception();
  }
  return std::nullopt;
}

} // namespace

Vector SlabSolver::solve_nonlinear(const Slab &slab, const Vector &start,
                                   const Approach &approach) {
  const Vector b = slab.right_hand_side(start);
  const Vector plain = with_prescribed(slab, unchanged(slab, start));
  NewtonSettings settings = context_.newton;
  settings.tolerance = std::max(approach.tolerance, newton_tolerance(slab, start));
  const auto quickly = [&] {
    Vector guess = approach.guess.empty() ? unchanged(slab, start) : approach.guess;
    if (approach.guess.empty())
      memory_.trend.extend(slab, guess);
    return run_newton(slab, start, b, guess, plain, settings);
  };
  const auto surely = [&] {
    settings.is_exact = true;
    current_ = false;
    return run_newton(slab, start, b, plain, plain, settings);
  };
  constexpr int most_if_not_insisting = 60;
  if (!approach.insists)
    settings.most_iterations = std::min(settings.most_iterations, most_if_not_insisting);
  std::exception_ptr failure;
  std::optional<Vector> x = try_out(quickly, failure);
  if (!x && !approach.insists) {
    current_ = false;
    memory_.trend = {};
    throw NewtonError("Newton's method does not converge");
  }
  if (!x && slabs_.system().has_history()) { // its steps have been cut already
    auto [share, last] = raise_data(slab, start);
    if (share == 0 && !is_newtons(failure))
      std::rethrow_exception(failure);
    if (share < 1)
      throw Collapse(slab, share, std::move(last));
    x = std::move(last);
  }
  if (!x && !(x = try_out(surely, failure))) {
    auto [share, last] = raise_data(slab, start);
    const std::string way =
        share == 1 ? "applying its data gradually" : "lengthening its steps gradually";
    if (!(x = share == 1 ? std::move(last) : lengthen(slab, start)))
      std::rethrow_exception(failure);
    if (!std::exchange(context_.has_continued, true))
      context_.warn("Newton's method failed at first in " + slab.name() + ". Continuation, by " +
                    way + ", reached the solution of the same equations.");
  }
  if (approach.guess.empty())
    memory_.trend.learn({slab, start, *x});
  return *x;
}

Vector SlabSolver::run_newton(const Slab &slab, const Vector &start, const Vector &b, Vector x,
                              const Vector &prescribed, NewtonSettings settings) {
  constexpr double negligible = 1e-10; // of a field
  const Layout &layout = slab.layout();
  const Jacobian jacobian{[&] { return current_ ? linear_.get() : nullptr; },
                          [&](const Vector &unknowns) { linearize(slab, start, unknowns); },
                          memory_.newton,
                          price_of_tangent(layout.system()),
                          price_of_factors(*slab.shape, type()),
                          *context_.stages.work};
  Vector change(x.size());
  const auto for_each_fixed = [&](const auto &visit) {
    for (int field = 0; field < layout.n_fields(); ++field)
      for (int column = 0; column < layout.n_columns(field); ++column)
        for (const int dof : layout.system().fields[field].fixed)
          visit(layout.start(field, column) + dof);
  };
  for_each_fixed([&](std::size_t i) { change[i] = prescribed[i] - x[i]; });
  const Vector changes = largest_entries(layout, change);
  const Vector sizes = largest_entries(layout, x);
  if (!std::equal(changes.begin(), changes.end(), sizes.begin(),
                  [](double a, double size) { return a <= negligible * size; })) {
    if (!current_)
      jacobian.renew(x);
    lift(*linear_, change, x, memory_.effort);
  }
  for_each_fixed([&](std::size_t i) { x[i] = prescribed[i]; });
  settings.tolerance = std::max(settings.tolerance, tolerance_);
  const Vector guess = x;
  newton(slab, *terms_, start, b, jacobian, settings, x, memory_.effort);
  refuse_runaway(layout, guess, x);
  return x;
}

/// Goes from the equations that the state at the start would solve, to the true ones.
std::pair<double, Vector> SlabSolver::raise_data(const Slab &slab, const Vector &start) {
  constexpr double of_limit_load = 5e-3;
  const Vector b = slab.right_hand_side(start);
  const Vector from = unchanged(slab, start);
  const Vector to = with_prescribed(slab, from);
  Vector x = from;
  NewtonSettings settings = impatient;
  settings.tolerance = newton_tolerance(slab, start);
  const auto attempt = [&](double s) {
    Vector partial = b;
    add_scaled(s - 1, terms_->residual({slab, start, from}, b), partial);
    Vector prescribed = to;
    add_scaled(s - 1, to, prescribed);
    add_scaled(1 - s, from, prescribed);
    current_ = false;
    x = run_newton(slab, start, partial, x, prescribed, settings);
  };
  const double share =
      slabs_.system().has_history() ? continuation(attempt, of_limit_load) : continuation(attempt);
  return {share, x};
}

/// Solves ever longer slabs from the same start, each from the solution of the one before.
std::optional<Vector> SlabSolver::lengthen(const Slab &slab, const Vector &start) {
  Vector x = unchanged(slab, start);
  const bool done =
      slab.index >= 0 && continuation([&](double s) {
                           const Slab shorter = s == 1 ? slab : SlabSequence::shortened(slab, s);
                           enter(shorter);
                           x = run_newton(shorter, start, shorter.right_hand_side(start), x,
                                          with_prescribed(shorter, x), impatient);
                         }) == 1;
  enter(slab);
  return done ? std::optional(x) : std::nullopt;
}

} // namespace multirate::internal
