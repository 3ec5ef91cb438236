#include "space/sparse_rows.h"

#include <Epetra_Comm.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Export.h>
#include <Epetra_Map.h>

#include <stdexcept>

namespace multirate::internal {
namespace {

void check(int status) {
  if (status < 0)
    throw std::runtime_error("Trilinos could not build a matrix (error " + std::to_string(status) +
                             ").");
}

void insert(const SparseRows &rows, int row, int global_row, Epetra_CrsMatrix &matrix) {
  if (rows.length(row) > 0)
    check(matrix.InsertGlobalValues(global_row, rows.length(row), &rows.values[rows.starts[row]],
                                    &rows.columns[rows.starts[row]]));
}

/// What the other ranks hold of this rank's rows.
SparseRows receive(const SparseRows &rows, const Epetra_Map &held, const Epetra_Map &range,
                   const Epetra_Map &domain) {
  Epetra_CrsMatrix foreign(Copy, held, 0);
  for (int row = 0; row < rows.n_rows(); ++row)
    if (!range.MyGID(held.GID(row)))
      insert(rows, row, held.GID(row), foreign);
  check(foreign.FillComplete(domain, range));
  Epetra_CrsMatrix arrived(Copy, range, 0);
  check(arrived.Export(foreign, Epetra_Export(held, range), Add));

  SparseRows result;
  for (int row = 0; row < range.NumMyElements(); ++row) {
    int n = 0;
    double *values = nullptr;
    int *columns = nullptr;
    if (arrived.NumGlobalEntries(range.GID(row)) > 0)
      check(arrived.ExtractGlobalRowView(range.GID(row), n, values, columns));
    result.columns.insert(result.columns.end(), columns, columns + n);
    result.values.insert(result.values.end(), values, values + n);
    result.starts.push_back(result.columns.size());
  }
  return result;
}

} // namespace

void SparseRows::drop_zeros() {
  std::size_t kept = 0;
  std::size_t k = 0;
  for (int row = 0; row < n_rows(); ++row) {
    for (; k < starts[row + 1]; ++k)
      if (values[k] != 0) {
        columns[kept] = columns[k];
        values[kept++] = values[k];
      }
    starts[row + 1] = kept;
  }
  columns.resize(kept);
  values.resize(kept);
}

std::unique_ptr<Epetra_CrsMatrix> make_matrix(SparseRows rows, const Epetra_Map &held,
                                              const Epetra_Map &range, const Epetra_Map &domain) {
  const SparseRows received =
      range.Comm().NumProc() > 1 ? receive(rows, held, range, domain) : SparseRows();
  std::vector<int> lengths(range.NumMyElements() + 1);
  for (int row = 0; row < received.n_rows(); ++row)
    lengths[row] = received.length(row);
  for (int row = 0; row < rows.n_rows(); ++row)
    if (range.MyGID(held.GID(row)))
      lengths[range.LID(held.GID(row))] += rows.length(row);

  auto matrix = std::make_unique<Epetra_CrsMatrix>(Copy, range, lengths.data(), true);
  for (int row = 0; row < rows.n_rows(); ++row)
    if (range.MyGID(held.GID(row)))
      insert(rows, row, held.GID(row), *matrix);
  for (int row = 0; row < received.n_rows(); ++row)
    insert(received, row, range.GID(row), *matrix);
  rows = SparseRows(); // before Trilinos needs room to pack its copy
  check(matrix->FillComplete(domain, range));
  return matrix;
}

} // namespace multirate::internal
