#include "algebra/least_squares.h"

#include <cminpack.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace multirate::internal {
namespace {

/// Past a bound the function is that at the bound, and a penalty draws the unknown back. So the
/// minimum is the bounded one, and nothing is evaluated outside.
class BoundedProblem {
public:
  BoundedProblem(const std::function<std::optional<Vector>(const Vector &)> &residuals,
                 const Vector &lower, const Vector &upper)
      : residuals_(residuals), lower_(lower), upper_(upper), x_(lower.size()),
        values_(*residuals(x_)), penalty_(std::sqrt(dot(values_, values_))) {}

  int n_rows() const { return static_cast<int>(values_.size() + x_.size()); }
  const std::vector<Vector> &slopes() const { return slopes_; }

  Vector bounded(const double *x) const {
    Vector inside(x, x + x_.size());
    for (std::size_t k = 0; k < inside.size(); ++k)
      inside[k] = std::clamp(inside[k], lower_[k], upper_[k]);
    return inside;
  }

  /// MINPACK is C, so no exception may pass through it.
  static int call(void *self, int n_rows, int /*n*/, const double *x, double *values,
                  double *jacobian, int /*stride*/, int what) {
    auto &problem = *static_cast<BoundedProblem *>(self);
    try {
      what == 1 ? problem.evaluate(x, values) : problem.differentiate(x, jacobian, n_rows);
      return 0;
    } catch (...) {
      problem.failure = std::current_exception();
      return -1;
    }
  }

  std::exception_ptr failure;

private:
  void evaluate(const double *x, double *rows) {
    constexpr double hopeless = 1e100;
    const Vector inside = bounded(x);
    const std::optional<Vector> found = inside == x_ ? values_ : residuals_(inside);
    if (found) {
      x_ = inside;
      values_ = *found;
    }
    for (std::size_t i = 0; i < values_.size(); ++i)
      *rows++ = found ? values_[i] : hopeless;
    for (std::size_t k = 0; k < inside.size(); ++k)
      *rows++ = penalty_ * (x[k] - inside[k]);
  }

  /// By differences, at the point that was evaluated last.
  void differentiate(const double *x, double *jacobian, int n_rows) {
    constexpr double step = 1e-4;
    slopes_.assign(x_.size(), Vector(values_.size()));
    std::fill_n(jacobian, n_rows * x_.size(), 0);
    for (std::size_t k = 0; k < x_.size(); ++k) {
      for (const double h : {step, -step}) {
        Vector moved = x_;
        moved[k] += h;
        if (const auto found = bounded(moved.data()) == moved ? residuals_(moved) : std::nullopt) {
          add_scaled(1 / h, *found, slopes_[k]);
          add_scaled(-1 / h, values_, slopes_[k]);
          break;
        }
      }
      constexpr double round_off = 1e-7; // along which an unknown without an effect would wander
      if (largest(slopes_[k]) < round_off * std::sqrt(dot(values_, values_)))
        slopes_[k].assign(values_.size(), 0);
      const double uphill = dot(slopes_[k], values_);
      const bool is_held = (x[k] <= lower_[k] && uphill > 0) || (x[k] >= upper_[k] && uphill < 0);
      if (!is_held)
        std::copy(slopes_[k].begin(), slopes_[k].end(), jacobian + k * n_rows);
      jacobian[k * n_rows + values_.size() + k] = x[k] != x_[k] ? penalty_ : 0;
    }
  }

  const std::function<std::optional<Vector>(const Vector &)> &residuals_;
  const Vector &lower_, &upper_;
  Vector x_, values_;
  double penalty_; ///< The size of the first residuals.
  std::vector<Vector> slopes_;
};

/// Gauss-Jordan on JᵀJ with a unit diagonal, to which a little is added.
void find_covariance(const std::vector<Vector> &slopes, LeastSquaresFit &fit) {
  constexpr double noise = 1e-12;
  constexpr double most_inflation = 1e6; // of a variance by the other unknowns
  const std::size_t n = slopes.size();
  Vector sizes;
  for (const Vector &slope : slopes)
    sizes.push_back(std::max(std::sqrt(dot(slope, slope)), 1e-100));
  Vector &a = fit.covariance;
  for (std::size_t k = 0; k < n * n; ++k)
    a.push_back(dot(slopes[k / n], slopes[k % n]) / sizes[k / n] / sizes[k % n] +
                (k / n == k % n ? noise : 0));
  for (std::size_t p = 0; p < n; ++p) {
    const double pivot = std::exchange(a[p * n + p], 1);
    for (std::size_t j = 0; j < n; ++j)
      a[p * n + j] /= pivot;
    for (std::size_t i = 0; i < n; ++i)
      if (i != p)
        add_scaled(n, -std::exchange(a[i * n + p], 0), &a[p * n], &a[i * n]);
  }
  for (std::size_t k = 0; k < n; ++k)
    fit.is_degenerate.push_back(a[k * n + k] > most_inflation);
  for (std::size_t k = 0; k < n * n; ++k)
    a[k] /= sizes[k / n] * sizes[k % n];
}

} // namespace

LeastSquaresFit
fit_least_squares(const std::function<std::optional<Vector>(const Vector &)> &residuals,
                  const Vector &lower, const Vector &upper) {
  constexpr double settled_misfit = 1e-5;
  constexpr double settled_step = 1e-4;
  constexpr double first_reach = 1.5;
  constexpr int most_trials = 60;
  BoundedProblem problem(residuals, lower, upper);
  const int m = problem.n_rows();
  const int n = static_cast<int>(lower.size());
  Vector x(n);
  Vector rows(m);
  Vector jacobian(std::size_t{1} * m * n);
  Vector scales(n, 1);
  std::vector<Vector> work(5, Vector(m));
  std::vector<int> pivots(n);
  std::array<int, 2> counts{};
  const int status =
      lmder(BoundedProblem::call, &problem, m, n, x.data(), rows.data(), jacobian.data(), m,
            settled_misfit, settled_step, 0, most_trials, scales.data(), 2, first_reach, 0,
            counts.data(), &counts[1], pivots.data(), work[0].data(), work[1].data(),
            work[2].data(), work[3].data(), work[4].data());
  if (problem.failure)
    std::rethrow_exception(problem.failure);
  constexpr int out_of_trials = 5;
  LeastSquaresFit fit{problem.bounded(x.data()),
                      dot(rows.data(), rows.data(), m - n),
                      status != out_of_trials,
                      {},
                      {}};
  find_covariance(problem.slopes(), fit);
  return fit;
}

} // namespace multirate::internal
