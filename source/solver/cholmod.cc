// CHOLMOD's Cholesky factorisation, for the symmetric stages.
#include "solver/inverse.h"

#include <Epetra_CrsMatrix.h>
#include <cholmod.h>

namespace multirate::internal {
namespace {

class Cholmod : public Inverse {
public:
  Cholmod() { cholmod_l_start(&common_); }
  Cholmod(const Cholmod &) = delete;
  Cholmod &operator=(const Cholmod &) = delete;

  ~Cholmod() override {
    for (cholmod_dense **dense : {&solution_, &work_, &more_work_})
      cholmod_l_free_dense(dense, &common_);
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  /// Whether the matrix is positive definite.
  bool factorize(const Epetra_CrsMatrix &matrix, bool dissect) {
    common_.print = 0;
    common_.nmethods = 1;
    common_.method[0].ordering = dissect ? CHOLMOD_METIS : CHOLMOD_AMD;
    common_.final_ll = 1;
    common_.supernodal_switch = 100;

    std::vector<SuiteSparse_long> starts{0};
    std::vector<SuiteSparse_long> rows;
    Vector values;
    for (int i = 0; i < matrix.NumMyRows(); ++i) {
      int n = 0;
      double *row = nullptr;
      int *columns = nullptr;
      matrix.ExtractMyRowView(i, n, row, columns);
      const auto upper = std::upper_bound(columns, columns + n, i) - columns;
      rows.insert(rows.end(), columns, columns + upper);
      values.insert(values.end(), row, row + upper);
      starts.push_back(static_cast<SuiteSparse_long>(rows.size()));
    }
    const std::size_t n = matrix.NumMyRows();
    cholmod_sparse triangle{
        n,       n, rows.size(),  starts.data(), rows.data(),    nullptr, values.data(),
        nullptr, 1, CHOLMOD_LONG, CHOLMOD_REAL,  CHOLMOD_DOUBLE, 1,       1};
    factor_ = cholmod_l_analyze(&triangle, &common_);
    if (factor_ != nullptr)
      cholmod_l_factorize(&triangle, factor_, &common_);
    if (common_.status < CHOLMOD_OK)
      throw SolverError("the factorisation ran out of memory. Set Solver/Type to amg");
    return common_.status == CHOLMOD_OK && cholmod_l_rcond(factor_, &common_) > least_pivot_ratio;
  }

  int solve(Vector &x) override {
    cholmod_dense b{x.size(), 1,       x.size(),     x.size(),
                    x.data(), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    if (cholmod_l_solve2(CHOLMOD_A, factor_, &b, nullptr, &solution_, nullptr, &work_, &more_work_,
                         &common_) == 0)
      throw std::bad_alloc();
    std::copy_n(static_cast<const double *>(solution_->x), x.size(), x.begin());
    return 0;
  }

  double bytes() const override { return static_cast<double>(common_.memory_inuse); }

private:
  cholmod_common common_{};
  cholmod_factor *factor_ = nullptr;
  cholmod_dense *solution_ = nullptr, *work_ = nullptr, *more_work_ = nullptr;
};

} // namespace

std::unique_ptr<Inverse> cholmod(const Epetra_CrsMatrix &matrix, bool dissect) {
  auto result = std::make_unique<Cholmod>();
  return result->factorize(matrix, dissect) ? std::move(result) : nullptr;
}

} // namespace multirate::internal
