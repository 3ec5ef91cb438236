// The matrix S of a term, and its product with many vectors at once.
#pragma once

#include "algebra/sparse_matrix.h"
#include "space/dof_layout.h"

#include <optional>

namespace multirate::internal {

/// One product with S: its input is a sum of columns, and its result is added to columns.
struct Product {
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
  SpatialMatrix(SparseMatrix matrix, std::shared_ptr<const DofLayout> test,
                std::shared_ptr<const DofLayout> trial);
  SpatialMatrix(const SpatialMatrix &) = delete;
  SpatialMatrix &operator=(const SpatialMatrix &) = delete;

  /// From a row for each local entry of `test`, with the local entries of `trial` as columns.
  static std::shared_ptr<const SpatialMatrix>
  from_local(SparseRows rows, const std::shared_ptr<const DofLayout> &test,
             const std::shared_ptr<const DofLayout> &trial);
  static std::shared_ptr<const SpatialMatrix>
  diagonal(const std::shared_ptr<const DofLayout> &layout, double value);

  /// A number that no other matrix of this process has. Earlier matrices have smaller ones.
  long id() const { return id_; }
  /// On all ranks.
  double n_entries() const { return matrix_.n_entries(); }
  bool empty() const { return n_entries() == 0; }
  /// Σ_j |S_ij| for each owned row.
  const std::vector<double> &row_sums() const { return row_sums_; }
  const SparseMatrix &entries() const { return matrix_; }
  /// Up to round-off, row by row.
  bool is_symmetric() const;
  /// Made at the first call. A symmetric matrix is its own transpose, and so shares its factors.
  std::shared_ptr<const SpatialMatrix> transposed() const;

  /// A copy in which some owned rows are empty.
  std::shared_ptr<const SpatialMatrix> without_rows(const std::vector<int> &rows) const;

  /// Sᵀ · other, where S has few entries.
  std::shared_ptr<const SpatialMatrix> transposed_times(const SpatialMatrix &other) const;

  /// Runs the products. `x` and `y` hold owned vectors as columns, one after the other.
  void add_products(const std::vector<Product> &products, const double *x, double *y) const;
  /// y += S x.
  void add_product(const double *x, double *y) const;

private:
  void run_products(const std::vector<Product> &products, const double *x, std::size_t stride,
                    double *y) const;
  template <int width>
  void run_products(const Product *products, const double *x, std::size_t stride, double *y) const;

  long id_;
  std::shared_ptr<const DofLayout> test_, trial_;
  SparseMatrix matrix_;
  std::vector<int> filled_rows_; ///< An interface term has few.
  std::vector<int> sources_;     ///< Where each column is in the input of run_products().
  std::vector<double> row_sums_;
  mutable std::optional<bool> symmetric_;
  mutable std::shared_ptr<const SpatialMatrix> transposed_;
};

} // namespace multirate::internal
