// The matrix S of a term, and its product with many vectors at once.
#pragma once

#include "space/dof_layout.h"
#include "space/sparse_rows.h"

#include <optional>

namespace multirate::internal {

/// One product with S: its input is a sum of columns, and its result is added to columns.
struct Lane {
  struct Share {
    int column;
    double weight;
  };
  std::vector<Share> inputs, outputs;
};

/// A distributed matrix between the owned vectors of two fields. Prescribed values keep their rows
/// and columns; tied ones have none.
class SpatialMatrix : public std::enable_shared_from_this<SpatialMatrix> {
public:
  /// `held` maps the rows, as for make_matrix().
  SpatialMatrix(SparseRows rows, const Epetra_Map &held, std::shared_ptr<const DofLayout> test,
                std::shared_ptr<const DofLayout> trial);
  ~SpatialMatrix();
  SpatialMatrix(const SpatialMatrix &) = delete;
  SpatialMatrix &operator=(const SpatialMatrix &) = delete;

  static std::shared_ptr<const SpatialMatrix>
  diagonal(const std::shared_ptr<const DofLayout> &layout, double value);

  /// A number that no other matrix of this process has. Earlier matrices have smaller ones.
  long id() const { return id_; }
  /// On all ranks.
  double n_entries() const;
  bool empty() const { return n_entries() == 0; }
  /// Σ_j |S_ij| for each owned row.
  const std::vector<double> &row_sums() const { return row_sums_; }
  const Epetra_CrsMatrix &trilinos() const { return *matrix_; }
  /// Up to round-off, row by row.
  bool is_symmetric() const;
  /// Made at the first call. A symmetric matrix is its own transpose, and so shares its factors.
  std::shared_ptr<const SpatialMatrix> transposed() const;

  /// Runs the lanes. `x` and `y` hold owned vectors as columns, one after the other.
  void add_products(const std::vector<Lane> &lanes, const double *x, double *y) const;
  /// y += S x.
  void add_product(const double *x, double *y) const;

  /// A row, with indices into the vector that at_columns() gives.
  struct Row {
    int size;
    const int *columns;
    const double *values;
  };
  Row row(int index) const {
    return {starts_[index + 1] - starts_[index], columns_ + starts_[index],
            values_ + starts_[index]};
  }
  /// The entries of `n` owned vectors that this rank's rows use.
  std::vector<double> at_columns(const double *x, int n = 1) const;

private:
  void run_lanes(const std::vector<Lane> &lanes, const double *x, std::size_t stride,
                 double *y) const;
  template <int width>
  void run_lanes(const Lane *lanes, const double *x, std::size_t stride, double *y) const;

  long id_;
  std::shared_ptr<const DofLayout> test_, trial_;
  std::unique_ptr<Epetra_CrsMatrix> matrix_;
  std::vector<int> starts_;
  int *columns_ = nullptr;
  double *values_ = nullptr;
  std::vector<int> filled_rows_; ///< An interface term has few.
  std::vector<int> sources_;     ///< Where each column is in the input of run_lanes().
  std::vector<double> row_sums_;
  mutable std::optional<bool> symmetric_;
  mutable std::shared_ptr<const SpatialMatrix> transposed_;
};

} // namespace multirate::internal
