#include "algebra/trilinos.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

#include <stdexcept>

namespace multirate::internal {
namespace {

void check(int status) {
  if (status < 0)
    throw std::runtime_error("Trilinos could not build a matrix (error " + std::to_string(status) +
                             ").");
}

Epetra_Map map_of(const Partition &partition) {
  return {-1, partition.n_owned(), 0, Epetra_MpiComm(partition.ranks.handle())};
}

} // namespace

std::shared_ptr<Epetra_CrsMatrix> to_trilinos(const SparseMatrix &matrix) {
  std::vector<int> lengths(matrix.n_rows() + 1);
  for (int i = 0; i < matrix.n_rows(); ++i)
    lengths[i] = matrix.row(i).size;
  const Epetra_Map range = map_of(matrix.rows());
  auto copy = std::make_shared<Epetra_CrsMatrix>(Copy, range, lengths.data(), true);
  std::vector<int> columns;
  for (int i = 0; i < matrix.n_rows(); ++i)
    if (const SparseMatrix::Row row = matrix.row(i); row.size > 0) {
      columns.resize(row.size);
      for (int k = 0; k < row.size; ++k)
        columns[k] = matrix.used_columns()[row.columns[k]];
      check(copy->InsertGlobalValues(range.GID(i), row.size, row.values, columns.data()));
    }
  check(copy->FillComplete(map_of(matrix.columns()), range));
  return copy;
}

} // namespace multirate::internal
