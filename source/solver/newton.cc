#include "solver/newton.h"

#include "algebra/gmres.h"
#include "algebra/secants.h"
#include "base/stopwatch.h"
#include "base/text.h"
#include "solver/nonlinear/linear_part.h"
#include "solver/nonlinear/renewal.h"

#include <cmath>

namespace multirate::internal {
namespace {

constexpr double shortest_step = 1e-6;
constexpr double linear_tolerance = 1e-8;
/// A step that leaves less than this share of the residual needs no further test.
constexpr double clear_gain = 0.7;
/// The contraction of a step that had only round-off left to remove.
constexpr double stalled = 1;
/// An error that only round-off may be keeping up, and the contraction that shows it. An old
/// Jacobian alone still gains more than that.
constexpr double nearly_solved = 100 * full_accuracy, hardly_any_gain = 0.5;
/// The share of a residual that a linear solve leaves: a part of what the last step left, within
/// these bounds.
constexpr double of_contraction = 0.25, closest_solve = 3e-3, roughest_solve = 0.1;

/// Each step solves roughly with the Jacobian at hand, which may be old and have few tangents, and
/// the secants of the last steps make up for that. A Renewal says when it is time for a new one.
///
/// Where a new one gains nothing clear, and more tangents cannot help, the step is damped until it
/// passes Deuflhard's natural monotonicity test: that it shrinks the next correction. Unlike the
/// residual, that does not depend on how the rows are scaled.
class Newton {
public:
  Newton(const Slab &slab, const NonlinearTerms &terms, const Vector &start, Vector b,
         const Jacobian &jacobian, const NewtonSettings &settings, Effort &effort)
      : slab_(slab), terms_(terms), start_(start), jacobian_(jacobian), memory_(jacobian.memory),
        settings_(settings), effort_(effort), renewal_(slab, terms, start, jacobian, settings),
        b_(std::move(b)) {}

  Vector run(Vector x) {
    remember_sizes(slab_.shape->state_layout(), start_);
    now_.x = std::move(x);
    if (jacobian_.current() == nullptr || (settings_.is_exact && !renewal_.is_exact()))
      renew();
    now_ = evaluate(std::move(now_.x));
    double contraction = 0; // of the last step
    for (int iteration = 0;; ++iteration, ++effort_.newton_iterations) {
      if (settings_.observer)
        settings_.observer(now_.error);
      if (now_.error <= settings_.tolerance || contraction == stalled ||
          (contraction > hardly_any_gain && now_.error <= nearly_solved))
        break;
      if (iteration == settings_.most_iterations || !std::isfinite(now_.error)) {
        give_up();
        break;
      }
      if (is_spent(contraction))
        renew();
      contraction = step(contraction);
    }
    remember_sizes(slab_.layout(), now_.x);
    return std::move(now_.x);
  }

private:
  struct Iterate {
    Vector x, residual, weights;
    std::optional<Vector> correction;
    double error = 0;
  };

  const BackwardError &measure() const { return jacobian_.current()->error(); }
  const Communicator &ranks() const { return slab_.shape->system().ranks; }

  void remember_sizes(const Layout &layout, const Vector &x) {
    const Vector sizes = largest_entries(layout, x);
    memory_.peaks.resize(sizes.size());
    for (std::size_t field = 0; field < sizes.size(); ++field)
      memory_.peaks[field] = std::max(memory_.peaks[field], sizes[field]);
  }

  /// A remembered stress has its round-off even where nothing moves, and only the reactions show
  /// its size. They count for more than a load, since they are only a sample of these forces.
  Vector scale_of_loads(Vector all_rows, const Vector &free_rows) const {
    constexpr double weight_of_reactions = 1e4;
    if (!slab_.shape->system().has_history())
      return b_;
    for (std::size_t i = 0; i < all_rows.size(); ++i)
      all_rows[i] = b_[i] + weight_of_reactions * (all_rows[i] - free_rows[i]);
    return all_rows;
  }

  Iterate evaluate(Vector x) const {
    const Timed timed(jacobian_.seconds.residuals);
    Iterate result{std::move(x), {}, {}, {}};
    Vector all_rows = terms_.unbalanced({slab_, start_, result.x}, b_);
    result.residual = all_rows;
    slab_.layout().clear_fixed(result.residual);
    result.weights = measure().weights(
        result.x, scale_of_loads(std::move(all_rows), result.residual), memory_.peaks);
    result.error = weighted_norm(result.residual, result.weights, ranks());
    if (std::isinf(result.error)) { // a field is all zero, and a residual is its only source
      result.weights = measure().weights(result.x, result.residual, memory_.peaks);
      result.error = weighted_norm(result.residual, result.weights, ranks());
    }
    return result;
  }

