// The innermost loops of a matrix on a patch.
#pragma once

#include <algorithm>
#include <vector>

namespace multirate::internal {

/// The shape functions of a space on a patch: a row for each point and slot, padded to fours.
struct ShapeTable {
  void fill(const double *shapes, int n_rows, int n_shapes) {
    n = n_shapes;
    stride = (n + 3) / 4 * 4;
    rows.assign(std::size_t{1} * n_rows * stride, 0);
    for (int k = 0; k < n_rows; ++k)
      std::copy_n(shapes + k * n, n, &rows[k * stride]);
  }

  int n = 0, stride = 0;
  std::vector<double> rows;
};

/// The weighted form between one test and one trial component, at all points.
struct FormBlock {
  const double *first;
  int n_points, per_component, point_stride, test_stride;
};

/// Writes Σ test_k(i) · form_kl · trial_l(j) over the points and slots. Leaves a block that is
/// zero.
void write_block(const ShapeTable &test, const FormBlock &form, const ShapeTable &trial,
                 double *block, std::size_t width);

} // namespace multirate::internal
