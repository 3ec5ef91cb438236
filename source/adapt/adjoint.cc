#include "adapt/adjoint.h"

namespace multirate::internal {

Objective objective_of(int goal, int n_slabs) {
  return [=](const SlabValues &values, GoalGradient *gradient) {
    const int index = values.slab.index;
    return index < 0 ? 0 : integrate_goal(goal, values, index + 1 == n_slabs, gradient);
  };
}

Adjoint::Adjoint(SlabSequence &slabs, Objective objective, SolverContext &context, double tolerance)
    : slabs_(slabs), objective_(std::move(objective)), solver_(slabs, context, memory_, tolerance),
      carried_(Layout(slabs.system()).size()) {}

Vector Adjoint::step_back(const SlabValues &values) {
  const Slab &slab = values.slab;
  const Layout &layout = slab.layout();
  GoalGradient gradient{Vector(layout.size()), Vector(carried_.size())};
  objective_(values, &gradient);
  by_unknowns_ = std::move(gradient.unknowns);
  for (int field = 0; field < layout.n_fields(); ++field)
    add_scaled(layout.length(field), -1, carried_.data() + slab.shape->state_layout().start(field),
               by_unknowns_.data() + layout.start(field, layout.n_columns(field) - 1));
  Vector b = by_unknowns_;
  layout.clear_fixed(b);

  linearize(values);
  Vector z = solver_.solve_transposed(slab, slope_->matrix, b);
  carried_.assign(carried_.size(), 0);
  carry_back_->add_product(z, carried_);
  add_scaled(-1, gradient.start, carried_);
  return z;
}

Vector Adjoint::by_prescribed_values(const Vector &z) const {
  Vector result(z.size());
  slope_->matrix.transposed().add_product(z, result);
  std::transform(by_unknowns_.begin(), by_unknowns_.end(), result.begin(), result.begin(),
                 std::minus<>());
  return result;
}

/// For a linear problem the result depends on the slab's shape alone.
void Adjoint::linearize(const SlabValues &values) {
  if (values.slab.shape == shape_ && slabs_.system().nonlinear_terms.empty())
    return;
  if (values.slab.shape != shape_)
    terms_.emplace(*(shape_ = values.slab.shape));
  slope_ = terms_->linearize(values);
  carry_back_ = slope_->carry.transposed();
}

} // namespace multirate::internal
