#include "algebra/gmres.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

/// The small least-squares problem of GMRES, kept triangular by Givens rotations.
class LeastSquares {
public:
  explicit LeastSquares(double norm) : b_{norm} {}

  double residual() const { return std::abs(b_.back()); }

  /// Whether the column adds a direction.
  bool add(Vector column) {
    const std::size_t k = columns_.size();
    for (std::size_t i = 0; i < k; ++i)
      rotate(rotations_[i], column[i], column[i + 1]);
    const double length = std::hypot(column[k], column[k + 1]);
    if (!(length > 0) || !std::isfinite(length))
      return false;
    rotations_.emplace_back(column[k] / length, column[k + 1] / length);
    column[k] = length;
    b_.push_back(0);
    rotate(rotations_[k], b_[k], b_[k + 1]);
    columns_.push_back(std::move(column));
    return true;
  }

  Vector solve() const {
    Vector y(b_.begin(), b_.end() - 1);
    for (std::size_t k = y.size(); k-- > 0;) {
      y[k] /= columns_[k][k];
      add_scaled(k, -y[k], columns_[k].data(), y.data());
    }
    return y;
  }

private:
  static void rotate(const std::pair<double, double> &rotation, double &a, double &b) {
    const auto [c, s] = rotation;
    a = c * a + s * std::exchange(b, c * b - s * a);
  }

  std::vector<Vector> columns_;
  std::vector<std::pair<double, double>> rotations_;
  Vector b_;
};

} // namespace

double weighted_norm(const Vector &residual, const Vector &weights, const Communicator &ranks) {
  return std::sqrt(ranks.sum(weighted_square(residual, weights)));
}

int gmres(const KrylovProblem &problem, const Vector &residual, Vector &x, double target,
          int most_iterations) {
  const Vector &weights = problem.weights;
  double norm = weighted_norm(residual, weights, problem.ranks);
  LeastSquares small(norm);
  std::vector<Vector> basis; // weighted and orthonormal
  std::vector<Vector> directions;
  Vector next(residual.size());
  Vector plain(residual.size());
  std::transform(residual.begin(), residual.end(), weights.begin(), next.begin(),
                 std::multiplies<>());
  while (small.residual() > target && norm > 0 &&
         static_cast<int>(directions.size()) < most_iterations) {
    for (std::size_t i = 0; i < next.size(); ++i) {
      next[i] *= 1 / norm;
      plain[i] = next[i] / weights[i];
    }
    basis.push_back(std::move(next));
    next = {};
    problem.precondition(plain, directions.emplace_back());
    problem.multiply(directions.back(), next);
    std::transform(next.begin(), next.end(), weights.begin(), next.begin(), std::multiplies<>());
    Vector column;
    for (const Vector &earlier : basis) {
      column.push_back(problem.ranks.sum(dot(next, earlier)));
      add_scaled(-column.back(), earlier, next);
    }
    column.push_back(norm = std::sqrt(problem.ranks.sum(dot(next, next))));
    if (!small.add(std::move(column)))
      break;
  }
  add_combination(1, small.solve(), directions, x);
  return static_cast<int>(directions.size());
}

} // namespace multirate::internal