  /// Far from the solution, a few digits tell whether a step is good.
  void correct(Iterate &iterate) {
    constexpr double far = 1e-6;
    const LinearSolver &solver = *jacobian_.current();
    if (iterate.error > far && std::isfinite(iterate.error) && !settings_.is_exact) {
      iterate.correction =
          solver.reduce(iterate.residual, iterate.weights, closest_solve * iterate.error, effort_);
      return;
    }
    iterate.correction.emplace(b_.size());
    solver.solve(iterate.residual, *iterate.correction, linear_tolerance, nullptr, effort_);
  }

  bool is_spent(double contraction) {
    return contraction > settings_.slowest_contraction &&
           (settings_.is_exact || std::exchange(was_damped_, false) ||
            renewal_.is_due(now_.x, now_.error, contraction));
  }

  void renew() {
    renewal_.renew(now_.x);
    now_.correction.reset();
    fresh_ = true;
  }

  double length(const Vector &correction, const Vector &sizes) const {
    return largest_share(slab_.layout(), correction, sizes);
  }

  /// Moves on, with the Jacobian at hand or failing that with ever better ones. Returns the
  /// contraction.
  double step(double last) {
    for (;; renew()) {
      do
        if (const auto contraction = quick_step(last))
          return *contraction;
      while (now_.error > nearly_solved && renewal_.bears_failure());
      secants_.clear();
      // The first guess may simply have been far off. After that, the tangents are the suspects.
      const bool is_far = renewal_.was_long() && fresh_ && !std::exchange(has_balked_, true);
      if (is_far && meet_linear_equations())
        continue;
      if (is_far || now_.error <= nearly_solved || (fresh_ && !renewal_.refine_tangents()))
        return damped_step();
    }
  }

  /// Returns whether there was anything to gain.
  bool meet_linear_equations() {
    std::optional<Vector> x =
        step_of_linear_part(*jacobian_.current(), now_.residual, now_.weights, effort_);
    if (!x)
      return false;
    add_scaled(1, now_.x, *x);
    try {
      now_ = evaluate(std::move(*x));
    } catch (const InputError &) { // a coefficient has left its range
      return false;
    }
    return true;
  }

  /// Moves on and returns how much that shrank the residual, unless the gain is not clear.
  std::optional<double> quick_step(double last) {
    const double share = settings_.is_exact
                             ? std::min(settings_.slowest_contraction / 16, closest_solve)
                             : std::clamp(of_contraction * last, closest_solve, roughest_solve);
    try {
      Vector rest = now_.residual;
      Vector step = secants_.best_step(rest, now_.weights, ranks());
      const double target =
          std::max(share * weighted_norm(rest, now_.weights, ranks()), settings_.tolerance / 4);
      add_scaled(1, jacobian_.current()->reduce(rest, now_.weights, target, effort_), step);
      Vector x = now_.x;
      add_scaled(1, step, x);
      renewal_.see_step(now_.x, x);
      Iterate next = evaluate(std::move(x));
      const double contraction = weighted_norm(next.residual, now_.weights, ranks()) / now_.error;
      const bool gains =
          contraction < clear_gain || (contraction < 1 && next.error <= settings_.tolerance);
      // Near an exact Jacobian, older secants would only be in the way.
      if (!settings_.is_exact && contraction > share && std::isfinite(contraction)) {
        Vector change = next.residual;
        add_scaled(-1, now_.residual, change);
        secants_.add(std::move(step), std::move(change));
      } else {
        secants_.clear();
      }
      if (gains) {
        now_ = std::move(next);
        fresh_ = false;
        return contraction;
      }
    } catch (const InputError &) { // a coefficient has left its range
    }
    return std::nullopt;
  }

  /// Moves on, and returns how much that shrank the correction.
  double damped_step() {
    constexpr double doubtful = 0.1; // a damping that too few tangents may be the cause of
    was_damped_ = true;
    for (double damping = 1; damping > shortest_step;) {
      if (damping == 1)
        prepare();
      Vector x = now_.x;
      add_scaled(damping, *now_.correction, x);
      if (const double contraction = attempt(std::move(x), damping); contraction < 1) {
        fresh_ = false;
        return contraction;
      }
      if (is_round_off())
        return stalled;
      if (fresh_ && !(damping < doubtful && renewal_.refine_tangents())) {
        damping /= 2;
      } else {
        renew();
        damping = 1;
      }
    }
    give_up();
    return stalled;
  }

