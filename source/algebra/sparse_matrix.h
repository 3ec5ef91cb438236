// A distributed sparse matrix in compressed rows.
#pragma once

#include "algebra/partition.h"

namespace multirate::internal {

/// Rows while they are being built, with global column indices.
struct SparseRows {
  std::vector<int> starts{0};
  std::vector<int> columns;
  std::vector<double> values;

  int n_rows() const { return static_cast<int>(starts.size()) - 1; }
  void end_row() { starts.push_back(static_cast<int>(columns.size())); }
  /// Appends a row whose entries come in any order, and add up where they repeat a column.
  void append(std::vector<std::pair<int, double>> &entries);
  void drop_zeros();
};

/// Unless noted, every method that takes or gives a vector is collective.
class SparseMatrix {
public:
  /// `owned` holds this rank's rows, each sorted.
  SparseMatrix(SparseRows owned, const Partition &rows, const Partition &columns);
  /// Row i of `held` adds to the row `global_rows[i]`, whichever rank owns it.
  static SparseMatrix sum_of(SparseRows held, const std::vector<int> &global_rows,
                             const Partition &rows, const Partition &columns);

  /// A row, with indices into used_columns().
  struct Row {
    int size;
    const int *columns;
    const double *values;
  };
  Row row(int index) const {
    const int start = data_.starts[index];
    return {data_.starts[index + 1] - start, data_.columns.data() + start,
            data_.values.data() + start};
  }
  /// All rows, with indices into used_columns().
  const SparseRows &compressed() const { return data_; }
  /// The global index of each column in which this rank has an entry, rising.
  const std::vector<int> &used_columns() const { return used_; }
  /// The entries of `n` owned vectors in these columns.
  std::vector<double> at_columns(const double *x, int n = 1) const { return ghosts_.gather(x, n); }

  const Partition &rows() const { return rows_; }
  const Partition &columns() const { return columns_; }
  int n_rows() const { return data_.n_rows(); }
  /// On this rank, and on all.
  int n_own_entries() const { return data_.starts.back(); }
  double n_entries() const { return n_entries_; }

  std::vector<double> times(const double *x) const;
  std::vector<double> transposed_times(const double *x) const;
  SparseMatrix transposed() const;

  /// The largest absolute entry of each owned row, and of each owned column.
  std::vector<double> row_maxima() const;
  std::vector<double> column_maxima() const;
  /// Multiplies each row and each column by its factor.
  void scale(const std::vector<double> &of_rows, const std::vector<double> &of_columns);
  /// Of the owned rows. Not collective.
  std::vector<double> diagonal() const;
  bool has_zero_on_diagonal() const;

private:
  Partition rows_, columns_;
  SparseRows data_;
  std::vector<int> used_;
  GhostExchange ghosts_;
  double n_entries_;
};

} // namespace multirate::internal
