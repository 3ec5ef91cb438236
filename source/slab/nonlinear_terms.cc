#include "slab/nonlinear_terms.h"
#include "time/round_off.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// An operand at each node of the fine basis. For a rate this is the function that, tested with the
/// fine basis, gives the derivative with its jumps: so a linear term equals its matrix form.
std::vector<Combination> at_nodes(const SlabShape &shape, const TemporalBasis &fine,
                                  const Operand &operand) {
  const TemporalMatrix mass = mass_matrix(fine, fine); // diagonal
  std::vector<Combination> nodes(fine.n_dofs());
  for (const auto &[row, column, value] : shape.tested(fine, operand))
    nodes[row].push_back({column, value / mass(row, row)});
  return nodes;
}

} // namespace

NonlinearTerms::NonlinearTerms(const SlabShape &shape) {
  for (const auto &term : shape.system().nonlinear_terms)
    shape.at_step_ends(term.test) ? add_nodes(shape, term) : add_points(shape, term);
}

void NonlinearTerms::add_nodes(const SlabShape &shape, const SpatialSystem::NonlinearTerm &term) {
  const TemporalBasis &test = shape.test_basis(term.test);
  const TemporalMatrix mass = mass_matrix(test, test); // diagonal
  const std::size_t first = points_.size();
  for (const auto &[dof, same, weight] : mass.entries())
    points_.push_back({&term,
                       test.node(dof),
                       {{dof, weight}},
                       std::vector<Combination>(term.operands.size()),
                       dof});
  for (std::size_t i = 0; i < term.operands.size(); ++i)
    for (const auto &[row, column, value] : shape.tested_by(term.test, term.operands[i]))
      points_[first + row].operands[i].push_back({column, value / mass(row, row)});
}

double NonlinearTerms::time_of(const Point &point, const Slab &slab) {
  if (point.node < 0)
    return slab.time(point.time) + slab.margin;
  const Span instant = slab.node(point.term->test, point.node);
  // A form has no limit(), so this steps inside by little more than round-off.
  constexpr double of_margin = 1e-3;
  const double shift =
      std::max(of_margin * std::abs(instant.margin), 2 * time_round_off * std::abs(instant.start));
  return instant.margin == 0 ? instant.start : instant.start + std::copysign(shift, instant.margin);
}

double NonlinearTerms::factor_at(const Point &point, const Slab &slab) {
  const Expression &factor = point.term->factor;
  if (factor.constant() || point.node >= 0 || slab.start == slab.end)
    return factor({}, time_of(point, slab));
  const Projection projection =
      read_in_time(factor, {slab.time(point.from), slab.time(point.to)}, point.n_points);
  if (!projection.accurate)
    slab.run->warnings.add(
        factor.origin(),
        "this value varies too fast to be integrated accurately. Use shorter steps, or smooth it.");
  return projection.values[point.index];
}

void NonlinearTerms::add_points(const SlabShape &shape, const SpatialSystem::NonlinearTerm &term) {
  const TemporalBasis &test = shape.test_basis(term.test);
  TemporalBasis fine = common_refinement(test, shape.trial_basis(term.test));
  for (const Operand &operand : term.operands)
    fine = common_refinement(fine, shape.trial_basis(operand.field));
  std::vector<std::vector<Combination>> nodes;
  for (const Operand &operand : term.operands)
    nodes.push_back(at_nodes(shape, fine, operand));

  // The projection of a factor must see the product of a test and a trial function.
  const int per_step = std::max(fine.element().degree + 2,
                                term.factor.constant() ? 0 : 2 * fine.element().degree + 1);
  int q = 0;
  for (const auto &[time, weight] : fine.quadrature(per_step)) {
    Point point{&term,
                time,
                test.values(test.step_at(time), time),
                {},
                -1,
                fine.points()[q / per_step],
                fine.points()[q / per_step + 1],
                q % per_step,
                per_step,
                fine.element().degree == 0};
    for (auto &function : point.test)
      function.value *= weight;
    const Combination psi = fine.values(q++ / per_step, time);
    for (const auto &operand : nodes) {
      std::map<int, double> sum;
      for (const auto &[node, factor] : psi)
        for (const auto &[column, value] : operand[node])
          sum[column] += factor * value;
      Combination &combination = point.operands.emplace_back();
      for (const auto &[column, value] : sum)
        combination.push_back({column, value});
    }
    points_.push_back(std::move(point));
  }
}

Columns NonlinearTerms::evaluate(const Point &point, const SlabValues &values,
                                 std::vector<Vector> &storage) {
  storage.resize(point.operands.size());
  Columns state(storage.size());
  for (std::size_t i = 0; i < state.size(); ++i) {
    values.combine(point.term->operands[i].field, point.operands[i], storage[i]);
    state[i] = storage[i].data();
  }
  return state;
}

void NonlinearTerms::add_to(Vector &result, const SlabValues &values, BoundRows rows) const {
  if (points_.empty())
    return;
  const Layout &layout = values.slab.layout();
  Vector sum(layout.size());
  std::vector<Vector> storage;
  for (const Point &point : points_) {
    const double factor = factor_at(point, values.slab);
    if (factor == 0)
      continue;
    Vector in_space(layout.length(point.term->test));
    point.term->add_residual(time_of(point, values.slab), evaluate(point, values, storage),
                             in_space.data());
    for (const auto &[row, weight] : point.test)
      add_scaled(in_space.size(), factor * weight, in_space.data(),
                 sum.data() + layout.start(point.term->test, row));
  }
  values.slab.shape->bind(sum, rows);
  add_scaled(1, sum, result);
}

Vector NonlinearTerms::residual(const SlabValues &values, const Vector &b) const {
  const Layout &layout = values.slab.layout();
  Vector result;
  values.slab.shape->linear().matrix.multiply(values.unknowns, result);
  add_to(result, values, BoundRows::equality);
  std::transform(b.begin(), b.end(), result.begin(), result.begin(), std::minus<>());
  layout.clear_fixed(result);
  return result;
}

Linearization NonlinearTerms::linearize(const SlabValues &values, BoundRows rows) const {
  const SlabShape &shape = *values.slab.shape;
  Linearization result = shape.linear(rows);
  std::vector<Vector> storage;
  for (auto next = points_.begin(); next != points_.end();) {
    // The points of a dG(0) step see one state. They differ at most in the time, so one serves all.
    const Point &point = *next;
    Combination test = point.test;
    double time = 0;
    int n = 0;
    for (auto &function : test)
      function.value = 0;
    do {
      for (std::size_t k = 0; k < test.size(); ++k)
        test[k].value += factor_at(*next, values.slab) * next->test[k].value;
      time += time_of(*next, values.slab);
      ++n;
    } while (++next != points_.end() && next->index > 0 && point.is_constant);
    if (std::all_of(test.begin(), test.end(),
                    [](const auto &function) { return function.value == 0; }))
      continue;
    const auto jacobians = point.term->jacobians(time / n, evaluate(point, values, storage));
    for (std::size_t i = 0; i < jacobians.size(); ++i) {
      std::vector<TemporalMatrix::Entry> entries;
      for (const auto &[row, weight] : test)
        for (const auto &[column, value] : point.operands[i])
          entries.push_back({row, column, weight * value});
      if (!entries.empty())
        shape.add_term(result, point.term->test, point.term->operands[i].field, entries,
                       shape.system().split(point.term->test, jacobians[i]), rows);
    }
  }
  return result;
}

} // namespace multirate::internal
