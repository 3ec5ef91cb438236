#include "solver/preconditioner.h"

#include "solver/nonlinear/linear_part.h"
#include "time/projections.h"
#include "time/round_off.h"

#include <numeric>

namespace multirate::internal {
namespace {

std::vector<bool> joined_subproblems(const SpatialSystem &system, SolverType type) {
  std::vector<bool> joined(system.n_subproblems());
  for (const int s : system.description.solved_together)
    joined[s] = type != SolverType::amg; // which cannot smooth a saddle point
  for (const SpatialSystem::Join &join : system.joins)
    joined[system.subproblem_of(join.field)] = joined[system.subproblem_of(join.source)] = true;
  return joined;
}

/// Newton's method leaves a residual above all in the equations that are not linear. If the first
/// subproblem has none of these, a sweep gains an iteration by starting from the last.
bool starts_from_last(const SpatialSystem &system) {
  return !system.is_linear() && has_linear_equations(system, 0);
}

/// A projection comes last and alone, since eliminating it would couple all fine steps inside a
/// coarse one. So does a field that only follows joined ones, since it would double their stage.
std::vector<int> groups_of(const SpatialSystem &system, const std::vector<bool> &joined) {
  const auto first =
      static_cast<int>(std::find(joined.begin(), joined.end(), true) - joined.begin());
  const int n = system.n_subproblems();
  const bool reverses = starts_from_last(system);
  std::vector<int> groups(system.n_fields());
  for (int field = 0; field < system.n_fields(); ++field) {
    const int s = system.subproblem_of(field);
    const bool alone = system.is_hidden(field) || (joined[s] && system.description.follows(field));
    const int rank = joined[s] ? first : s;
    groups[field] = alone ? n + field : (reverses ? n - 1 - rank : rank);
  }
  return groups;
}

/// The clocks, with the fewest steps for all joined subproblems. Nothing if they have them already.
std::optional<std::vector<TemporalBasis>> coarse_clocks(const SlabShape &shape,
                                                        const std::vector<bool> &joined) {
  std::vector<TemporalBasis> clocks = shape.clocks();
  const TemporalBasis *fewest = nullptr;
  for (std::size_t s = 0; s < clocks.size(); ++s)
    if (joined[s] && (fewest == nullptr || clocks[s].n_steps() < fewest->n_steps()))
      fewest = &shape.clocks()[s];
  bool changed = false;
  for (std::size_t s = 0; s < clocks.size(); ++s)
    if (joined[s] && common_refinement(clocks[s], *fewest).n_steps() > fewest->n_steps()) {
      clocks[s] = {clocks[s].element(), fewest->points()};
      changed = true;
    }
  return changed ? std::optional(clocks) : std::nullopt;
}

void transfer(const std::vector<TemporalMatrix> &maps, const Layout &from, const Vector &x,
              const Layout &to, Vector &y) {
  y.assign(to.size(), 0);
  for (int field = 0; field < to.n_fields(); ++field)
    for (const auto &[row, column, value] : maps[field].entries())
      add_scaled(to.length(field), value, x.data() + from.start(field, column),
                 y.data() + to.start(field, row));
}

} // namespace

Preconditioner::Preconditioner(const SlabOperator &matrix, const SlabShape &shape, SolverType type,
                               bool transposed, StageSolvers &solvers)
    : matrix_(matrix) {
  const SpatialSystem &system = shape.system();
  const auto oriented = [&](const SlabOperator &part) {
    return transposed ? part.transposed() : part;
  };
  const bool needs_none = type != SolverType::amg && !system.description.solved_together.empty();
  const SlabOperator extra = needs_none ? SlabOperator(shape.layout(), shape.layout())
                                        : oriented(shape.preconditioner_terms());
  const std::vector<bool> joined = joined_subproblems(system, type);
  const auto clocks = type == SolverType::direct ? std::nullopt : coarse_clocks(shape, joined);
  if (!clocks) {
    together_ = Sweep({&matrix, &extra}, groups_of(system, joined), type, transposed, solvers);
    return;
  }
  const SlabShape coarse(system, *clocks);
  coarse_layout_ = coarse.layout();
  find_transfers(shape, coarse, transposed);
  const SlabOperator coarse_matrix = coarsened(matrix, coarse, transposed);
  const SlabOperator coarse_extra = coarsened(extra, coarse, transposed);
  together_ =
      Sweep({&coarse_matrix, &coarse_extra}, groups_of(system, joined), type, transposed, solvers);

  finer_groups_ = groups_of(system, std::vector<bool>(joined.size()));
  for (int field = 0; field < system.n_fields(); ++field)
    if (coarse.trial_basis(field).points() == shape.trial_basis(field).points())
      finer_groups_[field] = -1;
  const SlabOperator causal = oriented(shape.causal_terms());
  finer_ = Sweep({&matrix, &extra, &causal}, finer_groups_, type, transposed, solvers);
}

Preconditioner::Preconditioner(const SlabOperator &matrix, SolverType type, StageSolvers &solvers)
    : matrix_(matrix) {
  std::vector<int> groups(matrix.rows().n_fields());
  std::iota(groups.begin(), groups.end(), 0);
  together_ = Sweep({&matrix}, groups, type, false, solvers);
}

/// A field with a rate comes back as its continuous reconstruction, which does not jolt fine steps.
void Preconditioner::find_transfers(const SlabShape &shape, const SlabShape &coarse,
                                    bool transposed) {
  for (int field = 0; field < shape.layout().n_fields(); ++field) {
    const TemporalBasis &fine = shape.trial_basis(field);
    std::vector<TemporalMatrix::Entry> entries;
    for (int dof = 0; dof < fine.n_dofs(); ++dof)
      for (const auto &[column, weight] : shape.system().has_rate(field)
                                              ? coarse.smooth_value(field, fine.node(dof))
                                              : coarse.value(field, fine.node(dof)))
        if (const int row = shape.column(field, dof);
            row >= 0 && column >= 0 && std::abs(weight) > zero_weight)
          entries.push_back({row, column, weight});
    const TemporalMatrix trial(shape.layout().n_columns(field), coarse.layout().n_columns(field),
                               entries);
    const TemporalMatrix test = l2_projection(shape.test_basis(field), coarse.test_basis(field));
    restrictions_.push_back((transposed ? trial : test).transposed());
    prolongations_.push_back(transposed ? test : trial);
  }
}

/// Between clocks that are not nested a step would need the next one, which is left out.
SlabOperator Preconditioner::coarsened(const SlabOperator &fine, const SlabShape &coarse,
                                       bool transposed) const {
  const auto step_of = [&](int field, int column) {
    return column / coarse.trial_basis(field).element().unknowns_per_step();
  };
  SlabOperator result(coarse.layout(), coarse.layout());
  for (const SlabOperator::Block &block : fine.blocks()) {
    const TemporalMatrix whole =
        restrictions_[block.test] * block.temporal * prolongations_[block.trial];
    const bool same_steps =
        coarse.trial_basis(block.test).points() == coarse.trial_basis(block.trial).points();
    std::vector<TemporalMatrix::Entry> entries;
    for (const TemporalMatrix::Entry &entry : whole.entries())
      if (const int ahead = step_of(block.trial, entry.column) - step_of(block.test, entry.row);
          !same_steps || (transposed ? ahead >= 0 : ahead <= 0))
        entries.push_back(entry);
    result.add(block.test, block.trial, {whole.n_rows(), whole.n_columns(), entries},
               block.spatial);
  }
  return result;
}

long Preconditioner::apply(const Vector &residual, Vector &result) const {
  if (!finer_)
    return together_->apply(residual, result);
  Vector rest;
  Vector correction;
  transfer(restrictions_, matrix_.rows(), residual, *coarse_layout_, rest);
  long iterations = together_->apply(rest, correction);
  transfer(prolongations_, *coarse_layout_, correction, matrix_.rows(), result);

  rest.assign(residual.size(), 0);
  for (int field = 0; field < matrix_.rows().n_fields(); ++field)
    if (finer_groups_[field] >= 0)
      matrix_.add_product(result, rest, field);
  std::transform(residual.begin(), residual.end(), rest.begin(), rest.begin(), std::minus<>());
  iterations += finer_->apply(rest, correction);
  add_scaled(1, correction, result);
  return iterations;
}

} // namespace multirate::internal
