// Multigrid for a symmetric matrix on a space of degree 2 or more: Chebyshev's smoother on that
// space, and below it the functions of degree 1. Aggregation, which does badly on higher degrees,
// starts only there.
#include "algebra/inverse.h"

#include "algebra/block_matrix.h"
#include "algebra/coarse_space.h"
#include "base/parallel.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace multirate::internal {
namespace {

/// A cycle that leaves more of the error than this gets a stronger smoother, as for a material that
/// is nearly incompressible.
constexpr double good_cycle = 0.65;
constexpr int least_degree = 4, most_degree = 16;
/// One that still leaves more than this is repeated by conjugate gradients, so that the outer
/// iteration stays short.
constexpr double slow_cycle = 0.75;
constexpr double inner_reduction = 0.05;
constexpr int most_cycles = 200;
/// Past this condition number, single precision leaves no digit.
constexpr double most_growth = 1e8;
/// A smoother of degree k damps the eigenvalues down to this / k² times the largest.
constexpr double lowest_damped = 0.8;
/// The power method approaches the largest eigenvalue from below, so it gets a margin.
constexpr int power_steps = 25;
constexpr double top_margin = 1.1;
/// So many cycles measure the rate.
constexpr int trial_cycles = 6;
/// What a zero vector is divided by, in place of its size.
constexpr double least_size = 1e-200;

/// A number between −1 and 1 that looks random, and is the same in every run.
double noise_at(int index) { return std::fmod(std::abs(1e4 * std::sin(1.0 + index)), 2.0) - 1; }

class TwoLevel : public Inverse {
public:
  TwoLevel(const SparseMatrix &matrix, const Vector &scale, FineSpace fine,
           const CoarseInverse &invert)
      : ranks_(matrix.rows().ranks),
        space_(matrix.rows(), fine.n_components, std::move(fine.from_corners), scale),
        coarse_(invert_coarse(matrix, scale, std::move(fine.modes), invert)),
        matrix_(matrix, scale, fine.n_components),
        bytes_(ranks_.sum(matrix_.bytes()) + coarse_->bytes()) {
    Vector noise(scale.size());
    for (int i = 0; i < matrix.n_rows(); ++i)
      noise[i] = scale[i] == 0 ? 0 : noise_at(matrix.rows().first() + i);
    find_top(noise);
    for (try_cycle(noise); rate_ > good_cycle && rate_ < 1 && degree_ < most_degree;
         try_cycle(noise))
      degree_ *= 2;
  }

  bool is_usable() const { return rate_ < 1 && growth_ < most_growth; }
  bool is_slow() const override { return rate_ > slow_cycle; }

  double condition() const override { return growth_; }

  int solve(Vector &x) override { return solve_together({&x}); }

  int solve_together(const std::vector<Vector *> &vectors) override {
    int cycles = 0;
    for (std::size_t i = 0; i < vectors.size(); i += 2) {
      Pair pair{std::move(*vectors[i])};
      if (i + 1 < vectors.size())
        pair.push_back(std::move(*vectors[i + 1]));
      cycles += static_cast<int>(pair.size()) * (is_slow() ? iterate(pair) : cycle(pair));
      for (std::size_t j = 0; j < pair.size(); ++j)
        *vectors[i + j] = std::move(pair[j]);
    }
    return cycles;
  }

  double bytes() const override { return bytes_; }

private:
  /// One or two owned vectors, which share each pass over the matrix.
  using Pair = std::vector<Vector>;

  std::unique_ptr<Inverse> invert_coarse(const SparseMatrix &matrix, const Vector &scale,
                                         std::vector<Vector> modes,
                                         const CoarseInverse &invert) const {
    for (Vector &mode : modes) {
      for (std::size_t i = 0; i < mode.size(); ++i)
        mode[i] = scale[i] == 0 ? 0 : mode[i] / scale[i];
      mode = space_.at_corners(mode);
    }
    return invert(space_.galerkin(matrix, scale), modes);
  }

  double inner(const Vector &a, const Vector &b) const { return ranks_.sum(dot(a, b)); }

  /// Loads vectors into `into`, each scaled to the size 1. Returns their sizes.
  Vector load(Pair &pair, NodeVectors &into) {
    const int width = static_cast<int>(pair.size());
    for (NodeVectors *each : {&b_, &x_, &step_, &next_})
      if (each->width != width || each->nodes.empty())
        *each = matrix_.zeros(width);
    Vector sizes;
    for (const Vector &x : pair)
      sizes.push_back(std::max(largest(x), least_size));
    ranks_.max(sizes);
    for (int j = 0; j < width; ++j) {
      rescale(pair[j], 1 / sizes[j]);
      matrix_.pack(pair[j], j, into);
    }
    return sizes;
  }

  void store(const NodeVectors &from, const Vector &sizes, Pair &pair) const {
    for (int j = 0; j < from.width; ++j) {
      matrix_.unpack(from, j, pair[j]);
      rescale(pair[j], sizes[j]);
    }
  }

