#include "solver/first_guess.h"

#include "algebra/gmres.h"

namespace multirate::internal {
namespace {

/// A guess pays if it misses less than this share of the change.
constexpr double most_missed = 0.7;

} // namespace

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
  const bool has_differences = repeats(slab);
  for (int field = 0; field < layout.n_fields(); ++field) {
    const int order = has_differences ? orders_[field] : 0;
    const std::size_t first = layout.start(field);
    for (int k = 0; k < order; ++k)
      add_scaled(layout.start(field + 1) - first, 1, differences_[k].data() + first,
                 x.data() + first);
    if (order > 0 || !holds_)
      continue;
    const TemporalBasis &basis = slab.shape->trial_basis(field);
    for (int dof = 0; dof < basis.n_dofs(); ++dof)
      if (const int column = slab.shape->column(field, dof); column >= 0)
        add_scaled(layout.length(field), basis.node(dof),
                   rate_.data() + slab.shape->state_layout().start(field),
                   x.data() + layout.start(field, column));
  }
}

bool Trend::repeats(const Slab &slab) const {
  constexpr double round_off = 1e-6;
  return std::abs(slab.end - slab.start - length_) < round_off * length_ &&
         !slab.shape->system().ranks.any(differences_[0].size() != slab.layout().size());
}

void Trend::learn(const SlabValues &values) {
  if (values.slab.end == values.slab.start)
    return;
  learn_rate(values);
  learn_differences(values);
}

/// The k-th difference is what the sum of the k before it would have missed.
void Trend::learn_differences(const SlabValues &values) {
  constexpr std::size_t highest_order = 4;
  const Layout &layout = values.slab.layout();
  if (!repeats(values.slab))
    differences_.clear();
  std::vector<Vector> before = std::exchange(differences_, {values.unknowns});
  add_scaled(-1, unchanged(values.slab, values.start), differences_[0]);
  Vector least_missed = largest_entries(layout, differences_[0]);
  rescale(least_missed, most_missed);
  orders_.assign(layout.n_fields(), 0);
  for (Vector &next : before) {
    rescale(next, -1);
    add_scaled(1, differences_.back(), next);
    const Vector missed = largest_entries(layout, next);
    for (int field = 0; field < layout.n_fields(); ++field)
      if (missed[field] < least_missed[field]) {
        least_missed[field] = missed[field];
        orders_[field] = static_cast<int>(differences_.size());
      }
    differences_.push_back(std::move(next));
  }
  differences_.resize(std::min(differences_.size(), highest_order));
  length_ = values.slab.end - values.slab.start;
}

void Trend::learn_rate(const SlabValues &values) {
  constexpr double noise = 1e-9; // of the field
  const Layout &states = values.slab.shape->state_layout();
  const Layout &layout = values.slab.layout();
  const double length = values.slab.end - values.slab.start;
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
