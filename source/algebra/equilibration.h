// Scales the rows and columns of a matrix, so that a factorisation does not feel their units.
#pragma once

#include "algebra/sparse_matrix.h"
#include "algebra/vector.h"

namespace multirate::internal {

/// The factors of the owned rows and columns.
struct Scaling {
  Vector rows, columns;
};

/// Brings the largest entry of each row and each column near 1. `groups` has a number from 0 for
/// each owned column: those of a group have one unit. A symmetric matrix stays so. Throws a
/// SingularError if a row or a column is empty.
Scaling equilibrate(SparseMatrix &matrix, const std::vector<int> &groups, bool symmetric);

} // namespace multirate::internal