  /// A x, or if `divided` D⁻¹ A x.
  Pair product(Pair pair, bool divided = false) {
    Vector sizes = load(pair, x_);
    std::fill(b_.nodes.begin(), b_.nodes.end(), Lanes{});
    divided ? matrix_.relax(b_, x_, 0, 1, step_, next_) : matrix_.residual(b_, x_, step_);
    rescale(sizes, -1);
    store(step_, sizes, pair);
    return pair;
  }

  void smooth(bool from_zero) {
    const double centre = top_ * (1 + lowest_damped / (degree_ * degree_)) / 2;
    const double radius = top_ - centre;
    double rho = radius / centre;
    if (from_zero) {
      matrix_.divide(b_, static_cast<float>(1 / centre), x_);
      step_ = x_;
    } else {
      relax(0, 1 / centre);
    }
    for (int k = 1; k < degree_; ++k) {
      const double before = std::exchange(rho, 1 / (2 * centre / radius - rho));
      relax(rho * before, 2 * rho / radius);
    }
  }

  void relax(double keep, double gain) {
    matrix_.relax(b_, x_, static_cast<float>(keep), static_cast<float>(gain), step_, next_);
    std::swap(x_, next_);
  }

  /// On several ranks the work communicates, which threads may not.
  void for_each_vector(const std::function<void(int)> &work) const {
    if (ranks_.size() == 1)
      return in_parallel(b_.width, work);
    for (int j = 0; j < b_.width; ++j)
      work(j);
  }

  /// Returns 1, the number of cycles.
  int cycle(Pair &pair) {
    const Vector sizes = load(pair, b_);
    smooth(true);
    matrix_.residual(b_, x_, step_);
    std::vector<Vector *> coarse;
    for (Vector &each : pair)
      coarse.push_back(&each);
    for_each_vector([&](int j) {
      matrix_.unpack(step_, j, pair[j]);
      pair[j] = space_.restricted(pair[j]);
    });
    coarse_->solve_together(coarse);
    for_each_vector([&](int j) { matrix_.pack(space_.interpolated(pair[j]), j, step_); });
    for (std::size_t i = 0; i < x_.nodes.size(); ++i)
      x_.nodes[i] += step_.nodes[i];
    smooth(false);
    store(x_, sizes, pair);
    return 1;
  }

  /// Conjugate gradients, until a step adds little to the solution's energy.
  int iterate(Pair &solutions) {
    Pair residuals = solutions;
    Pair directions(solutions.size(), Vector(solutions[0].size()));
    solutions = directions;
    Vector sizes(solutions.size());
    Vector first;
    for (int cycles = 1;; ++cycles) {
      Pair z = residuals;
      cycle(z);
      bool done = true;
      for (std::size_t j = 0; j < z.size(); ++j) {
        const double before = std::exchange(sizes[j], inner(z[j], residuals[j]));
        add_scaled(before > 0 ? sizes[j] / before : 0, directions[j], z[j]);
        if (cycles == 1)
          first.push_back(sizes[j]);
        done = done && !(sizes[j] > inner_reduction * inner_reduction * first[j]);
      }
      const Pair images = product(directions = z);
      for (std::size_t j = 0; j < z.size(); ++j)
        if (const double energy = inner(z[j], images[j]); energy > 0) {
          add_scaled(sizes[j] / energy, z[j], solutions[j]);
          add_scaled(-sizes[j] / energy, images[j], residuals[j]);
        }
      if (done || cycles == most_cycles)
        return cycles;
    }
  }

  /// The largest eigenvalue by the power method, with a margin.
  void find_top(Vector x) {
    for (int k = 0; k < power_steps; ++k) {
      rescale(x, 1 / std::sqrt(inner(x, x)));
      x = product({x}, true)[0];
    }
    top_ = top_margin * std::sqrt(inner(x, x));
  }

  /// How a cycle shrinks the error that it shrinks least, and how ill-conditioned the matrix is.
  void try_cycle(Vector error) {
    Pair response{error};
    for (double &entry : response[0])
      entry = entry == 0 ? 0 : 1 + entry;
    cycle(response);
    growth_ = ranks_.max(largest(response[0]));
    for (int k = 0; k < trial_cycles; ++k) {
      rescale(error, 1 / std::sqrt(inner(error, error)));
      Pair correction = product({error});
      cycle(correction);
      add_scaled(-1, correction[0], error);
    }
    rate_ = std::sqrt(inner(error, error));
  }

  Communicator ranks_;
  CoarseSpace space_;
  std::unique_ptr<Inverse> coarse_;
  BlockMatrix matrix_;
  double bytes_;
  int degree_ = least_degree; ///< Of the smoother.
  double top_ = 0, rate_ = 0, growth_ = 0;
  NodeVectors b_, x_, step_, next_;
};

} // namespace

std::unique_ptr<Inverse> two_level(const SparseMatrix &matrix, const Vector &scale, FineSpace space,
                                   const CoarseInverse &invert) {
  auto result = std::make_unique<TwoLevel>(matrix, scale, std::move(space), invert);
  return result->is_usable() ? std::move(result) : nullptr;
}

} // namespace multirate::internal
