// The matrix of a slab, for inspection.
#pragma once

#include <multirate/time/temporal_matrix.h>

#include <functional>
#include <memory>
#include <vector>

class Epetra_CrsMatrix;

namespace multirate {

/// The sum of T ⊗ S over the linear terms, unscaled. It is valid while its Simulation lives.
struct SlabMatrix {
  /// All terms between one test field and one trial field, or that field's rate.
  struct Block {
    int test;                        ///< The Field::index of the test field.
    int trial;                       ///< The Field::index of the trial field.
    TemporalMatrix temporal;         ///< T. A cG field's known first value has no column.
    const Epetra_CrsMatrix *spatial; ///< S, with the rows and columns of prescribed values.
  };

  std::vector<Block> blocks; ///< The terms.

  /// Assembles the sum, with the identity in the rows and columns of prescribed values. On each
  /// rank the unknowns go by field, then by time, then by node, then by component.
  std::function<std::shared_ptr<Epetra_CrsMatrix>()> assemble;
};

} // namespace multirate
