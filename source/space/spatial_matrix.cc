#include "space/spatial_matrix.h"

#include "base/parallel.h"
#include "base/vectorize.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

std::atomic<long> n_matrices = 0;

/// The product of a row with `width` vectors whose entries alternate, so that the loop vectorises.
template <int width>
std::array<double, width> row_product(const SparseMatrix::Row &row, const double *packed) {
  constexpr int chains = width < 4 ? 4 / width : 1; // independent sums hide the latency of adding
  std::array<std::array<double, width>, chains> sums{};
  const auto add = [&](int k, std::array<double, width> &sum) {
    const double *x = packed + std::size_t{1} * row.columns[k] * width;
    for (int p = 0; p < width; ++p)
      sum[p] += row.values[k] * x[p];
  };
  for (int ahead = 0; ahead < row.size; ahead += 8) { // the rows to come
    __builtin_prefetch(row.values + 256 + ahead);
    __builtin_prefetch(row.columns + 256 + ahead);
  }
  int k = 0;
  for (; k + chains <= row.size; k += chains)
    for (int chain = 0; chain < chains; ++chain)
      add(k + chain, sums[chain]);
  for (; k < row.size; ++k)
    add(k, sums[0]);
  for (int chain = 1; chain < chains; ++chain)
    for (int p = 0; p < width; ++p)
      sums[0][p] += sums[chain][p];
  return sums[0];
}

/// So many entries of several vectors stay in the fastest cache while they are interleaved.
constexpr std::size_t stretch = 128;

/// Calls `work(first, n, index)` for stretches of some rising indices, where `index(k)` gives the
/// stretch's k-th. Mostly these follow each other, and then the work vectorises.
template <typename Work>
void for_each_stretch(const std::vector<int> &indices, const Work &work) {
  for (std::size_t first = 0; first < indices.size(); first += stretch) {
    const std::size_t n = std::min(stretch, indices.size() - first);
    const int *own = &indices[first];
    if (const std::size_t least = own[0]; own[n - 1] - least == n - 1)
      work(first, n, [least](std::size_t k) { return least + k; });
    else
      work(first, n, [own](std::size_t k) { return own[k]; });
  }
}

/// Writes the inputs of some products at these entries, which then alternate.
template <int width>
void interleave(const Product *products, const double *x, std::size_t stride,
                const std::vector<int> &entries, double *packed) {
  for_each_stretch(entries, [&](std::size_t first, std::size_t n, const auto &index) {
    std::array<std::array<double, stretch>, width> sums;
    for (int p = 0; p < width; ++p) {
      std::fill_n(sums[p].begin(), n, 0);
      for (const auto [column, weight] : products[p].inputs)
        for (std::size_t j = 0; j < n; ++j)
          sums[p][j] += weight * x[column * stride + index(j)];
    }
    for (std::size_t j = 0; j < n; ++j)
      for (int p = 0; p < width; ++p)
        packed[(first + j) * width + p] = sums[p][j];
  });
}

/// The way back, for their results.
template <int width>
void add_outputs(const Product *products, const double *packed, const std::vector<int> &entries,
                 std::size_t stride, double *y) {
  for_each_stretch(entries, [&](std::size_t first, std::size_t n, const auto &index) {
    std::array<std::array<double, stretch>, width> sums;
    for (std::size_t i = 0; i < n; ++i)
      for (int p = 0; p < width; ++p)
        sums[p][i] = packed[(first + i) * width + p];
    for (int p = 0; p < width; ++p)
      for (const auto [column, weight] : products[p].outputs)
        for (std::size_t i = 0; i < n; ++i)
          y[column * stride + index(i)] += weight * sums[p][i];
  });
}

MULTIRATE_VECTORIZE void row_products(int width, const SparseMatrix &matrix, const int *rows,
                                      std::size_t n, const double *packed, double *results) {
  const auto run = [&](auto constant) {
    for (std::size_t i = 0; i < n; ++i)
      std::copy_n(row_product<constant>(matrix.row(rows[i]), packed).begin(), constant(),
                  results + i * constant);
  };
  if (width == 8)
    run(std::integral_constant<int, 8>());
  else if (width == 4)
    run(std::integral_constant<int, 4>());
  else if (width == 2)
    run(std::integral_constant<int, 2>());
  else
    run(std::integral_constant<int, 1>());
}

} // namespace

SpatialMatrix::SpatialMatrix(SparseMatrix matrix, std::shared_ptr<const DofLayout> test,
                             std::shared_ptr<const DofLayout> trial)
    : id_(++n_matrices), test_(std::move(test)), trial_(std::move(trial)),
      matrix_(std::move(matrix)), sources_(matrix_.used_columns()), row_sums_(test_->n_owned()) {
  for (int i = 0; i < test_->n_owned(); ++i) {
    const SparseMatrix::Row row = matrix_.row(i);
    for (int k = 0; k < row.size; ++k)
      row_sums_[i] += std::abs(row.values[k]);
    if (row_sums_[i] > 0)
      filled_rows_.push_back(i);
  }
  if (trial_->ranks.size() > 1)
    std::iota(sources_.begin(), sources_.end(), 0);
}

std::shared_ptr<const SpatialMatrix>
SpatialMatrix::from_local(SparseRows rows, const std::shared_ptr<const DofLayout> &test,
                          const std::shared_ptr<const DofLayout> &trial) {
  rows.starts.resize(test->n_local() + 1, rows.starts.back());
  rows.drop_zeros();
  for (int &column : rows.columns)
    column = trial->global(column);
  return std::make_shared<SpatialMatrix>(
      SparseMatrix::sum_of(std::move(rows), test->global_indices(), test->partition(),
                           trial->partition()),
      test, trial);
}

