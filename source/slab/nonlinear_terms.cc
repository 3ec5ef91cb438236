#include "slab/nonlinear_terms.h"
#include "time/round_off.h"

#include <cmath>
#include <multirate/base/error.h>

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
    if (!term.operands.empty() && term.operands.back().is_change)
      add_changes(shape, term);
    else
      shape.at_step_ends(term.test) ? add_nodes(shape, term) : add_points(shape, term);
}

/// The content is interpolated at the field's nodes in time, and its rate is tested like that of a
/// field. That does not see a constant, so each step may count the content from its own start.
void NonlinearTerms::add_changes(const SlabShape &shape, const SpatialSystem::NonlinearTerm &term) {
  const TemporalBasis &basis = shape.trial_basis(term.test);
  const int per_step = basis.element().unknowns_per_step();
  std::map<int, Combination> tests; // by column
  for (const auto &[row, column, value] : shape.tested_by(term.test, term.operands.back()))
    if (column >= 0 && column / per_step == row / per_step)
      tests[column].push_back({row, value});
  for (const auto &[column, test] : tests) {
    const int step = column / per_step;
    const int dof = column - shape.column(term.test, 0);
    const double weight = (basis.points()[step + 1] - basis.points()[step]) / per_step;
    const std::vector<Combination> operands{{{column, 1}},
                                            {{column, 1}, {step * per_step - 1, -1}}};
    points_.push_back({&term, basis.node(dof), weight, step, step, test, operands, dof});
  }
}

