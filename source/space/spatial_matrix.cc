#include "space/spatial_matrix.h"

#include "base/vectorize.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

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
std::array<double, width> row_product(const SpatialMatrix::Row &row, const double *packed) {
  constexpr int chains = width < 4 ? 4 / width : 1; // independent sums hide the latency of adding
  std::array<std::array<double, width>, chains> sums{};
  const auto add = [&](int k, std::array<double, width> &sum) {
    const double *x = packed + std::size_t{1} * row.columns[k] * width;
    for (int lane = 0; lane < width; ++lane)
      sum[lane] += row.values[k] * x[lane];
  };
  int k = 0;
  for (; k + chains <= row.size; k += chains)
    for (int chain = 0; chain < chains; ++chain)
      add(k + chain, sums[chain]);
  for (; k < row.size; ++k)
    add(k, sums[0]);
  for (int chain = 1; chain < chains; ++chain)
    for (int lane = 0; lane < width; ++lane)
      sums[0][lane] += sums[chain][lane];
  return sums[0];
}

} // namespace

SpatialMatrix::SpatialMatrix(SparseRows rows, const Epetra_Map &held,
                             std::shared_ptr<const DofLayout> test,
                             std::shared_ptr<const DofLayout> trial)
    : id_(++n_matrices), test_(std::move(test)), trial_(std::move(trial)),
      matrix_(make_matrix(std::move(rows), held, test_->owned_map(), trial_->owned_map())),
      starts_(test_->n_owned() + 1), sources_(matrix_->NumMyCols()), row_sums_(test_->n_owned()) {
  if (int *starts = nullptr; matrix_->NumMyNonzeros() > 0) {
    matrix_->ExtractCrsDataPointers(starts, columns_, values_);
    std::copy_n(starts, starts_.size(), starts_.begin());
  }
  for (int i = 0; i < test_->n_owned(); ++i) {
    for (int k = starts_[i]; k < starts_[i + 1]; ++k)
      row_sums_[i] += std::abs(values_[k]);
    if (row_sums_[i] > 0)
      filled_rows_.push_back(i);
  }
  for (int j = 0; j < matrix_->NumMyCols(); ++j)
    sources_[j] = trial_->ranks.size() > 1 ? j : matrix_->ColMap().GID(j);
}

SpatialMatrix::~SpatialMatrix() = default;

std::shared_ptr<const SpatialMatrix>
SpatialMatrix::diagonal(const std::shared_ptr<const DofLayout> &layout, double value) {
  SparseRows rows;
  for (int i = 0; i < layout->n_owned(); ++i) {
    rows.columns.push_back(layout->global(i));
    rows.values.push_back(value);
    rows.starts.push_back(i + 1);
  }
  return std::make_shared<SpatialMatrix>(std::move(rows), layout->owned_map(), layout, layout);
}

double SpatialMatrix::n_entries() const {
  return static_cast<double>(matrix_->NumGlobalNonzeros64());
}

bool SpatialMatrix::is_symmetric() const {
  if (symmetric_ || test_ != trial_)
    return symmetric_.value_or(false);
  Epetra_Vector x(test_->owned_map());
  Epetra_Vector product(x);
  Epetra_Vector transposed_product(x);
  for (int i = 0; i < x.MyLength(); ++i)
    x[i] = std::sin(1.0 + test_->global(i));
  matrix_->Multiply(false, x, product);
  matrix_->Multiply(true, x, transposed_product);
  bool differs = false;
  for (int i = 0; i < x.MyLength(); ++i)
    differs = differs || std::abs(product[i] - transposed_product[i]) > 1e-14 * row_sums_[i];
  return *(symmetric_ = !test_->ranks.any(differs));
}

