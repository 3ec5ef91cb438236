// The one way into Epetra, which ML, Amesos and deal.II's matrices need.
#pragma once

#include "algebra/sparse_matrix.h"

#include <memory>

class Epetra_CrsMatrix;

namespace multirate::internal {

/// A copy. Collective.
std::shared_ptr<Epetra_CrsMatrix> to_trilinos(const SparseMatrix &matrix);

} // namespace multirate::internal
