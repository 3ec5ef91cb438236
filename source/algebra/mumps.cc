// MUMPS through Amesos, for factorisations on several ranks.
#include "algebra/inverse.h"
#include "algebra/trilinos.h"

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>

namespace multirate::internal {
namespace {

class Mumps : public Inverse {
public:
  Mumps(const SparseMatrix &matrix, const Communicator &ranks)
      : matrix_(to_trilinos(matrix)), b_(matrix_->RowMap()), x_(b_),
        problem_(matrix_.get(), &x_, &b_), solver_(Amesos().Create("Amesos_Mumps", problem_)) {
    Teuchos::ParameterList options;
    options.set("OutputLevel", 0);
    options.set("MaxProcs", ranks.size());
    for (const char *stream : {"ICNTL(1)", "ICNTL(2)", "ICNTL(3)"})
      options.sublist("mumps").set(stream, -1);
    options.sublist("mumps").set("ICNTL(14)", 200); // percent of spare room, for pivoting
    solver_->SetParameters(options);
    if (ranks.any(solver_->SymbolicFactorization() != 0) ||
        ranks.any(solver_->NumericFactorization() != 0))
      throw SharedFactorError("MUMPS could not factorise the matrix. It is singular, or too large");
  }

  int solve(Vector &x) override {
    std::copy(x.begin(), x.end(), b_.Values());
    solver_->Solve();
    std::copy_n(x_.Values(), x.size(), x.begin());
    return 0;
  }

  double bytes() const override {
    return 100.0 * static_cast<double>(matrix_->NumGlobalNonzeros64());
  }

private:
  std::shared_ptr<Epetra_CrsMatrix> matrix_;
  Epetra_Vector b_, x_;
  Epetra_LinearProblem problem_;
  std::unique_ptr<Amesos_BaseSolver> solver_;
};

} // namespace

bool has_mumps() { return Amesos().Query("Amesos_Mumps"); }

std::unique_ptr<Inverse> mumps(const SparseMatrix &matrix) {
  if (!has_mumps())
    throw SharedFactorError("this build lacks MUMPS, so several ranks cannot factorise");
  return std::make_unique<Mumps>(matrix, matrix.rows().ranks);
}

} // namespace multirate::internal
