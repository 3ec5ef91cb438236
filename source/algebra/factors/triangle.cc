#include "algebra/factors/triangle.h"

#include "base/four.h"
#include "base/parallel.h"
#include "base/vectorize.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// A smaller entry is a supernode's padding, or too small for a float.
constexpr double least_factor_entry = 1e-30;
/// Smaller factors do not pay for a thread.
constexpr double least_bytes_for_threads = 1e6;

/// So many vectors share one pass over the factors.
constexpr std::size_t most_at_once = 8;

void widen(const std::array<float, 4> &numbers, Four &result) {
  result = Four{numbers[0], numbers[1], numbers[2], numbers[3]};
}

/// The entries of several vectors in one row.
template <std::size_t n_fours>
struct Row {
  std::array<Four, n_fours> fours{};

  void read(const double *x, std::size_t row) {
    for (std::size_t j = 0; j < n_fours; ++j)
      load(x + 4 * (row * n_fours + j), fours[j]);
  }
  void write(double *x, std::size_t row) const {
    for (std::size_t j = 0; j < n_fours; ++j)
      store(fours[j], x + 4 * (row * n_fours + j));
  }
  void subtract(double factor, const Row &other) {
    for (std::size_t j = 0; j < n_fours; ++j)
      fours[j] -= factor * other.fours[j];
  }
  void scale(double factor) {
    for (Four &each : fours)
      each *= factor;
  }
};

class Triangles : public Inverse {
public:
  Triangles(std::shared_ptr<const Triangle> lower, std::shared_ptr<const Triangle> upper,
            std::vector<long> row_order, std::vector<long> column_order)
      : lower_(std::move(lower)), upper_(std::move(upper)), row_order_(std::move(row_order)),
        column_order_(std::move(column_order)) {}

  int solve(Vector &x) override { return solve_together({&x}); }

  int solve_together(const std::vector<Vector *> &vectors) override {
    const std::size_t n_batches = (vectors.size() + most_at_once - 1) / most_at_once;
    in_stretches(n_batches, bytes() > least_bytes_for_threads ? 1 : n_batches,
                 [&](std::size_t first, std::size_t last) {
                   for (first *= most_at_once; first < last * most_at_once; first += most_at_once)
                     solve_batch(&vectors[first], std::min(most_at_once, vectors.size() - first));
                 });
    return 0;
  }

  double bytes() const override {
    return lower_->bytes() + (upper_ == lower_ ? 0 : upper_->bytes());
  }

private:
  /// One or two vectors follow each other, and more are interleaved.
  void solve_batch(Vector *const *vectors, std::size_t n) const {
    const std::size_t length = lower_->padded_size();
    const std::size_t room = n <= 2 ? n : (n + 3) / 4 * 4;
    const std::size_t per_row = n <= 2 ? 1 : room;
    const std::size_t per_vector = n <= 2 ? length : 1;
    thread_local Vector storage;
    storage.assign(room * length, 0);
    double *work = storage.data();
    std::array<double *, most_at_once> x{};
    std::transform(vectors, vectors + n, x.begin(), [](Vector *each) { return each->data(); });

    for (std::size_t i = 0; i < row_order_.size(); ++i)
      for (std::size_t j = 0; j < n; ++j)
        work[i * per_row + j * per_vector] = x[j][row_order_[i]];
    if (double *second = n == 2 ? work + length : nullptr; n <= 2) {
      lower_->solve(work, second);
      upper_->solve_transposed(work, second);
    } else {
      lower_->solve_interleaved(work, static_cast<int>(room), false);
      upper_->solve_interleaved(work, static_cast<int>(room), true);
    }
    for (std::size_t i = 0; i < column_order_.size(); ++i)
      for (std::size_t j = 0; j < n; ++j)
        x[j][column_order_[i]] = work[i * per_row + j * per_vector];
  }

  std::shared_ptr<const Triangle> lower_, upper_;
  std::vector<long> row_order_, column_order_;
};

} // namespace

Triangle::Triangle(int n, const std::function<Column(int)> &column)
    : panels_((n + width - 1) / width) {
  const int spare = width * static_cast<int>(panels_.size()); // the rows that fill up a last block
  const Block empty{{}, {spare, spare + 1, spare + 2, spare + 3}};
  std::size_t n_entries = 0;
  for (int j = 0; j < n; ++j)
    n_entries += column(j).size;
  blocks_.reserve(n_entries / 14 + panels_.size());

  std::vector<std::size_t> place(n); // of a row: 1 + its number among the rows of all blocks
  for (int start = 0; start < n; start += width) {
    Panel &panel = panels_[start / width];
    panel.first = blocks_.size();
    std::size_t n_rows = width * panel.first;
    for (int k = 0; k < width && start + k < n; ++k) {
      const auto [rows, values, size] = column(start + k);
      for (long e = 0; e < size; ++e) {
        if (rows[e] < start + width) {
          panel.diagonal[k][rows[e] - start] = rows[e] == start + k ? 1 / values[e] : values[e];
          continue;
        }
        if (std::abs(values[e]) < least_factor_entry)
          continue;
        std::size_t &at = place[rows[e]];
        if (at <= width * panel.first) {
          if (n_rows % width == 0)
            blocks_.push_back(empty);
          blocks_.back().rows[n_rows % width] = static_cast<int>(rows[e]);
          at = ++n_rows;
        }
        blocks_[(at - 1) / width].values[k][(at - 1) % width] = static_cast<float>(values[e]);
      }
    }
    panel.last = blocks_.size();
  }
}

