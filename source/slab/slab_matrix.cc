#include <multirate/slab/slab_matrix.h>

#include "slab/slab_shape.h"
#include "slab/stage.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace multirate {
namespace {

dealii::IndexSet owned_indices(const internal::Partition &partition) {
  dealii::IndexSet owned(partition.n_global());
  owned.add_range(partition.first(), partition.first() + partition.n_owned());
  return owned;
}

SlabMatrix::Matrix copy_of(const internal::SparseMatrix &matrix) {
  std::vector<unsigned int> lengths(matrix.n_rows());
  for (int i = 0; i < matrix.n_rows(); ++i)
    lengths[i] = matrix.row(i).size;
  SlabMatrix::Matrix copy(owned_indices(matrix.rows()), owned_indices(matrix.columns()),
                          matrix.rows().ranks.handle(), lengths);
  std::vector<SlabMatrix::Matrix::size_type> columns;
  for (int i = 0; i < matrix.n_rows(); ++i)
    if (const internal::SparseMatrix::Row row = matrix.row(i); row.size > 0) {
      columns.resize(row.size);
      for (int k = 0; k < row.size; ++k)
        columns[k] = matrix.used_columns()[row.columns[k]];
      copy.set(matrix.rows().first() + i, row.size, columns.data(), row.values, false);
    }
  copy.compress(dealii::VectorOperation::insert);
  return copy;
}

} // namespace

SlabMatrix::SlabMatrix(std::shared_ptr<const void> owner,
                       std::shared_ptr<const internal::SlabOperator> matrix)
    : owner_(std::move(owner)), matrix_(std::move(matrix)) {
  for (const auto &block : matrix_->blocks())
    blocks_.push_back({block.test, block.trial, block.temporal});
}

SlabMatrix::Matrix SlabMatrix::spatial(std::size_t block) const {
  return copy_of(matrix_->blocks().at(block).spatial->entries());
}

SlabMatrix::Matrix SlabMatrix::assemble() const { return copy_of(internal::assemble(*matrix_)); }

} // namespace multirate
