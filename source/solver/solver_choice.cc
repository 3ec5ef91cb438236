// The constants were fitted to the runs of benchmarks/scaling.py, whose part `choice` times `auto`
// against both iterative solvers. Run it again after a change to them, or to a solver's speed.
#include "solver/solver_choice.h"

#include "algebra/inverse.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// A number that has one value in 1D and 2D, and another in 3D, where factors fill in far more.
struct ByDimension {
  double plane, solid;
  double in(const SpatialSystem &system) const { return system.dimension == 3 ? solid : plane; }
};

// Memory.

/// Nested dissection of a compact body leaves these multiples of n, n log₂ n and n^(4/3) entries in
/// a factor. A thin body has fewer.
constexpr double fill_1d = 4, fill_2d = 6, fill_3d = 18;
/// The peak for each such entry: CHOLMOD's factor with its rounded copy, or else L and U with the
/// room to work in.
constexpr double cholesky_bytes_per_entry = 14, lu_bytes_per_entry = 40;
/// The share of the memory that factors may take. Matrices and vectors need the rest.
constexpr double share_for_factors = 0.6;

// The numbers of unknowns at which one method overtakes another.

/// Below so many in a slab, one exact solve beats any iteration. Ranks make each iteration dearer.
constexpr double direct_on_one_rank = 500, direct_on_several_ranks = 2e4;
/// In 1D, factors of a slab with so few columns cost no more than a sweep, and unlike that they do
/// not mind a stiff nonlinear coupling.
constexpr double most_banded_columns = 8;
/// Below so many in the largest field, factors beat multigrid whatever the slabs are.
constexpr ByDimension always_factorized{5e4, 5e3};
/// Up to so many, factors beat aggregation on a single block. In 3D, ranks divide the number.
constexpr ByDimension quick_to_factorize{1e6, 6e4};
/// The same for a whole run whose multigrid would be aggregation alone, and how much sooner
/// aggregation wins on several ranks.
constexpr ByDimension aggregation_wins{4e6, 1.5e5};
constexpr double aggregation_gain_of_ranks = 2;

// Time, for each entry of the factor or of the matrix. Only the ratios matter.

constexpr double factorizing_cost = 250, substitution_cost = 4;
constexpr double coarsening_cost = 250;
constexpr ByDimension cycles_cost{40, 14}; ///< Of all the cycles that replace one substitution.
/// Ranks share multigrid's work well, and that of factors badly.
constexpr double factor_penalty_of_ranks = 3;
/// Earlier slabs predict those of the same shape, so each doubling of their number adds only the
/// work of so many that start without a guess.
constexpr double fresh_slabs_per_doubling = 6;
/// Factors win a close race, since no shape of the cells slows them down.
constexpr double lead_of_multigrid = 1.6;

double factor_entries(int dimension, double n) {
  return dimension == 3 ? fill_3d * std::pow(n, 4.0 / 3)
                        : (dimension == 2 ? fill_2d * n * std::log2(n + 1) : fill_1d * n);
}

} // namespace

bool factor_fits(const SpatialSystem &system, double n, bool symmetric) {
  const bool distributed = system.ranks.size() > 1;
  // The limit, and not what is left of it, so that a resumed run chooses the same.
  const double room = system.ranks.min(joint_memory(system.ranks.size()));
  const double bytes = symmetric && !distributed ? cholesky_bytes_per_entry : lu_bytes_per_entry;
  return (!distributed || has_mumps()) &&
         bytes * factor_entries(system.dimension, n) < share_for_factors * room;
}

bool is_quick_to_factorize(const SpatialSystem &system, double n) {
  return n < quick_to_factorize.in(system) / (system.dimension == 3 ? system.ranks.size() : 1) &&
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
  if (per_slab < (distributed ? direct_on_several_ranks : direct_on_one_rank))
    return SolverType::direct;
  if (system.dimension == 1 && !system.is_linear() && per_slab <= most_banded_columns * n)
    return SolverType::direct;
  if (system.description.fields[field].degree <= 1 || system.has_rate(field))
    return n > aggregation_wins.in(system) / (distributed ? aggregation_gain_of_ranks : 1)
               ? SolverType::amg
               : SolverType::block;

  double entries = 0;
  for (const auto &term : system.terms)
    entries += term.test == field && term.trial.field == field ? term.matrix->n_entries() : 0;
  const int s = system.subproblem_of(field);
  const double columns =
      static_cast<double>(slabs.mesh().n_steps(system.description.subproblems[s].name)) /
      slabs.size() * slabs.clock(s).element.unknowns_per_step();
  const double fresh = std::min<double>(
      slabs.size(), slabs.n_shapes() + fresh_slabs_per_doubling * std::log2(slabs.size()));
  const double solves = fresh * (1 + columns) / 2;
  const double factor =
      factor_entries(system.dimension, n) * (distributed ? factor_penalty_of_ranks : 1);
  const double by_factors = factor * (factorizing_cost + substitution_cost * solves);
  const double by_multigrid = entries * (coarsening_cost + cycles_cost.in(system)*solves);
  const bool is_small = n < always_factorized.in(system);
  return !is_small && lead_of_multigrid * by_multigrid < by_factors ? SolverType::amg
                                                                    : SolverType::block;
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