std::shared_ptr<const SpatialMatrix> SpatialMatrix::transposed() const {
  if (is_symmetric())
    return shared_from_this();
  if (transposed_)
    return transposed_;
  const int n = starts_.back();
  SparseRows rows{std::vector<std::size_t>(sources_.size() + 1), std::vector<int>(n),
                  std::vector<double>(n)};
  for (int k = 0; k < n; ++k)
    ++rows.starts[columns_[k] + 1];
  std::partial_sum(rows.starts.begin(), rows.starts.end(), rows.starts.begin());
  std::vector<std::size_t> next = rows.starts;
  for (const int i : filled_rows_)
    for (int k = starts_[i]; k < starts_[i + 1]; ++k) {
      const std::size_t position = next[columns_[k]]++;
      rows.columns[position] = test_->global(i);
      rows.values[position] = values_[k];
    }
  return transposed_ =
             std::make_shared<SpatialMatrix>(std::move(rows), matrix_->ColMap(), trial_, test_);
}

std::vector<double> SpatialMatrix::at_columns(const double *x, int n) const {
  const int length = trial_->n_owned();
  if (matrix_->Importer() == nullptr)
    return {x, x + std::size_t{1} * n * length};
  std::vector<double> result(sources_.size() * n);
  // Trilinos has no view of constant data, but an import only reads its source.
  const Epetra_MultiVector source(View, trial_->owned_map(), const_cast<double *>(x), length, n);
  Epetra_MultiVector(View, matrix_->ColMap(), result.data(), matrix_->NumMyCols(), n)
      .Import(source, *matrix_->Importer(), Insert);
  return result;
}

template <int width>
void SpatialMatrix::run_lanes(const Lane *lanes, const double *x, std::size_t stride,
                              double *y) const {
  thread_local std::vector<double> packed;
  thread_local std::vector<double> products;
  packed.assign(sources_.size() * width, 0);
  products.resize(filled_rows_.size() * width);
  double *const in = packed.data();
  double *const out = products.data();
  for (int lane = 0; lane < width; ++lane)
    for (const auto [column, weight] : lanes[lane].inputs)
      for (std::size_t j = 0; j < sources_.size(); ++j)
        in[j * width + lane] += weight * x[column * stride + sources_[j]];
  for (std::size_t i = 0; i < filled_rows_.size(); ++i)
    std::copy_n(row_product<width>(row(filled_rows_[i]), in).begin(), width, out + i * width);
  for (int lane = 0; lane < width; ++lane)
    for (const auto [column, weight] : lanes[lane].outputs)
      for (std::size_t i = 0; i < filled_rows_.size(); ++i)
        y[column * row_sums_.size() + filled_rows_[i]] += weight * out[i * width + lane];
}

MULTIRATE_VECTORIZE void SpatialMatrix::run_lanes(const std::vector<Lane> &lanes, const double *x,
                                                  std::size_t stride, double *y) const {
  const Lane *next = lanes.data();
  std::size_t left = lanes.size();
  for (; left >= 8; left -= 8, next += 8)
    run_lanes<8>(next, x, stride, y);
  for (; left >= 4; left -= 4, next += 4)
    run_lanes<4>(next, x, stride, y);
  for (; left >= 2; left -= 2, next += 2)
    run_lanes<2>(next, x, stride, y);
  if (left == 1)
    run_lanes<1>(next, x, stride, y);
}

void SpatialMatrix::add_products(const std::vector<Lane> &lanes, const double *x, double *y) const {
  const std::size_t stride = trial_->n_owned();
  if (trial_->ranks.size() == 1 || lanes.empty()) {
    run_lanes(lanes, x, stride, y);
    return;
  }
  std::vector<double> sums(stride * lanes.size()); // summing the inputs first sends less
  std::vector<Lane> direct;
  for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
    for (const auto [column, weight] : lanes[lane].inputs)
      for (std::size_t j = 0; j < stride; ++j)
        sums[lane * stride + j] += weight * x[column * stride + j];
    direct.push_back({{{static_cast<int>(lane), 1}}, lanes[lane].outputs});
  }
  run_lanes(direct, at_columns(sums.data(), static_cast<int>(lanes.size())).data(), sources_.size(),
            y);
}

void SpatialMatrix::add_product(const double *x, double *y) const {
  static const std::vector<Lane> single{{{{0, 1}}, {{0, 1}}}};
  add_products(single, x, y);
}

} // namespace multirate::internal
