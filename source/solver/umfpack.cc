// UMFPACK, called directly: on an equilibrated matrix it needs no iterative refinement, which
// deal.II's wrapper cannot turn off.
#include "solver/inverse.h"

#include <Epetra_CrsMatrix.h>
#include <umfpack.h>

namespace multirate::internal {
namespace {

class Umfpack : public Inverse {
public:
  Umfpack(const Epetra_CrsMatrix &matrix, bool dissect)
      : indices_(matrix.NumMyRows()), work_(indices_.size()), solution_(indices_.size()) {
    umfpack_dl_defaults(control_.data());
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control_[UMFPACK_ORDERING] = dissect ? UMFPACK_ORDERING_METIS : UMFPACK_ORDERING_AMD;
    control_[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    control_[UMFPACK_IRSTEP] = 0;

    // UMFPACK reads our rows as columns, so it factorises the transpose.
    int *row_starts = nullptr;
    int *columns = nullptr;
    double *values = nullptr;
    matrix.ExtractCrsDataPointers(row_starts, columns, values);
    const SuiteSparse_long n = matrix.NumMyRows();
    const std::vector<SuiteSparse_long> starts(row_starts, row_starts + n + 1);
    const std::vector<SuiteSparse_long> rows(columns, columns + starts.back());
    std::array<double, UMFPACK_INFO> info{};
    void *symbolic = nullptr;
    void *numeric = nullptr;
    auto status = umfpack_dl_symbolic(n, n, starts.data(), rows.data(), values, &symbolic,
                                      control_.data(), info.data());
    if (status == UMFPACK_OK)
      status = umfpack_dl_numeric(starts.data(), rows.data(), values, symbolic, &numeric,
                                  control_.data(), info.data());
    umfpack_dl_free_symbolic(&symbolic);
    numeric_.reset(numeric);
    if (status == UMFPACK_ERROR_out_of_memory)
      throw SolverError("the factorisation ran out of memory. Set Solver/Type to block or amg");
    if (status < 0)
      throw SolverError("UMFPACK failed with status " + std::to_string(status));
    if (!(info[UMFPACK_RCOND] > least_pivot_ratio))
      throw SingularError();
    bytes_ = info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT];
  }

  int solve(Vector &x) override {
    umfpack_dl_wsolve(UMFPACK_At, nullptr, nullptr, nullptr, solution_.data(), x.data(),
                      numeric_.get(), control_.data(), nullptr, indices_.data(), work_.data());
    x.swap(solution_);
    return 0;
  }

  double bytes() const override { return bytes_; }

private:
  struct Free {
    void operator()(void *numeric) const { umfpack_dl_free_numeric(&numeric); }
  };

  std::array<double, UMFPACK_CONTROL> control_{};
  std::unique_ptr<void, Free> numeric_;
  std::vector<SuiteSparse_long> indices_;
  Vector work_, solution_;
  double bytes_ = 0;
};

} // namespace

std::unique_ptr<Inverse> umfpack(const Epetra_CrsMatrix &matrix, bool dissect) {
  return std::make_unique<Umfpack>(matrix, dissect);
}

} // namespace multirate::internal
