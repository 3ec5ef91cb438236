#include "slab/slab_shape.h"

#include "slab/joined_clocks.h"
#include "time/projections.h"
#include "time/round_off.h"

namespace multirate::internal {
namespace {

Layout make_layout(const SpatialSystem &system, const std::vector<TemporalBasis> &clocks) {
  std::vector<int> n_columns(system.n_fields());
  for (int field = 0; field < system.n_fields(); ++field) {
    const TemporalBasis &clock = clocks[system.subproblem_of(field)];
    n_columns[field] = clock.n_steps() * clock.element().unknowns_per_step();
  }
  return {system, n_columns};
}

/// The product with a matrix whose `entries` lie in `n_columns` columns, or in column -1.
std::vector<TemporalMatrix::Entry>
times(const TemporalMatrix &left, std::vector<TemporalMatrix::Entry> entries, int n_columns) {
  for (auto &entry : entries)
    ++entry.column;
  entries = (left * TemporalMatrix(left.n_columns(), n_columns + 1, std::move(entries))).entries();
  for (auto &entry : entries)
    --entry.column;
  return entries;
}

} // namespace

void Linearization::add(int test, int trial, const std::vector<TemporalMatrix::Entry> &entries,
                        const std::shared_ptr<const SpatialMatrix> &spatial) {
  std::vector<TemporalMatrix::Entry> inside;
  std::vector<TemporalMatrix::Entry> carried;
  for (const auto &[row, column, value] : entries)
    (column < 0 ? carried : inside).push_back({row, std::max(column, 0), value});
  const int n_rows = matrix.rows().n_columns(test);
  matrix.add(test, trial, {n_rows, matrix.columns().n_columns(trial), std::move(inside)}, spatial);
  carry.add(test, trial, {n_rows, 1, std::move(carried)}, spatial);
}

SlabShape::SlabShape(const SpatialSystem &system, std::vector<TemporalBasis> clocks, bool steady)
    : clocks_(std::move(clocks)), steady_(steady),
      layout_(make_layout(system, clocks_)), linear_{{layout_, layout_}, {layout_, Layout(system)}},
      preconditioner_(linear_), causal_(linear_) {
  using Kind = SpatialSystem::Term::Kind;
  for (const TemporalBasis &clock : clocks_)
    test_clocks_.push_back(clock.test_basis());
  std::vector<JoinedClocks> joined;
  for (const SpatialSystem::Join &join : system.joins) {
    const JoinedClocks &both = joined.emplace_back(*this, join);
    hand_overs_.push_back(both.hand_over);
    linear_.add(join.receiver, join.source, both.inertia, join.inertia);
    linear_.add(join.receiver, join.source, both.friction, join.friction);
    causal_.add(join.receiver, join.source, both.acausal_inertia, join.inertia);
    causal_.add(join.receiver, join.source, both.acausal_friction, join.friction);
  }
  if (!system.description.equalities.empty())
    balance_ = linear_;
  auto join = joined.begin();
  for (const auto &term : system.terms)
    if (term.kind == Kind::tested) {
      add_tested(linear_, term, BoundRows::equality);
      if (balance_)
        add_tested(*balance_, term, BoundRows::balance);
    } else {
      linear_.add(term.test, term.trial.field,
                  term.kind == Kind::joined ? join++->follow : collocated(term.test, term.trial),
                  term.matrix);
    }
  for (const auto &term : system.preconditioner_terms)
    add_tested(preconditioner_, term, BoundRows::equality);
}

void SlabShape::add_tested(Linearization &sum, const SpatialSystem::Term &term,
                           BoundRows rows) const {
  if (!steady_ || !term.trial.since_start)
    add_term(sum, term.test, term.trial.field, tested_by(term.test, term.trial),
             term.split.value_or(SpatialSystem::Split{term.matrix}), rows);
}

void SlabShape::add_term(Linearization &sum, int test, int trial,
                         const std::vector<TemporalMatrix::Entry> &entries,
                         const SpatialSystem::Split &spatial, BoundRows rows) const {
  sum.add(test, trial, entries, rows == BoundRows::balance ? spatial.whole : spatial.kept);
  for (const auto &[join, matrix] : spatial.handed)
    sum.add(system().joins[join].receiver, trial,
            times(hand_overs_[join], entries, layout_.n_columns(trial)), matrix);
}

void SlabShape::bind(Vector &tested, BoundRows rows) const {
  for (std::size_t j = 0; j < hand_overs_.size(); ++j) {
    const SpatialSystem::Join &join = system().joins[j];
    join.weights->transposed()->add_products(products_of(hand_overs_[j].entries()),
                                             tested.data() + layout_.start(join.field),
                                             tested.data() + layout_.start(join.receiver));
  }
  for (int field = 0; field < layout_.n_fields() && rows == BoundRows::equality; ++field)
    for (const int dof : system().fields[field].bound)
      for (int column = 0; column < layout_.n_columns(field); ++column)
        tested[layout_.start(field, column) + dof] = 0;
}

void SlabShape::hand_back(Vector &weights) const {
  for (std::size_t j = 0; j < hand_overs_.size(); ++j) {
    const SpatialSystem::Join &join = system().joins[j];
    join.weights->add_products(products_of(hand_overs_[j].transposed().entries()),
                               weights.data() + layout_.start(join.receiver),
                               weights.data() + layout_.start(join.field));
  }
}

std::vector<TemporalMatrix::Entry> SlabShape::collocated(int field, const Operand &operand) const {
  std::vector<TemporalMatrix::Entry> entries;
  const TemporalBasis &basis = trial_basis(field);
  for (int dof = 0; dof < basis.n_dofs(); ++dof)
    if (const int row = column(field, dof); row >= 0)
      for (const auto &[index, weight] : operand.smooth
                                             ? smooth_value(operand.field, basis.node(dof))
                                             : value(operand.field, basis.node(dof)))
        if (std::abs(weight) > zero_weight)
          entries.push_back({row, index, weight});
  return entries;
}

Combination SlabShape::value(int field, double time) const {
  const TemporalBasis &basis = trial_basis(field);
  Combination result = basis.values(basis.step_at(time), time);
  for (auto &weight : result)
    weight.index = column(field, weight.index);
  return result;
}

Combination SlabShape::smooth_value(int field, double time) const {
  const TemporalBasis &basis = trial_basis(field);
  Combination result = value(field, time);
  if (basis.element().continuous)
    return result;
  const int step = basis.step_at(time);
  const double start = basis.points()[step];
  const Combination at_start = basis.values(step, start);
  double share = 1; // of the jump that is still to come
  for (const auto &function : at_start)
    share *= (basis.node(function.index) - time) / (basis.node(function.index) - start);
  if (std::abs(share) < 10 * zero_weight)
    return result;
  for (const auto &[index, weight] : at_start)
    result.push_back({index, -share * weight});
  result.push_back({step * basis.element().unknowns_per_step() - 1, share});
  return result;
}

std::vector<TemporalMatrix::Entry>
SlabShape::applied_to(const Operand &operand, const TemporalBasis &test,
                      const std::function<TemporalMatrix(const TemporalBasis &)> &matrix) const {
  const TemporalBasis &trial = trial_basis(operand.field);
  if (operand.projected) {
    const TemporalBasis &lower = test_basis(operand.field);
    auto entries = (matrix(lower) * l2_projection(lower, trial)).entries();
    for (auto &entry : entries)
      entry.column = column(operand.field, entry.column);
    return entries;
  }
  const bool smooths = operand.smooth && !trial.element().continuous &&
                       common_refinement(test, trial).n_dofs() > trial.n_dofs();
  if (!smooths) {
    auto entries = matrix(trial).entries();
    for (auto &entry : entries)
      entry.column = column(operand.field, entry.column);
    return entries;
  }
  const TemporalBasis fine = common_refinement(test, trial);
  std::vector<TemporalMatrix::Entry> entries;
  for (int node = 0; node < fine.n_dofs(); ++node)
    for (const auto &[index, weight] : smooth_value(operand.field, fine.node(node)))
      entries.push_back({node, index, weight});
  return times(matrix(fine), entries, trial.n_dofs());
}

std::vector<TemporalMatrix::Entry> SlabShape::tested(const TemporalBasis &test,
                                                     const Operand &operand) const {
  if (steady_ && operand.rate)
    return {};
  auto entries = applied_to(operand, test, [&](const TemporalBasis &trial) {
    return operand.rate ? derivative_matrix(test, trial) : mass_matrix(test, trial);
  });
  if (operand.rate) // the jump from the previous slab; for cG it cancels the one from zero
    for (const auto &[row, value] : test.values(0, 0))
      entries.push_back({row, -1, -value});
  return entries;
}

Operand SlabShape::seen_by(int field, Operand operand) const {
  const int owner = system().subproblem_of(operand.field);
  operand.projected = system().description.subproblems[owner].shows_projection && !operand.rate &&
                      owner != system().subproblem_of(field) && clocks_[owner].element().continuous;
  return operand;
}

std::vector<TemporalMatrix::Entry> SlabShape::tested_by(int field, const Operand &operand) const {
  const TemporalBasis &test = test_basis(field);
  if (!at_step_ends(field) ||
      system().subproblem_of(field) == system().subproblem_of(operand.field))
    return tested(test, seen_by(field, operand));
  return applied_to(operand, test, [&](const TemporalBasis &trial) {
    return mass_matrix(test, test) * radau_projection(test, trial);
  });
}

} // namespace multirate::internal
