#include <multirate/slab/slab_matrix.h>

#include "algebra/trilinos.h"
#include "slab/slab_shape.h"
#include "slab/stage.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace multirate {
namespace {

SlabMatrix::Matrix copy_of(const internal::SparseMatrix &matrix) {
  SlabMatrix::Matrix copy;
  copy.reinit(*internal::to_trilinos(matrix));
  return copy;
}

} // namespace

SlabMatrix::SlabMatrix(std::shared_ptr<const void> owner,
                       std::shared_ptr<const internal::SlabShape> shape)
    : owner_(std::move(owner)), shape_(std::move(shape)) {
  for (const auto &block : shape_->linear().matrix.blocks())
    blocks_.push_back({block.test, block.trial, block.temporal});
}

SlabMatrix::Matrix SlabMatrix::spatial(std::size_t block) const {
  return copy_of(shape_->linear().matrix.blocks().at(block).spatial->entries());
}

SlabMatrix::Matrix SlabMatrix::assemble() const {
  return copy_of(internal::assemble(shape_->linear().matrix));
}

} // namespace multirate
