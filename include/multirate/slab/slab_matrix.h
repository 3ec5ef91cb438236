// The matrix of a slab, for inspection.
#pragma once

#include <multirate/base/deal_ii_classes.h>
#include <multirate/time/temporal_matrix.h>

#include <memory>
#include <vector>

namespace multirate {

namespace internal {
class SlabOperator;
} // namespace internal

/// A sum of blocks T ⊗ S, unscaled. Under MPI all ranks must make the same calls.
///
/// On each rank, the unknowns of S go by node and then by component. The nodes are those that the
/// field's region touches, in the order of Simulation::dof_handler().
class SlabMatrix {
public:
  /// deal.II's matrix for serial and parallel use, from `deal.II/lac/trilinos_sparse_matrix.h`.
  using Matrix = dealii::TrilinosWrappers::SparseMatrix;

  /// All terms between one test field and one trial field, or that field's rate.
  struct Block {
    int test;                ///< The Field::index of the test field.
    int trial;               ///< The Field::index of the trial field.
    TemporalMatrix temporal; ///< T. A cG field's known first value has no column.
  };

  /// The blocks that are not zero.
  const std::vector<Block> &blocks() const { return blocks_; }
  /// A copy of S for the block with this index, with the rows and columns of prescribed values.
  Matrix spatial(std::size_t block) const;
  /// The sum, with the identity in the rows and columns of prescribed values. On each rank the
  /// unknowns go by field, then by time, then as in S.
  Matrix assemble() const;

  /// @cond INTERNAL
  /// `owner` keeps alive what the matrix refers to.
  SlabMatrix(std::shared_ptr<const void> owner,
             std::shared_ptr<const internal::SlabOperator> matrix);
  /// @endcond

private:
  std::shared_ptr<const void> owner_;
  std::shared_ptr<const internal::SlabOperator> matrix_;
  std::vector<Block> blocks_;
};

} // namespace multirate
