// The matrices in time between any two clocks: section 2.2 of Roth et al. (2024).
#pragma once

#include <multirate/time/temporal_basis.h>

#include <vector>

namespace multirate {

/// A small sparse matrix.
class TemporalMatrix {
public:
  /// A stored number.
  struct Entry {
    int row;      ///< Its row.
    int column;   ///< Its column.
    double value; ///< Its value.
  };

  /// Entries at one position add up. Those that cancel to round-off are not stored.
  TemporalMatrix(int n_rows, int n_columns, std::vector<Entry> entries = {});

  /// The number of rows.
  int n_rows() const { return n_rows_; }
  /// The number of columns.
  int n_columns() const { return n_columns_; }
  /// The stored entries, by row and then by column.
  const std::vector<Entry> &entries() const { return entries_; }
  /// The value at a position.
  double operator()(int row, int column) const;

  /// The transpose.
  TemporalMatrix transposed() const;
  /// The product.
  TemporalMatrix operator*(const TemporalMatrix &right) const;

private:
  int n_rows_, n_columns_;
  std::vector<Entry> entries_;
};

/// R with φ_i = Σ_j R_ij ψ_j, which writes the coarse basis φ in the fine basis ψ. The fine basis
/// must contain the coarse one.
TemporalMatrix restriction_matrix(const TemporalBasis &coarse, const TemporalBasis &fine);

/// M_ij = ∫ φ_i ψ_j dt, for test functions φ and trial functions ψ on any two clocks.
TemporalMatrix mass_matrix(const TemporalBasis &test, const TemporalBasis &trial);

/// D_ij = ∫ φ_i ∂t ψ_j dt + Σ_m φ_i(t_m+) [ψ_j]_m. The jumps include the one at the start, from
/// zero: the value before the start belongs to the right-hand side.
TemporalMatrix derivative_matrix(const TemporalBasis &test, const TemporalBasis &trial);

} // namespace multirate
