#include "solver/first_guess.h"

#include "algebra/gmres.h"

namespace multirate::internal {

Vector unchanged(const Slab &slab, const Vector &start) {
  const Layout &layout = slab.layout();
  Vector x(layout.size());
  for (int field = 0; field < layout.n_fields(); ++field)
    for (int column = 0; column < layout.n_columns(field); ++column)
      std::copy_n(start.data() + slab.shape->state_layout().start(field), layout.length(field),
                  x.data() + layout.start(field, column));
  return x;
}

void Trend::extend(const Slab &slab, Vector &x) const {
  const Layout &layout = slab.layout();
  for (int field = 0; field < layout.n_fields() && holds_; ++field) {
    const TemporalBasis &basis = slab.shape->trial_basis(field);
    for (int dof = 0; dof < basis.n_dofs(); ++dof)
      if (const int column = slab.shape->column(field, dof); column >= 0)
        add_scaled(layout.length(field), basis.node(dof),
                   rate_.data() + slab.shape->state_layout().start(field),
                   x.data() + layout.start(field, column));
  }
}

void Trend::learn(const SlabValues &values) {
  constexpr double most_missed = 0.7; // of the change
  constexpr double noise = 1e-9;      // of the field
  const Layout &states = values.slab.shape->state_layout();
  const Layout &layout = values.slab.layout();
  const double length = values.slab.end - values.slab.start;
  if (length == 0)
    return;
  Vector rate(states.history_start());
  for (int field = 0; field < states.n_fields(); ++field) {
    double *own = rate.data() + states.start(field);
    add_scaled(states.length(field), 1 / length, values.column(field, layout.n_columns(field) - 1),
               own);
    add_scaled(states.length(field), -1 / length, values.column(field, -1), own);
  }
  if ((holds_ = !states.system().ranks.any(rate_.size() != rate.size()))) {
    add_scaled(-1, rate, rate_);
    const Vector missed = largest_entries(states, rate_);
    const Vector changes = largest_entries(states, rate);
    const Vector sizes = largest_entries(states, values.start);
    for (int field = 0; field < states.n_fields(); ++field)
      holds_ =
          holds_ && missed[field] <= most_missed * changes[field] + noise * sizes[field] / length;
  }
  rate_ = std::move(rate);
}

void lift(const LinearSolver &jacobian, const Vector &change, Vector &x, Effort &effort) {
  constexpr double accuracy = 1e-4;
  Vector residual;
  jacobian.matrix().multiply(change, residual);
  rescale(residual, -1);
  add_scaled(1, change, x);
  const Vector weights = jacobian.error().weights(x, residual);
  const double size = weighted_norm(residual, weights, jacobian.matrix().rows().system().ranks);
  add_scaled(1, jacobian.reduce(residual, weights, accuracy * size, effort), x);
}

} // namespace multirate::internal
