// A sparse matrix while it is being built, and its way into Trilinos.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

class Epetra_CrsMatrix;
class Epetra_Map;

namespace multirate::internal {

/// This rank's rows in compressed form, with global column indices.
struct SparseRows {
  std::vector<std::size_t> starts{0};
  std::vector<int> columns;
  std::vector<double> values;

  int n_rows() const { return static_cast<int>(starts.size()) - 1; }
  int length(int row) const { return static_cast<int>(starts[row + 1] - starts[row]); }
  void drop_zeros();
};

/// Row i of `rows` is row `held.GID(i)` of the matrix. Rows that other ranks own are added there.
std::unique_ptr<Epetra_CrsMatrix> make_matrix(SparseRows rows, const Epetra_Map &held,
                                              const Epetra_Map &range, const Epetra_Map &domain);

} // namespace multirate::internal
