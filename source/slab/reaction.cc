#include "slab/reaction.h"

#include "slab/nonlinear_terms.h"
#include "slab/slab_loads.h"
#include "time/round_off.h"

#include <algorithm>

namespace multirate::internal {

const Vector &balance_of(const SlabValues &values) {
  if (values.balance)
    return *values.balance;
  const SlabShape &shape = *values.slab.shape;
  Vector loads(shape.layout().size());
  for (int field = 0; field < shape.layout().n_fields(); ++field)
    add_loads(values.slab, field, loads.data() + shape.layout().start(field));
  shape.bind(loads, BoundRows::balance);
  Vector terms(loads.size());
  shape.linear(BoundRows::balance).matrix.add_product(values.unknowns, terms);
  shape.linear(BoundRows::balance).carry.add_product(values.start, terms);
  NonlinearTerms(shape).add_to(terms, values, BoundRows::balance);
  add_scaled(-1, loads, terms);
  return *(values.balance = std::move(terms));
}

ReactionInTime::ReactionInTime(const SpatialSystem::Reaction &reaction, const SlabValues &values)
    : reaction_(reaction), values_(values), test_(values.slab.shape->test_basis(reaction.field)),
      mass_(mass_matrix(test_, test_)) {
  const Vector &balance = balance_of(values);
  const Layout &layout = values.slab.layout();
  for (int row = 0; row < layout.n_columns(reaction.field); ++row)
    tested_.push_back(reaction.rows(balance.data() + layout.start(reaction.field, row)));
}

double ReactionInTime::before(double t) const {
  const Slab &slab = values_.slab;
  const double offset = slab.start == slab.end ? test_.points().back() : t - slab.start;
  const Vector &ends = slab.steps[slab.shape->system().subproblem_of(reaction_.field)];
  const double rim =
      inside_step * (slab.end - slab.start) / test_.n_steps() + time_round_off * std::abs(t);
  const auto step = std::lower_bound(ends.begin() + 1, ends.end() - 1, t - rim) - ends.begin() - 1;
  double sum = 0;
  for (const auto &[row, value] : test_.values(static_cast<int>(step), offset))
    sum += value * tested_[row] / mass_(row, row);
  return sum;
}

Vector ReactionInTime::weights(bool at_final_time) const {
  Vector result(tested_.size(), at_final_time ? 0 : 1);
  if (const int last = test_.n_dofs() - 1; at_final_time)
    result[last] = 1 / mass_(last, last);
  return result;
}

Vector ReactionInTime::by_step(bool at_final_time) const {
  const Vector factors = weights(at_final_time);
  Vector shares(test_.n_steps());
  for (std::size_t row = 0; row < factors.size(); ++row)
    shares[row / test_.element().unknowns_per_step()] += factors[row] * tested_[row];
  return shares;
}

Vector ReactionInTime::rows(bool at_final_time) const {
  const Layout &layout = values_.slab.layout();
  const Vector factors = weights(at_final_time);
  Vector result(layout.size());
  for (int row = 0; row < test_.n_dofs(); ++row)
    for (const auto &[dof, weight] : reaction_.rows.weights)
      result[layout.start(reaction_.field, row) + dof] = factors[row] * weight;
  return result;
}

void ReactionInTime::add_gradient(bool at_final_time, GoalGradient &gradient) const {
  const Vector tests = rows(at_final_time);
  gradient.balance.resize(tests.size());
  add_scaled(1, tests, gradient.balance);
  const Linearization slope =
      NonlinearTerms(*values_.slab.shape).linearize(values_, BoundRows::balance);
  slope.matrix.transposed().add_product(tests, gradient.unknowns);
  slope.carry.transposed().add_product(tests, gradient.start);
}

} // namespace multirate::internal