std::shared_ptr<const SpatialMatrix>
SpatialMatrix::diagonal(const std::shared_ptr<const DofLayout> &layout, double value) {
  SparseRows rows;
  for (int i = 0; i < layout->n_owned(); ++i) {
    rows.columns.push_back(i);
    rows.values.push_back(value);
    rows.end_row();
  }
  return from_local(std::move(rows), layout, layout);
}

std::shared_ptr<const SpatialMatrix>
SpatialMatrix::without_rows(const std::vector<int> &rows) const {
  if (!test_->ranks.any(
          std::any_of(rows.begin(), rows.end(), [&](int i) { return row_sums_[i] > 0; })))
    return shared_from_this();
  SparseRows kept = matrix_.compressed();
  for (const int row : rows)
    std::fill(kept.values.begin() + kept.starts[row], kept.values.begin() + kept.starts[row + 1],
              0);
  kept.drop_zeros();
  for (int &column : kept.columns)
    column = matrix_.used_columns()[column];
  return std::make_shared<SpatialMatrix>(
      SparseMatrix(std::move(kept), matrix_.rows(), matrix_.columns()), test_, trial_);
}

std::shared_ptr<const SpatialMatrix>
SpatialMatrix::transposed_times(const SpatialMatrix &other) const {
  std::vector<std::vector<std::pair<int, double>>> sums(matrix_.used_columns().size());
  for (const int i : filled_rows_) {
    const SparseMatrix::Row left = matrix_.row(i);
    const SparseMatrix::Row right = other.matrix_.row(i);
    for (int k = 0; k < left.size; ++k)
      for (int l = 0; l < right.size; ++l)
        sums[left.columns[k]].emplace_back(other.matrix_.used_columns()[right.columns[l]],
                                           left.values[k] * right.values[l]);
  }
  SparseRows held;
  for (auto &row : sums)
    held.append(row);
  return std::make_shared<SpatialMatrix>(
      SparseMatrix::sum_of(std::move(held), matrix_.used_columns(), matrix_.columns(),
                           other.matrix_.columns()),
      trial_, other.trial_);
}

bool SpatialMatrix::is_symmetric() const {
  if (symmetric_ || test_ != trial_)
    return symmetric_.value_or(false);
  std::vector<double> x(test_->n_owned());
  for (int i = 0; i < test_->n_owned(); ++i)
    x[i] = std::sin(1.0 + test_->global(i));
  const std::vector<double> product = matrix_.times(x.data());
  const std::vector<double> transposed_product = matrix_.transposed_times(x.data());
  constexpr double round_off = 1e-12; // a tangent has more than a bilinear form
  bool differs = false;
  for (std::size_t i = 0; i < x.size(); ++i)
    differs = differs || std::abs(product[i] - transposed_product[i]) > round_off * row_sums_[i];
  return *(symmetric_ = !test_->ranks.any(differs));
}

std::shared_ptr<const SpatialMatrix> SpatialMatrix::transposed() const {
  if (is_symmetric())
    return shared_from_this();
  if (!transposed_)
    transposed_ = std::make_shared<SpatialMatrix>(matrix_.transposed(), trial_, test_);
  return transposed_;
}

template <int width>
void SpatialMatrix::run_products(const Product *products, const double *x, std::size_t stride,
                                 double *y) const {
  thread_local std::vector<double> packed;
  thread_local std::vector<double> results;
  packed.resize(std::max(packed.size(), sources_.size() * width));
  results.resize(std::max(results.size(), filled_rows_.size() * width));
  double *const in = packed.data();
  double *const out = results.data();
  interleave<width>(products, x, stride, sources_, in);
  const auto multiply = [&](std::size_t first, std::size_t last) {
    row_products(width, matrix_, &filled_rows_[first], last - first, in, out + first * width);
  };
  if (!filled_rows_.empty())
    in_stretches(filled_rows_.size(),
                 matrix_.n_own_entries() * (width + 2.0) < 1e6 ? filled_rows_.size() : 100,
                 multiply);
  add_outputs<width>(products, out, filled_rows_, row_sums_.size(), y);
}

MULTIRATE_VECTORIZE void SpatialMatrix::run_products(const std::vector<Product> &products,
                                                     const double *x, std::size_t stride,
                                                     double *y) const {
  const Product *next = products.data();
  std::size_t left = products.size();
  for (; left >= 8; left -= 8, next += 8)
    run_products<8>(next, x, stride, y);
  for (; left >= 4; left -= 4, next += 4)
    run_products<4>(next, x, stride, y);
  for (; left >= 2; left -= 2, next += 2)
    run_products<2>(next, x, stride, y);
  if (left == 1)
    run_products<1>(next, x, stride, y);
}

void SpatialMatrix::add_products(const std::vector<Product> &products, const double *x,
                                 double *y) const {
  const std::size_t stride = trial_->n_owned();
  if (trial_->ranks.size() == 1 || products.empty()) {
    run_products(products, x, stride, y);
    return;
  }
  std::vector<double> sums(stride * products.size()); // summing the inputs first sends less
  std::vector<Product> direct;
  for (std::size_t p = 0; p < products.size(); ++p) {
    for (const auto [column, weight] : products[p].inputs)
      for (std::size_t j = 0; j < stride; ++j)
        sums[p * stride + j] += weight * x[column * stride + j];
    direct.push_back({{{static_cast<int>(p), 1}}, products[p].outputs});
  }
  run_products(direct, matrix_.at_columns(sums.data(), static_cast<int>(products.size())).data(),
               sources_.size(), y);
}

void SpatialMatrix::add_product(const double *x, double *y) const {
  static const std::vector<Product> single{{{{0, 1}}, {{0, 1}}}};
  add_products(single, x, y);
}

} // namespace multirate::internal
