// ML's algebraic multigrid inside GMRES, in place of a factorisation.
#include "algebra/gmres.h"
#include "algebra/inverse.h"
#include "algebra/trilinos.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace multirate::internal {
namespace {

/// The outer iteration gains about as much per sweep, so more digits here would be wasted.
constexpr double inner_reduction = 1e-3;
constexpr int most_inner_iterations = 60;

class Multigrid : public Inverse {
public:
  Multigrid(const SparseMatrix &matrix, bool symmetric, int block_size,
            const std::vector<Vector> &modes, bool one_cycle)
      : one_cycle_(one_cycle), matrix_(to_trilinos(matrix)), ranks_(matrix.rows().ranks),
        ones_(matrix_->NumMyRows(), 1) {
    // ML crashes if it cannot allocate.
    require_memory(ranks_, 25.0 * matrix_->NumMyNonzeros());
    for (const Vector &mode : modes)
      modes_.insert(modes_.end(), mode.begin(), mode.end());
    modes_.push_back(0); // ML refuses a null pointer, even on a rank without rows
    Teuchos::ParameterList options;
    ML_Epetra::SetDefaults(symmetric ? "SA" : "NSSA", options);
    options.set("ML output", 0);
    options.set("initialize random seed", true);
    options.set("PDE equations", block_size);
    options.set("null space: type", "pre-computed");
    options.set("null space: dimension", static_cast<int>(modes.size()));
    options.set("null space: vectors", modes_.data());
    options.set("aggregation: type", "Uncoupled");
    options.set("coarse: max size", 1000);
    options.set("coarse: type", "Amesos-KLU");
    options.set("smoother: pre or post", "both");
    options.set("smoother: type", symmetric ? "Chebyshev" : "ILU");
    options.set("smoother: sweeps", symmetric ? 2 : 1);
    if (!symmetric) {
      options.set("energy minimization: enable", false);
      options.set("aggregation: damping factor", 0.0);
      options.set("prec type", "MGV");
      options.set("smoother: ifpack overlap", 1);
      options.set("smoother: damping factor", 1.0);
    }
    cycle_ = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix_, options);
  }

  int solve(Vector &x) override {
    const auto multiply = through([&](auto &in, auto &out) { matrix_->Multiply(false, in, out); });
    const auto cycle = through([&](auto &in, auto &out) { cycle_->ApplyInverse(in, out); });
    const Vector b = std::exchange(x, Vector(x.size()));
    if (one_cycle_) {
      cycle(b, x);
      return 1;
    }
    return gmres({multiply, cycle, ones_, ranks_}, b, x,
                 inner_reduction * weighted_norm(b, ones_, ranks_), most_inner_iterations);
  }

  double bytes() const override {
    return 20.0 * static_cast<double>(matrix_->NumGlobalNonzeros64());
  }

private:
  template <typename Operation>
  LinearMap through(const Operation &operation) const {
    return [this, operation](const Vector &in, Vector &out) {
      Epetra_Vector source(matrix_->RowMap());
      Epetra_Vector result(matrix_->RowMap());
      std::copy(in.begin(), in.end(), source.Values());
      operation(source, result);
      out.assign(result.Values(), result.Values() + in.size());
    };
  }

  bool one_cycle_;
  std::shared_ptr<Epetra_CrsMatrix> matrix_;
  Communicator ranks_;
  Vector ones_, modes_;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle_;
};

} // namespace

std::unique_ptr<Inverse> multigrid(const SparseMatrix &matrix, bool symmetric, int block_size,
                                   const std::vector<Vector> &modes, bool one_cycle) {
  return std::make_unique<Multigrid>(matrix, symmetric, block_size, modes, one_cycle);
}

} // namespace multirate::internal
