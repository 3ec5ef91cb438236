// The fields that a residual, a goal or an output uses, at the quadrature points.
#pragma once

#include "discrete/discretization.h"
#include "space/patch_values.h"
#include "space/point_records.h"

namespace multirate::internal {

template <int dim>
SpaceView<dim> view_of(const Discretization<dim> &discrete, const Operand &operand) {
  return {discrete.space(operand.field), operand.far, operand.part};
}

/// The slots of the operands follow each other.
template <int dim>
class OperandValues {
public:
  /// Collective. `state` holds an owned vector for each operand.
  OperandValues(const Discretization<dim> &discrete, const std::vector<Operand> &operands,
                const Columns &state)
      : operands_(operands), records_(discrete.records()), history_(state.history),
        is_from_rest_(discrete.description().rest) {
    for (std::size_t i = 0; i < operands.size(); ++i) {
      const SpaceView<dim> &space = spaces_.emplace_back(view_of(discrete, operands[i]));
      const bool is_zero =
          operands[i].rest >= 0 && !discrete.system().ranks.any(state[i] != nullptr);
      locals_.push_back(is_zero ? std::vector<double>() : space->layout()->spread(state[i]));
      starts_.push_back(starts_.back() + space.n_slots());
    }
  }

  const SpaceView<dim> &space(std::size_t operand) const { return spaces_[operand]; }
  int first_slot(std::size_t operand) const { return starts_[operand]; }
  int n_slots() const { return starts_.back(); }

  bool lives_on(std::size_t operand, const Patch<dim> &patch) const {
    return spaces_[operand]->domain().contains(
        patch[spaces_[operand].side(patch)].cell->active_cell_index());
  }

  /// The place of point q, with the history there. Valid until this thread's next call.
  Place place(const PatchValues<dim> &values, int q, double t, bool fits = true) const {
    Place at = values.place(q, t);
    at.is_from_rest = is_from_rest_;
    if (records_ != nullptr && history_ != nullptr)
      at.history =
          fits ? records_->fitted(history_, values, q) : records_->nearest(history_, values, q);
    return at;
  }

  /// Writes all slots at point q.
  void evaluate(PatchValues<dim> &values, int q, Slots slots) const {
    for (std::size_t i = 0; i < spaces_.size(); ++i)
      if (locals_[i].empty() || (operands_[i].optional && !lives_on(i, values.patch())))
        std::fill(slots.data + starts_[i], slots.data + starts_[i + 1], 0);
      else
        values.evaluate(spaces_[i], locals_[i].data(), q, slots.from(starts_[i]));
  }

private:
  const std::vector<Operand> &operands_;
  const PointRecords<dim> *records_;
  const double *history_;
  bool is_from_rest_;
  std::vector<SpaceView<dim>> spaces_;
  std::vector<std::vector<double>> locals_;
  std::vector<int> starts_{0};
};

} // namespace multirate::internal
