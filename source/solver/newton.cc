#include "solver/newton.h"

#include "algebra/gmres.h"
#include "base/text.h"

#include <cmath>

namespace multirate::internal {
namespace {

constexpr double shortest_step = 1e-6;
constexpr double linear_tolerance = 1e-8;
constexpr double clear_gain = 0.3;
/// The contraction of a step that had only round-off left to remove.
constexpr double stalled = 1;
/// An error that only round-off may be keeping up.
constexpr double nearly_solved = 100 * full_accuracy;

/// A step that clearly shrinks the residual is taken, however roughly it was solved for. Any other
/// is solved for accurately, and must pass Deuflhard's natural monotonicity test: that it shrinks
/// the next correction. Unlike the residual, that does not depend on how the rows are scaled.
class Newton {
public:
  Newton(const Slab &slab, const NonlinearTerms &terms, const Vector &start, Vector b,
         const Jacobian &jacobian, Effort &effort)
      : slab_(slab), terms_(terms), start_(start), jacobian_(jacobian), effort_(effort),
        b_(std::move(b)) {}

  Vector run(Vector x, const NewtonSettings &settings) {
    if ((fresh_ = jacobian_.current() == nullptr))
      jacobian_.renew(x);
    now_ = evaluate(std::move(x));
    double contraction = 0; // of the last step
    for (int iteration = 0;; ++iteration, ++effort_.newton_iterations) {
      if (settings.observer)
        settings.observer(now_.error);
      const bool is_slow = contraction > settings.slowest_contraction;
      if (now_.error <= settings.tolerance || contraction == stalled ||
          (is_slow && now_.error <= nearly_solved))
        return std::move(now_.x);
      if (iteration == settings.most_iterations || !std::isfinite(now_.error))
        fail();
      if (is_slow)
        renew();
      const auto quick = contraction < clear_gain ? quick_steps(settings) : std::nullopt;
      contraction = quick ? *quick : step();
    }
  }

private:
  struct Iterate {
    Vector x, residual, weights;
    std::optional<Vector> correction;
    double error = 0;
  };

  const BackwardError &measure() const { return jacobian_.current()->error(); }

  Iterate evaluate(Vector x) const {
    Iterate result{std::move(x), {}, {}, {}};
    result.residual = terms_.residual({slab_, start_, result.x}, b_);
    result.weights = measure().weights(result.x, b_);
    result.error = weighted_norm(result.residual, result.weights, slab_.shape->system().ranks);
    return result;
  }

  void correct(Iterate &iterate) {
    iterate.correction.emplace(b_.size());
    jacobian_.current()->solve(iterate.residual, *iterate.correction, linear_tolerance, nullptr,
                               effort_);
  }

  void renew() {
    jacobian_.renew(now_.x);
    now_.correction.reset();
    fresh_ = true;
  }

  /// The largest change of a field, relative to that field.
  double length(const Vector &correction, const Vector &sizes) const {
    const Vector changes = largest_entries(slab_.layout(), correction);
    double result = 0;
    for (std::size_t field = 0; field < sizes.size(); ++field)
      result = std::max(result, changes[field] / (sizes[field] + tiny_size));
    return result;
  }

  /// Moves on and returns how much that shrank the residual, unless the gain is not clear.
  std::optional<double> quick_step(const NewtonSettings &settings) {
    const double target =
        std::max(settings.slowest_contraction / 16 * now_.error, settings.tolerance / 4);
    try {
      Vector x = now_.correction
                     ? *now_.correction
                     : jacobian_.current()->reduce(now_.residual, now_.weights, target, effort_);
      add_scaled(1, now_.x, x);
      Iterate next = evaluate(std::move(x));
      const double contraction =
          weighted_norm(next.residual, now_.weights, slab_.shape->system().ranks) / now_.error;
      if (contraction < clear_gain || (contraction < 1 && next.error <= settings.tolerance)) {
        now_ = std::move(next);
        fresh_ = false;
        return contraction;
      }
    } catch (const InputError &) { // a coefficient has left its range
    }
    return std::nullopt;
  }

  /// With the Jacobian at hand, and failing that with a new one.
  std::optional<double> quick_steps(const NewtonSettings &settings) {
    if (const auto contraction = quick_step(settings);
        contraction || fresh_ || now_.error <= nearly_solved)
      return contraction;
    renew();
    return quick_step(settings);
  }

  /// Moves on, and returns how much that shrank the correction.
  double step() {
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
      if (fresh_)
        damping /= 2;
      else
        renew();
    }
    fail();
  }

  /// A row whose terms cancel within each cell, as a uniform stress does at a triangle's corner,
  /// has more round-off than its entries show. Then the correction tells.
  bool is_round_off() const {
    constexpr double small_error = 1e-9;
    constexpr double small_correction = 1e-8;
    return now_.error <= nearly_solved ||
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

  [[noreturn]] void fail() const {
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
  Effort &effort_;
  Vector b_, sizes_;
  Iterate now_;
  bool fresh_ = false; ///< Whether the Jacobian is that of `now_`.
  std::string obstacle_;
};

} // namespace

void newton(const Slab &slab, const NonlinearTerms &terms, const Vector &start, const Vector &b,
            const Jacobian &jacobian, const NewtonSettings &settings, Vector &x, Effort &effort) {
  x = Newton(slab, terms, start, b, jacobian, effort).run(std::move(x), settings);
}

bool continuation(const std::function<void(double)> &attempt) {
  constexpr int most_attempts = 200;
  constexpr double early = 1e-2;
  double reached = 0;
  double step = 0.125;
  for (int n = 0;
       reached < 1 && n < most_attempts && step > shortest_step * std::max(reached, early); ++n)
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
  return reached == 1;
}

} // namespace multirate::internal
