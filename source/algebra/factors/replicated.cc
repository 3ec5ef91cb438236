// A factorisation that every rank makes and keeps for itself.
#include "algebra/inverse.h"

namespace multirate::internal {
namespace {

SparseMatrix whole(const SparseMatrix &matrix) {
  Vector own; // for each row its size, and then each column with its value
  for (int i = 0; i < matrix.n_rows(); ++i) {
    const auto [n, columns, values] = matrix.row(i);
    own.push_back(n);
    for (int k = 0; k < n; ++k)
      own.insert(own.end(), {1.0 * matrix.used_columns()[columns[k]], values[k]});
  }
  const Vector all = matrix.rows().ranks.concatenate(own);
  SparseRows rows;
  for (auto next = all.begin(); next != all.end(); rows.end_row())
    for (int n = static_cast<int>(*next++); n > 0; --n) {
      rows.columns.push_back(static_cast<int>(*next++));
      rows.values.push_back(*next++);
    }
  const Partition alone(Communicator(MPI_COMM_SELF), rows.n_rows());
  return {std::move(rows), alone, alone};
}

class Replicated : public Inverse {
public:
  Replicated(Partition rows, std::unique_ptr<Inverse> serial)
      : rows_(std::move(rows)), serial_(std::move(serial)),
        bytes_(rows_.ranks.sum(serial_->bytes())) {}

  int solve(Vector &x) override { return solve_together({&x}); }

  int solve_together(const std::vector<Vector *> &vectors) override {
    for (Vector *x : vectors)
      *x = rows_.ranks.concatenate(*x);
    serial_->solve_together(vectors);
    for (Vector *x : vectors) {
      x->erase(x->begin(), x->begin() + rows_.first());
      x->resize(rows_.n_owned());
    }
    return 0;
  }

  double bytes() const override { return bytes_; }

private:
  Partition rows_;
  std::unique_ptr<Inverse> serial_;
  double bytes_;
};

} // namespace

std::unique_ptr<Inverse> cholmod_on_each_rank(const SparseMatrix &matrix, bool dissect) {
  const SparseMatrix copy = whole(matrix);
  std::unique_ptr<Inverse> serial;
  matrix.rows().ranks.together([&] {
    try {
      serial = cholmod(copy, dissect);
    } catch (const MemoryError &) { // a factor that the ranks share may still fit
    }
  });
  if (matrix.rows().ranks.any(!serial))
    return nullptr;
  return std::make_unique<Replicated>(matrix.rows(), std::move(serial));
}

std::unique_ptr<Inverse> umfpack_on_each_rank(const SparseMatrix &matrix) {
  // All ranks have the same small matrix, so all come to the same error.
  return std::make_unique<Replicated>(matrix.rows(), umfpack(whole(matrix), false, true));
}

} // namespace multirate::internal
