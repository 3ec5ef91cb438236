// The constants were fitted to the runs of benchmarks/scaling.py. Only their ratios matter.
#include "solver/solver_choice.h"

#include "algebra/inverse.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// Nested dissection on a compact body. A thin one has fewer.
double factor_entries(int dimension, double n) {
  return dimension == 3 ? 18 * std::pow(n, 4.0 / 3)
                        : (dimension == 2 ? 6 * n * std::log2(n + 1) : 4 * n);
}

} // namespace

bool factor_fits(const SpatialSystem &system, double n, bool symmetric) {
  const bool distributed = system.ranks.size() > 1;
  // The limit, and not what is left of it, so that a resumed run chooses the same.
  const double room =
      system.ranks.min(memory_limit().bytes) * (has_process_limit() ? system.ranks.size() : 1);
  return (!distributed || has_mumps()) &&
         (symmetric && !distributed ? 14 : 40) * factor_entries(system.dimension, n) < 0.6 * room;
}

bool is_quick_to_factorize(const SpatialSystem &system, double n) {
  return n < (system.dimension == 3 ? 6e4 / system.ranks.size() : 1e6) &&
         factor_fits(system, n, true);
}

SolverType choose_solver(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  const bool distributed = system.ranks.size() > 1;
  int field = 0; // the largest
  double per_slab = 0;
  for (int f = 0; f < system.n_fields(); ++f)
    field =
        system.fields[f].layout->n_global() > system.fields[field].layout->n_global() ? f : field;
  for (int s = 0; s < system.n_subproblems(); ++s)
    per_slab += slabs.n_unknowns(s) / slabs.size();
  const auto n = static_cast<double>(system.fields[field].layout->n_global());
  if (!factor_fits(system, n, true))
    return SolverType::amg;
  if (per_slab < (distributed ? 2e4 : 500)) // one exact solve beats any iteration
    return SolverType::direct;
  if (system.description.fields[field].degree == 1 ||
      system.has_rate(field)) // then multigrid is ML's alone
    return n > (system.dimension == 3 ? 1.5e5 : 4e6) / (distributed ? 2 : 1) ? SolverType::amg
                                                                             : SolverType::block;

  double entries = 0;
  for (const auto &term : system.terms)
    entries += term.test == field && term.trial.field == field ? term.matrix->n_entries() : 0;
  // Slabs of one shape soon need few iterations, since the earlier ones predict them.
  const int s = system.subproblem_of(field);
  const double columns =
      static_cast<double>(slabs.mesh().n_steps(system.description.subproblems[s].name)) /
      slabs.size() * slabs.clock(s).element.unknowns_per_step();
  const double fresh =
      std::min<double>(slabs.size(), slabs.n_shapes() + 6 * std::log2(slabs.size()));
  const double solves = fresh * (1 + columns) / 2;
  const double factor = factor_entries(system.dimension, n) * (distributed ? 3 : 1);
  const double by_factors = factor * (250 + 4 * solves);
  const double by_multigrid = entries * (250 + (system.dimension == 3 ? 14 : 40) * solves);
  // Factors win a close race, since no shape of the cells slows them down.
  const bool is_small = n < (system.dimension == 3 ? 5e3 : 5e4);
  return !is_small && 1.6 * by_multigrid < by_factors ? SolverType::amg : SolverType::block;
}

std::string remedy_for(const SolverError &error, SolverType type) {
  if (dynamic_cast<const SharedFactorError *>(&error) != nullptr)
    return has_mumps() ? ": try Solver/Type = amg"
                       : ". Set Solver/Type to amg, or for a saddle point use one rank";
  if (dynamic_cast<const MemoryError *>(&error) == nullptr)
    return "";
  if (type == SolverType::direct)
    return ". Set Solver/Type to block or amg";
  return type == SolverType::block ? ". Set Solver/Type to amg"
                                   : ". Use fewer cells, or more machines";
}

} // namespace multirate::internal
