#include "space/patch_product.h"

#include "base/four.h"
#include "base/vectorize.h"

#include <array>

namespace multirate::internal {
namespace {

void store_block(const std::array<Four, 4> &sums, int n_rows, int n_columns, double *block,
                 std::size_t width) {
  for (int a = 0; a < n_rows; ++a)
    for (int b = 0; b < n_columns; ++b)
      block[a * width + b] = sums[a][b];
}

/// Writes the rows of the form times the test functions that are not zero, and for each the row of
/// trial functions that it meets. Returns their number.
int apply_form(const ShapeTable &test, const FormBlock &form, const ShapeTable &trial, double *left,
               const double **right) {
  int n_rows = 0;
  for (int q = 0; q < form.n_points; ++q)
    for (int l = 0; l < form.per_component; ++l) {
      double *row = left + n_rows * test.stride;
      bool filled = false;
      for (int k = 0; k < form.per_component; ++k) {
        const double factor = form.first[q * form.point_stride + k * form.test_stride + l];
        if (factor == 0)
          continue;
        const double *shapes = &test.rows[(q * form.per_component + k) * test.stride];
        for (int i = 0; i < test.stride; i += 4) {
          Four sum{};
          if (filled)
            load(row + i, sum);
          add_scaled(sum, factor, shapes + i);
          store(sum, row + i);
        }
        filled = true;
      }
      if (filled)
        right[n_rows++] = &trial.rows[(q * form.per_component + l) * trial.stride];
    }
  return n_rows;
}

} // namespace

// The sum is a product of two matrices, taken in blocks that stay in the registers.
MULTIRATE_VECTORIZE void write_block(const ShapeTable &test, const FormBlock &form,
                                     const ShapeTable &trial, double *block, std::size_t width) {
  thread_local std::vector<double> storage;
  thread_local std::vector<const double *> pointers;
  storage.resize(test.rows.size());
  pointers.resize(std::size_t{1} * form.n_points * form.per_component);
  double *const left = storage.data();
  const double **const right = pointers.data();
  const int n_rows = apply_form(test, form, trial, left, right);
  for (int i = 0; i < test.n && n_rows > 0; i += 4)
    for (int j = 0; j < trial.n; j += 4) {
      std::array<Four, 4> sums{};
      for (int k = 0; k < n_rows; ++k)
        for (int a = 0; a < 4; ++a)
          add_scaled(sums[a], left[k * test.stride + i + a], right[k] + j);
      store_block(sums, std::min(4, test.n - i), std::min(4, trial.n - j), block + i * width + j,
                  width);
    }
}

} // namespace multirate::internal
