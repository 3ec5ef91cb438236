#include "solver/linear_solver.h"

#include "algebra/gmres.h"
#include "base/stopwatch.h"
#include "base/text.h"

#include <cmath>

namespace multirate::internal {
namespace {

constexpr int restart_length = 60;
constexpr int most_iterations = 600;
/// Where round-off stops an iteration short of its tolerance, this much is still accepted.
constexpr double round_off_floor = 1e-12;
/// A cycle of GMRES that leaves more than this share of the error has stalled.
constexpr double stalled_share = 0.5;
/// One that enlarges the error by this factor has diverged.
constexpr double diverged_growth = 1e3;
/// GMRES aims below the tolerance, since the weights of the norm move with the solution.
constexpr double aimed_share = 0.5;

} // namespace

LinearSolver::LinearSolver(SlabOperator matrix, const SlabShape &shape, SolverType type,
                           bool transposed, StageSolvers &solvers,
                           std::optional<SlabOperator> likeness)
    : matrix_(std::move(matrix)), likeness_(std::move(likeness)),
      preconditioner_(likeness_ ? *likeness_ : matrix_, shape, type, transposed, solvers),
      error_(matrix_), work_(solvers.work) {}

void LinearSolver::subtract_product(const Vector &x, const Vector &from, Vector &product,
                                    Vector &residual) const {
  matrix_.multiply(x, product);
  residual.resize(from.size());
  std::transform(from.begin(), from.end(), product.begin(), residual.begin(), std::minus<>());
}

Vector LinearSolver::reduce(const Vector &residual, const Vector &weights, double target,
                            Effort &effort) const {
  const Timed timed(work_->iterations);
  const LinearMap multiply = [&](const Vector &in, Vector &out) { matrix_.multiply(in, out); };
  const LinearMap precondition = [&](const Vector &in, Vector &out) {
    effort.inner_iterations += preconditioner_.apply(in, out);
  };
  Vector x(residual.size());
  effort.iterations += gmres({multiply, precondition, weights, matrix_.rows().system().ranks},
                             residual, x, target, restart_length);
  return x;
}

void LinearSolver::solve(const Vector &b, Vector &x, double tolerance, History *history,
                         Effort &effort, const Vector &hint) const {
  assert(b.size() == matrix_.rows().size() && x.size() == b.size() && tolerance > 0);
  const Timed timed(work_->iterations);
  const SpatialSystem &system = matrix_.rows().system();
  const Communicator &ranks = system.ranks;
  int iterations = 0;
  const LinearMap multiply = [&](const Vector &in, Vector &out) { matrix_.multiply(in, out); };
  const LinearMap precondition = [&](const Vector &in, Vector &out) {
    effort.inner_iterations += preconditioner_.apply(in, out);
    ++effort.iterations;
    ++iterations;
  };

  // The solution is `guess` + `correction`. The two stay apart, so that the history gets the
  // correction with all its digits.
  Vector guess = x;
  Vector guess_residual = b;
  Vector image;
  Vector correction(x.size());
  if (ranks.any(std::any_of(x.begin(), x.end(), [](double entry) { return entry != 0; })))
    subtract_product(guess, b, image, guess_residual);
  Vector residual;
  if (Vector known; history != nullptr && history->guess(guess_residual, ranks, known)) {
    add_scaled(1, known, guess);
    subtract_product(guess, b, image, guess_residual);
    residual = guess_residual;
  } else {
    if (hint.empty())
      precondition(guess_residual, correction);
    else
      correction = hint;
    subtract_product(correction, guess_residual, image, residual);
  }

  for (double previous = HUGE_VAL;;) {
    std::transform(guess.begin(), guess.end(), correction.begin(), x.begin(), std::plus<>());
    const Vector weights = error_.weights(x, b);
    const double error = weighted_norm(residual, weights, ranks);
    const bool stalled = !(error < stalled_share * previous) || iterations >= most_iterations;
    if (error <= tolerance || (stalled && error <= round_off_floor)) {
      if (history != nullptr && (iterations > 0 || !hint.empty()))
        history->add(std::move(correction), std::move(image), weights, ranks);
      return;
    }
    const auto field = [&] { return system.name(error_.worst_field(residual, weights)); };
    if (!std::isfinite(error))
      throw SolverError("the " + field() +
                        " is not finite. Check the sizes of the data, and choose " +
                        "units in which they are nearer to 1");
    if (stalled && (iterations >= restart_length || error > diverged_growth * previous))
      throw SolverError("after " + std::to_string(iterations) + " iterations the equation of the " +
                        field() + " is met only to " + to_text(error, 2) +
                        ". Try Solver/Type = direct, or shorter slabs");
    if (previous < HUGE_VAL) { // a poor guess may have cancelled most digits: start again from x
      guess = x;
      correction.assign(x.size(), 0);
      subtract_product(guess, b, image, guess_residual);
      residual = guess_residual;
      history = nullptr;
    }
    previous = error;
    gmres({multiply, precondition, weights, ranks}, residual, correction, aimed_share * tolerance,
          restart_length);
    subtract_product(correction, guess_residual, image, residual);
  }
}

} // namespace multirate::internal
