// The innermost loops on a patch: a block of its matrix, and many functions at its points.
#pragma once

#include <algorithm>
#include <array>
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

/// The slots of one scalar function at a point, padded to the width of a vector register.
using Jet = std::array<double, 4>;

/// The shape functions of a space on a patch, for work on `width` scalar functions at once. Their
/// jets go by point, and then by function.
class JetTable {
public:
  /// `shapes` has a row of `n_shapes` numbers for each point and slot.
  void fill(const double *shapes, int n_points, int n_slots, int n_shapes);

  /// `values` has `width` numbers for each node, of which the patch has these `nodes`.
  void evaluate(const double *values, const int *nodes, int width, std::vector<Jet> &jets) const;
  /// The transpose: writes `width` numbers for each shape function.
  void test(const std::vector<Jet> &jets, int width, std::vector<double> &sums) const;

private:
  int n_points_ = 0, n_shapes_ = 0;
  std::vector<Jet> shapes_;
};

} // namespace multirate::internal
