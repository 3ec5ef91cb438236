// CHOLMOD's Cholesky factorisation, for the symmetric stages.
#include "algebra/factors/triangle.h"

#include <cholmod.h>

#include <algorithm>

namespace multirate::internal {
namespace {

class Cholmod {
public:
  Cholmod() { cholmod_l_start(&common_); }
  Cholmod(const Cholmod &) = delete;
  Cholmod &operator=(const Cholmod &) = delete;

  ~Cholmod() {
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  /// Whether the factor is of use.
  bool factorize(const SparseMatrix &matrix, bool dissect) {
    common_.print = 0;
    common_.nmethods = 1;
    common_.method[0].ordering = dissect ? CHOLMOD_METIS : CHOLMOD_AMD;
    common_.supernodal = CHOLMOD_SUPERNODAL;

    std::vector<SuiteSparse_long> starts{0};
    std::vector<SuiteSparse_long> rows;
    Vector values;
    for (int i = 0; i < matrix.n_rows(); ++i) {
      const auto [n, columns, row] = matrix.row(i);
      const auto upper = std::upper_bound(columns, columns + n, i) - columns;
      rows.insert(rows.end(), columns, columns + upper);
      values.insert(values.end(), row, row + upper);
      starts.push_back(static_cast<SuiteSparse_long>(rows.size()));
    }
    const std::size_t n = matrix.n_rows();
    cholmod_sparse triangle{
        n,       n, rows.size(),  starts.data(), rows.data(),    nullptr, values.data(),
        nullptr, 1, CHOLMOD_LONG, CHOLMOD_REAL,  CHOLMOD_DOUBLE, 1,       1};
    factor_ = cholmod_l_analyze(&triangle, &common_);
    if (factor_ != nullptr) {
      // The factor, and its copy in single precision.
      require_memory(matrix.rows().ranks,
                     8 * static_cast<double>(factor_->xsize) + 5 * common_.lnz);
      cholmod_l_factorize(&triangle, factor_, &common_);
    }
    if (common_.status < CHOLMOD_OK)
      throw MemoryError();
    return common_.status == CHOLMOD_OK &&
           cholmod_l_rcond(factor_, &common_) > least_pivot_ratio_to_round;
  }

  std::unique_ptr<Inverse> inverse() const {
    // A supernode is a dense block of neighbouring columns that share their rows.
    const auto *first_columns = static_cast<const long *>(factor_->super);
    const auto *first_rows = static_cast<const long *>(factor_->pi);
    const auto *first_values = static_cast<const long *>(factor_->px);
    const auto column = [&](int j) -> Triangle::Column {
      const long node =
          std::upper_bound(first_columns, first_columns + factor_->nsuper, j) - first_columns - 1;
      const long height = first_rows[node + 1] - first_rows[node];
      const long k = j - first_columns[node];
      return {static_cast<const long *>(factor_->s) + first_rows[node] + k,
              static_cast<const double *>(factor_->x) + first_values[node] + k * height + k,
              height - k};
    };
    const auto lower = std::make_shared<Triangle>(static_cast<int>(factor_->n), column);
    const auto *permutation = static_cast<const long *>(factor_->Perm);
    const std::vector<long> order(permutation, permutation + factor_->n);
    return from_triangles(lower, lower, order, order);
  }

private:
  cholmod_common common_{};
  cholmod_factor *factor_ = nullptr;
};

} // namespace

std::unique_ptr<Inverse> cholmod(const SparseMatrix &matrix, bool dissect) {
  Cholmod factorization;
  return factorization.factorize(matrix, dissect) ? factorization.inverse() : nullptr;
}

} // namespace multirate::internal