template <std::size_t n>
void Triangle::forward(const std::array<double *, n> &vectors) const {
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    const Panel &panel = panels_[p];
    std::array<std::array<double, width>, n> y;
    for (std::size_t j = 0; j < n; ++j) {
      double *own = vectors[j] + width * p;
      std::copy_n(own, width, y[j].begin());
      for (int k = 0; k < width; ++k) {
        own[k] = y[j][k] *= panel.diagonal[k][k];
        for (int i = k + 1; i < width; ++i)
          y[j][i] -= panel.diagonal[k][i] * y[j][k];
      }
    }
    for (std::size_t b = panel.first; b < panel.last; ++b) {
      const Block &block = blocks_[b];
      __builtin_prefetch(&block + 16);
      std::array<Four, n> sums{};
      for (int k = 0; k < width; ++k) {
        Four column;
        widen(block.values[k], column);
        for (std::size_t j = 0; j < n; ++j)
          sums[j] += column * y[j][k];
      }
      for (std::size_t j = 0; j < n; ++j)
        for (int i = 0; i < width; ++i)
          vectors[j][block.rows[i]] -= sums[j][i];
    }
  }
}

template <std::size_t n>
void Triangle::backward(const std::array<double *, n> &vectors) const {
  for (std::size_t p = panels_.size(); p-- > 0;) {
    const Panel &panel = panels_[p];
    std::array<std::array<Four, width>, n> sums{};
    for (std::size_t b = panel.last; b-- > panel.first;) {
      const Block &block = blocks_[b];
      __builtin_prefetch(&blocks_[b - std::min<std::size_t>(b, 16)]);
      for (std::size_t j = 0; j < n; ++j) {
        const double *x = vectors[j];
        const Four known{x[block.rows[0]], x[block.rows[1]], x[block.rows[2]], x[block.rows[3]]};
        for (int k = 0; k < width; ++k) {
          Four column;
          widen(block.values[k], column);
          sums[j][k] += column * known;
        }
      }
    }
    for (std::size_t j = 0; j < n; ++j) {
      double *own = vectors[j] + width * p;
      for (int k = width - 1; k >= 0; --k) {
        const Four &sum = sums[j][k];
        double value = own[k] - ((sum[0] + sum[1]) + (sum[2] + sum[3]));
        for (int i = width - 1; i > k; --i)
          value -= panel.diagonal[k][i] * own[i];
        own[k] = value * panel.diagonal[k][k];
      }
    }
  }
}

template <std::size_t n_fours>
void Triangle::forward_in_fours(double *interleaved) const {
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    const Panel &panel = panels_[p];
    std::array<Row<n_fours>, width> own;
    for (int k = 0; k < width; ++k) {
      own[k].read(interleaved, width * p + k);
      for (int i = 0; i < k; ++i)
        own[k].subtract(panel.diagonal[i][k], own[i]);
      own[k].scale(panel.diagonal[k][k]);
      own[k].write(interleaved, width * p + k);
    }
    for (std::size_t b = panel.first; b < panel.last; ++b) {
      const Block block = blocks_[b];
      __builtin_prefetch(&blocks_[b] + 16);
      for (int i = 0; i < width; ++i) {
        Row<n_fours> row;
        row.read(interleaved, block.rows[i]);
        for (int k = 0; k < width; ++k)
          row.subtract(block.values[k][i], own[k]);
        row.write(interleaved, block.rows[i]);
      }
    }
  }
}

template <std::size_t n_fours>
void Triangle::backward_in_fours(double *interleaved) const {
  for (std::size_t p = panels_.size(); p-- > 0;) {
    const Panel &panel = panels_[p];
    std::array<Row<n_fours>, width> own;
    for (int k = 0; k < width; ++k)
      own[k].read(interleaved, width * p + k);
    for (std::size_t b = panel.last; b-- > panel.first;) {
      const Block &block = blocks_[b];
      __builtin_prefetch(&blocks_[b - std::min<std::size_t>(b, 16)]);
      for (int i = 0; i < width; ++i) {
        Row<n_fours> row;
        row.read(interleaved, block.rows[i]);
        for (int k = 0; k < width; ++k)
          own[k].subtract(block.values[k][i], row);
      }
    }
    for (int k = width - 1; k >= 0; --k) {
      for (int i = width - 1; i > k; --i)
        own[k].subtract(panel.diagonal[k][i], own[i]);
      own[k].scale(panel.diagonal[k][k]);
      own[k].write(interleaved, width * p + k);
    }
  }
}

MULTIRATE_VECTORIZE void Triangle::solve_interleaved(double *x, int n_vectors,
                                                     bool transposed) const {
  assert(n_vectors == 4 || n_vectors == 8);
  if (transposed)
    n_vectors == 8 ? backward_in_fours<2>(x) : backward_in_fours<1>(x);
  else
    n_vectors == 8 ? forward_in_fours<2>(x) : forward_in_fours<1>(x);
}

MULTIRATE_VECTORIZE void Triangle::solve(double *x, double *second) const {
  second != nullptr ? forward<2>({x, second}) : forward<1>({x});
}

MULTIRATE_VECTORIZE void Triangle::solve_transposed(double *x, double *second) const {
  second != nullptr ? backward<2>({x, second}) : backward<1>({x});
}

std::unique_ptr<Inverse> from_triangles(std::shared_ptr<const Triangle> lower,
                                        std::shared_ptr<const Triangle> upper,
                                        std::vector<long> row_order,
                                        std::vector<long> column_order) {
  return std::make_unique<Triangles>(std::move(lower), std::move(upper), std::move(row_order),
                                     std::move(column_order));
}

} // namespace multirate::internal
