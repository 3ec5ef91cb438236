#include "algebra/coarse_space.h"

#include "base/parallel.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace multirate::internal {
namespace {

using Entries = std::vector<std::pair<int, double>>;

/// Less work than this does not pay for a thread.
constexpr std::size_t least_rows_per_thread = 500;

/// The rows of `right` for the columns that `left` uses, wherever they are owned.
SparseRows rows_for(const SparseMatrix &left, const SparseMatrix &right) {
  int widest = 0;
  for (int i = 0; i < right.n_rows(); ++i)
    widest = std::max(widest, right.row(i).size);
  widest = static_cast<int>(right.rows().ranks.max(widest));
  std::vector<Entries> rows(left.used_columns().size());
  Vector both(std::size_t{2} * right.n_rows());
  for (int k = 0; k < widest; ++k) { // the k-th entry of every row
    for (int i = 0; i < right.n_rows(); ++i) {
      const SparseMatrix::Row row = right.row(i);
      both[i] = k < row.size ? right.used_columns()[row.columns[k]] : -1;
      both[right.n_rows() + i] = k < row.size ? row.values[k] : 0;
    }
    const Vector used = left.at_columns(both.data(), 2);
    for (std::size_t j = 0; j < rows.size(); ++j)
      if (used[j] >= 0)
        rows[j].emplace_back(static_cast<int>(used[j]), used[rows.size() + j]);
  }
  SparseRows result;
  for (Entries &row : rows)
    result.append(row);
  return result;
}

/// Sums of rows, in a dense array whose filled places are listed.
class Accumulator {
public:
  explicit Accumulator(std::size_t size) : values_(size), filled_(size) {}

  void add(int index, double value) {
    if (filled_[index] == 0)
      list_.push_back(index);
    filled_[index] = 1;
    values_[index] += value;
  }

  /// Hands out the sum, and starts afresh.
  template <typename Take>
  void drain(const Take &take) {
    for (const int index : list_) {
      take(index, std::exchange(values_[index], 0));
      filled_[index] = 0;
    }
    list_.clear();
  }

private:
  Vector values_;
  std::vector<char> filled_;
  std::vector<int> list_;
};

} // namespace

CoarseSpace::CoarseSpace(const Partition &fine, int n_components, SparseRows from_corners,
                         const Vector &scale) {
  const int n = n_components;
  for (int i = 0; i < from_corners.n_rows(); ++i)
    for (int k = from_corners.starts[i]; k < from_corners.starts[i + 1]; ++k)
      from_corners.values[k] = scale[i] == 0 ? 0 : from_corners.values[k] / scale[i];
  from_corners.drop_zeros();
  SparseMatrix square(std::move(from_corners), fine, fine);
  square.scale(Vector(scale.size(), 1), scale);
  const Vector needed = square.column_maxima();
  for (int first = 0; first < fine.n_owned(); first += n)
    for (int c = 0; c < n && largest(&needed[first], n) > 0; ++c)
      kept_.push_back(first + c);
  const Partition coarse(fine.ranks, static_cast<int>(kept_.size()));
  Vector numbers(scale.size());
  for (int i = 0; i < coarse.n_owned(); ++i)
    numbers[kept_[i]] = coarse.first() + i;
  numbers = square.at_columns(numbers.data());
  SparseRows rows = square.compressed();
  rows.drop_zeros();
  for (int &column : rows.columns)
    column = static_cast<int>(numbers[column]);
  interpolation_.emplace(std::move(rows), fine, coarse);
}

Vector CoarseSpace::at_corners(const Vector &fine) const {
  Vector result(kept_.size());
  std::transform(kept_.begin(), kept_.end(), result.begin(), [&](int dof) { return fine[dof]; });
  return result;
}

SparseMatrix CoarseSpace::galerkin(const SparseMatrix &fine, const Vector &scale) const {
  const Partition &coarse = interpolation_->columns();
  SparseMatrix scaled = *interpolation_;
  scaled.scale(scale, Vector(kept_.size(), 1));
  SparseRows right = rows_for(fine, scaled);
  std::vector<int> targets = right.columns; // the coarse unknowns that this rank meets
  std::sort(targets.begin(), targets.end());
  targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
  for (int &column : right.columns)
    column = static_cast<int>(std::lower_bound(targets.begin(), targets.end(), column) -
                              targets.begin());
  std::vector<Entries> left(scaled.used_columns().size());
  for (int i = 0; i < scaled.n_rows(); ++i)
    for (int k = 0; k < scaled.row(i).size; ++k)
      left[scaled.row(i).columns[k]].emplace_back(i, scaled.row(i).values[k]);

  in_stretches(left.size(), least_rows_per_thread, [&](std::size_t first, std::size_t last) {
    Accumulator half(right.n_rows());
    Accumulator whole(targets.size());
    for (std::size_t i = first; i < last; ++i) { // each row of the product replaces that of Pᵀ
      for (const auto &[index, weight] : std::exchange(left[i], {})) {
        const SparseMatrix::Row row = fine.row(index);
        for (int k = 0; k < row.size; ++k)
          half.add(row.columns[k], weight * row.values[k]);
      }
      half.drain([&](int j, double value) {
        for (int k = right.starts[j]; k < right.starts[j + 1]; ++k)
          whole.add(right.columns[k], value * right.values[k]);
      });
      whole.drain([&](int j, double value) { left[i].emplace_back(targets[j], value); });
    }
  });

  SparseRows held;
  std::vector<int> global_rows = scaled.used_columns();
  for (Entries &row : left) {
    held.append(row);
    row = {};
  }
  const Vector needed = scaled.column_maxima();
  for (int i = 0; i < coarse.n_owned(); ++i)
    if (Entries one{{coarse.first() + i, 1}}; needed[i] == 0) {
      held.append(one);
      global_rows.push_back(coarse.first() + i);
    }
  return SparseMatrix::sum_of(std::move(held), global_rows, coarse, coarse);
}

} // namespace multirate::internal