void NonlinearTerms::add_nodes(const SlabShape &shape, const SpatialSystem::NonlinearTerm &term) {
  const TemporalBasis &test = shape.test_basis(term.test);
  const TemporalMatrix mass = mass_matrix(test, test); // diagonal
  const std::size_t first = points_.size();
  for (const auto &[dof, same, weight] : mass.entries())
    points_.push_back({&term,
                       test.node(dof),
                       weight,
                       dof / test.element().unknowns_per_step(),
                       dof / test.element().unknowns_per_step(),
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
    nodes.push_back(at_nodes(shape, fine, shape.seen_by(term.test, operand)));

  // The projection of a factor must see the product of a test and a trial function.
  const int per_step = std::max(fine.element().degree + 2,
                                term.factor.constant() ? 0 : 2 * fine.element().degree + 1);
  int q = 0;
  for (const auto &[time, weight] : fine.quadrature(per_step)) {
    Point point{&term,
                time,
                weight,
                q / per_step,
                test.step_at(time),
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

template <typename Together, typename Visit>
void NonlinearTerms::for_each_run(const Together &together, const Visit &visit) const {
  for (auto first = points_.begin(), last = first; first != points_.end(); first = last) {
    while (last != points_.end() && last->term == first->term &&
           (last == first || together(*first, *last)))
      ++last;
    visit(Run{&*first, &*first + (last - first)});
  }
}

Instants NonlinearTerms::instants_of(const Run &run, const SlabValues &values, Vector &sum) {
  const SpatialSystem::NonlinearTerm &term = *run.first->term;
  Instants result{std::vector<Columns>(term.operands.size()), {}, {}};
  std::vector<std::map<int, int>> places(term.operands.size() + 1); // of the columns that occur
  const auto renumbered = [&](Combination combination, std::size_t list) {
    for (auto &[index, weight] : combination)
      index = places[list].try_emplace(index, places[list].size()).first->second;
    return combination;
  };
  for (const Point &point : run) {
    const double factor = factor_at(point, values.slab);
    if (factor == 0)
      continue;
    Instants::Instant instant{
        time_of(point, values.slab), {}, renumbered(point.test, term.operands.size())};
    instant.history = values.history_for(instant.time);
    for (auto &function : instant.test)
      function.value *= factor;
    for (std::size_t i = 0; i < term.operands.size(); ++i)
      instant.operands.push_back(renumbered(point.operands[i], i));
    result.list.push_back(std::move(instant));
  }
  for (std::size_t i = 0; i < term.operands.size(); ++i) {
    result.columns[i].resize(places[i].size());
    for (const auto &[column, place] : places[i])
      result.columns[i][place] = values.column(term.operands[i].field, column);
  }
  result.results.resize(places.back().size());
  for (const auto &[row, place] : places.back())
    result.results[place] = sum.data() + values.slab.layout().start(term.test, row);
  return result;
}

Vector NonlinearTerms::integrate(const SlabValues &values, bool refuses_jumps) const {
  constexpr int steps_at_once = 8; // whose values on a cell still fit into the cache
  Vector sum(values.slab.layout().size());
  for_each_run([](const Point &a, const Point &b) { return b.step < a.step + steps_at_once; },
               [&](const Run &run) {
                 Instants instants = instants_of(run, values, sum);
                 instants.refuses_jumps = refuses_jumps;
                 if (!instants.list.empty())
                   run.first->term->add_residual(instants);
               });
  return sum;
}

void NonlinearTerms::add_to(Vector &result, const SlabValues &values, BoundRows rows) const {
  if (points_.empty())
    return;
  Vector sum = integrate(values, false);
  values.slab.shape->bind(sum, rows);
  add_scaled(1, sum, result);
}

std::string NonlinearTerms::find_jump(const SlabValues &values) const {
  try {
    integrate(values, false);
  } catch (const InputError &) { // it has another fault
    return "";
  }
  try {
    integrate(values, true);
  } catch (const InputError &error) {
    return error.what();
  }
  return "";
}

Vector NonlinearTerms::residual(const SlabValues &values, const Vector &b) const {
  Vector result = unbalanced(values, b);
  values.slab.layout().clear_fixed(result);
  return result;
}

Vector NonlinearTerms::unbalanced(const SlabValues &values, const Vector &b) const {
  Vector result;
  values.slab.shape->linear().matrix.multiply(values.unknowns, result);
  add_to(result, values, BoundRows::equality);
  std::transform(b.begin(), b.end(), result.begin(), result.begin(), std::minus<>());

  return result;
}

double NonlinearTerms::n_tangents(Tangents tangents) const {
  const auto count = [&](Tangents choice) {
    double n = 0;
    for_each_run([&](const Point &p, const Point &q) { return share_tangent(p, q, choice); },
                 [&](const Run &) { ++n; });
    return n;
  };
  return count(tangents) / std::max(count(Tangents::per_slab), 1.0);
}

/// The points of a dG(0) step see one state. They differ at most in the time, so one serves all.
bool NonlinearTerms::share_tangent(const Point &a, const Point &b, Tangents tangents) {
  return a.term->is_steady || tangents == Tangents::per_slab ||
         (a.own_step == b.own_step && tangents == Tangents::per_own_step) ||
         (a.step == b.step && (a.is_constant || tangents == Tangents::per_step));
}

void NonlinearTerms::add_tangent(const Run &run, const Vector &factors, const SlabValues &values,
                                 BoundRows rows, Linearization &sum) {
  const SpatialSystem::NonlinearTerm &term = *run.first->term;
  const std::size_t n = term.operands.size();
  double length = 0;
  for (const Point &point : run)
    length += point.weight;
  double time = 0;
  std::vector<std::map<int, double>> means(n);
  std::vector<std::vector<TemporalMatrix::Entry>> entries(n);
  for (const Point &point : run) {
    const double factor = factors[&point - run.first];
    time += point.weight / length * time_of(point, values.slab);
    for (std::size_t i = 0; i < n; ++i)
      for (const auto &[column, value] : point.operands[i]) {
        means[i][column] += point.weight / length * value;
        for (const auto &[row, weight] : factor == 0 ? Combination() : point.test)
          entries[i].push_back({row, column, factor * weight * value});
      }
  }
  if (std::all_of(entries.begin(), entries.end(), [](const auto &each) { return each.empty(); }))
    return;

  std::vector<Vector> storage(n);
  Columns state;
  for (std::size_t i = 0; i < n; ++i) {
    Combination mean;
    for (const auto &[column, weight] : means[i])
      mean.push_back({column, weight});
    values.combine(term.operands[i].field, mean, storage[i]);
    state.push_back(storage[i].data());
  }
  const SlabShape &shape = *values.slab.shape;
  state.history = values.history_for(time);
  const auto jacobians = term.jacobians(time, state);
  for (std::size_t i = 0; i < n; ++i)
    shape.add_term(sum, term.test, term.operands[i].field, entries[i],
                   shape.system().split(term.test, jacobians[i]), rows);
}

Linearization NonlinearTerms::linearize(const SlabValues &values, BoundRows rows,
                                        Tangents tangents) const {
  Linearization result = values.slab.shape->linear(rows);
  for_each_run([&](const Point &a, const Point &b) { return share_tangent(a, b, tangents); },
               [&](const Run &run) {
                 Vector factors;
                 for (const Point &point : run)
                   factors.push_back(factor_at(point, values.slab));
                 add_tangent(run, factors, values, rows, result);
               });
  return result;
}

SlabOperator NonlinearTerms::rounded(const SlabValues &values) const {
  Linearization result = values.slab.shape->linear();
  for_each_run([](const Point &a, const Point &b) { return a.step == b.step; },
               [&](const Run &run) {
                 double sum = 0;
                 double length = 0;
                 for (const Point &point : run) {
                   sum += point.weight * factor_at(point, values.slab);
                   length += point.weight;
                 }
                 const double power = std::exp2(std::round(std::log2(std::abs(sum) / length)));
                 add_tangent(run, Vector(run.last - run.first, std::copysign(power, sum)), values,
                             BoundRows::equality, result);
               });
  return std::move(result.matrix);
}

} // namespace multirate::internal