  /// The last correction, relative to the largest that each field has been.
  double lasting_change() const {
    Vector sizes = sizes_;
    for (std::size_t field = 0; field < sizes.size(); ++field)
      sizes[field] = std::max(sizes[field], memory_.peaks[field]);
    return length(*now_.correction, sizes);
  }

  /// A row whose terms cancel, as a uniform stress does at a triangle's corner or exp(u) − 1 near
  /// zero, has more round-off than its entries show. Then the correction tells.
  bool is_round_off() const {
    constexpr double small_error = 1e-9;
    constexpr double small_correction = 1e-8;
    constexpr double tiny_correction = 1e-12;
    return now_.error <= nearly_solved || lasting_change() <= tiny_correction ||
           (now_.error <= small_error && length(*now_.correction, sizes_) <= small_correction);
  }

  void prepare() {
    if (!now_.correction)
      correct(now_);
    Vector reach = now_.x;
    for (std::size_t i = 0; i < reach.size(); ++i)
      reach[i] = std::abs(reach[i]) + std::abs((*now_.correction)[i]);
    sizes_ = measure().sizes(reach, b_);
  }

  /// Takes the step if it is good. Returns the contraction, or 1 if it is not.
  double attempt(Vector x, double damping) {
    constexpr double hopeless = 1e-3; // a damping at which a failure is no longer the step's fault
    try {
      Iterate next = evaluate(std::move(x));
      double contraction = 0;
      if (!(next.error <= full_accuracy)) {
        correct(next);
        contraction = length(*next.correction, sizes_) / length(*now_.correction, sizes_);
      }
      if (!(contraction < 1 - damping / 4))
        return 1;
      now_ = std::move(next);
      return contraction;
    } catch (const InputError &error) { // a coefficient has left its range: the step was too long
      obstacle_ = std::string(" Its steps were cut short by this: ") + error.what();
    } catch (const SolverError &) {
      if (damping < hopeless)
        throw;
    }
    return 1;
  }

  /// Throws, unless what is left is the noise of the forms.
  void give_up() {
    constexpr double noise = 1e-7;
    if (std::isfinite(now_.error)) {
      prepare();
      if (lasting_change() <= noise)
        return;
    }
    if (const std::string jump = terms_.find_jump({slab_, start_, now_.x}); !jump.empty())
      throw NewtonError("Newton's method does not converge. " + jump);
    const int field = measure().worst_field(now_.residual, now_.weights);
    const std::string advice = slab_.shape->steady()
                                   ? "Give initial values that are nearer to the equilibrium"
                                   : "Use more slabs, apply the loads gradually";
    throw NewtonError("Newton's method does not converge. The equation of the " +
                      slab_.shape->system().name(field) + " is met only to " +
                      to_text(now_.error, 2) + "." + obstacle_ + " " + advice +
                      ", or bound the nonlinear terms");
  }

  const Slab &slab_;
  const NonlinearTerms &terms_;
  const Vector &start_;
  const Jacobian &jacobian_;
  NewtonMemory &memory_;
  const NewtonSettings &settings_;
  Effort &effort_;
  Renewal renewal_;
  Vector b_, sizes_;
  Iterate now_;
  Secants secants_;
  bool fresh_ = false;      ///< Whether the Jacobian is that of `now_`.
  bool has_balked_ = false; ///< Whether a long step with a new one has gained nothing clear.
  bool was_damped_ = false; ///< The last step.
  std::string obstacle_;
};

} // namespace

void newton(const Slab &slab, const NonlinearTerms &terms, const Vector &start, const Vector &b,
            const Jacobian &jacobian, const NewtonSettings &settings, Vector &x, Effort &effort) {
  x = Newton(slab, terms, start, b, jacobian, settings, effort).run(std::move(x));
}

double continuation(const std::function<void(double)> &attempt, double resolution) {
  constexpr int most_attempts = 200;
  constexpr double early = 1e-2;
  double reached = 0;
  double step = 0.125;
  for (int n = 0; reached < 1 && n < most_attempts && step > resolution * std::max(reached, early);
       ++n)
    try {
      const double next = std::min(reached + step, 1.0);
      step = (next - reached) / 4;
      attempt(next);
      reached = next;
      step *= 6;
    } catch (const MemoryError &) {
      throw;
    } catch (const SolverError &) { // then a shorter step
    } catch (const InputError &) {  // a coefficient has left its range
    }
  return reached;
}

} // namespace multirate::internal
