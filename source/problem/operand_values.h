// The fields that a residual or a goal uses, at the quadrature points.
#pragma once

#include "problem/discretization.h"
#include "space/patch_values.h"

namespace multirate::internal {

/// The slots of the operands follow each other.
template <int dim>
class OperandValues {
public:
  /// Collective. `state` holds an owned vector for each operand.
  OperandValues(const Discretization<dim> &discrete, const std::vector<Operand> &operands,
                const Columns &state) {
    for (std::size_t i = 0; i < operands.size(); ++i) {
      const FieldSpace<dim> &space = discrete.space(operands[i].field);
      spaces_.push_back(&space);
      locals_.push_back(space.layout()->spread(state[i]));
      starts_.push_back(starts_.back() + space.n_components() * (dim + 1));
    }
  }

  const FieldSpace<dim> &space(std::size_t operand) const { return *spaces_[operand]; }
  int first_slot(std::size_t operand) const { return starts_[operand]; }
  int n_slots() const { return starts_.back(); }

  /// Writes all slots at point q.
  void evaluate(PatchValues<dim> &values, int q, double *slots) const {
    for (std::size_t i = 0; i < spaces_.size(); ++i)
      values.evaluate(*spaces_[i], locals_[i].data(), q, slots + starts_[i]);
  }

private:
  std::vector<const FieldSpace<dim> *> spaces_;
  std::vector<std::vector<double>> locals_;
  std::vector<int> starts_{0};
};

} // namespace multirate::internal
