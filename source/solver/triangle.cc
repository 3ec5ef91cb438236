#include "solver/triangle.h"

#include "base/vectorize.h"

#include <cmath>

namespace multirate::internal {
namespace {

using Doubles = double __attribute__((vector_size(32)));

void widen(const std::array<float, 4> &numbers, Doubles &result) {
  result = Doubles{numbers[0], numbers[1], numbers[2], numbers[3]};
}

class Triangles : public Inverse {
public:
  Triangles(std::shared_ptr<const Triangle> lower, std::shared_ptr<const Triangle> upper,
            std::vector<long> row_order, std::vector<long> column_order)
      : lower_(std::move(lower)), upper_(std::move(upper)), row_order_(std::move(row_order)),
        column_order_(std::move(column_order)), work_(lower_->padded_size()) {}

  int solve(Vector &x) override {
    for (std::size_t i = 0; i < x.size(); ++i)
      work_[i] = x[row_order_[i]];
    std::fill(work_.begin() + static_cast<long>(x.size()), work_.end(), 0);
    lower_->solve(work_.data());
    upper_->solve_transposed(work_.data());
    for (std::size_t i = 0; i < x.size(); ++i)
      x[column_order_[i]] = work_[i];
    return 0;
  }

  double bytes() const override {
    return lower_->bytes() + (upper_ == lower_ ? 0 : upper_->bytes());
  }

private:
  std::shared_ptr<const Triangle> lower_, upper_;
  std::vector<long> row_order_, column_order_;
  Vector work_;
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
        if (std::abs(values[e]) < 1e-30) // a supernode's padding, or too small for a float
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

MULTIRATE_VECTORIZE void Triangle::solve(double *x) const {
  double *own = x;
  for (const Panel &panel : panels_) {
    std::array<double, width> y{own[0], own[1], own[2], own[3]};
    for (int k = 0; k < width; ++k) {
      *own++ = y[k] *= panel.diagonal[k][k];
      for (int i = k + 1; i < width; ++i)
        y[i] -= panel.diagonal[k][i] * y[k];
    }
    for (std::size_t b = panel.first; b < panel.last; ++b) {
      const Block &block = blocks_[b];
      Doubles sum{};
      for (int k = 0; k < width; ++k) {
        Doubles column;
        widen(block.values[k], column);
        sum += column * y[k];
      }
      for (int i = 0; i < width; ++i)
        x[block.rows[i]] -= sum[i];
    }
  }
}

MULTIRATE_VECTORIZE void Triangle::solve_transposed(double *x) const {
  for (std::size_t p = panels_.size(); p-- > 0;) {
    const Panel &panel = panels_[p];
    std::array<Doubles, width> sums{};
    for (std::size_t b = panel.last; b-- > panel.first;) {
      const Block &block = blocks_[b];
      const Doubles known{x[block.rows[0]], x[block.rows[1]], x[block.rows[2]], x[block.rows[3]]};
      for (int k = 0; k < width; ++k) {
        Doubles column;
        widen(block.values[k], column);
        sums[k] += column * known;
      }
    }
    double *own = x + width * p;
    for (int k = width - 1; k >= 0; --k) {
      double value = own[k] - ((sums[k][0] + sums[k][1]) + (sums[k][2] + sums[k][3]));
      for (int i = width - 1; i > k; --i)
        value -= panel.diagonal[k][i] * own[i];
      own[k] = value * panel.diagonal[k][k];
    }
  }
}

std::unique_ptr<Inverse> from_triangles(std::shared_ptr<const Triangle> lower,
                                        std::shared_ptr<const Triangle> upper,
                                        std::vector<long> row_order,
                                        std::vector<long> column_order) {
  return std::make_unique<Triangles>(std::move(lower), std::move(upper), std::move(row_order),
                                     std::move(column_order));
}

} // namespace multirate::internal
