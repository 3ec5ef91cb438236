#include "solver/stage_solver.h"

#include "algebra/equilibration.h"
#include "base/stopwatch.h"
#include "base/threads.h"
#include "solver/solver_choice.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace multirate::internal {

namespace {

/// A stage is small beside a field with so many times its unknowns.
constexpr double dwarfing_ratio = 4;
/// Coupled columns in 1D and 2D are factorised below so many unknowns.
constexpr double few_coupled_unknowns = 2e4;
/// Above so many entries on a rank, METIS and the threads of BLAS pay.
constexpr int many_entries = 500'000;
/// Below so many, each rank factorises the whole matrix faster than MUMPS shares the work.
constexpr double most_replicated_entries = 1.5e6;
/// A smaller field gains nothing from two levels.
constexpr long least_two_level_unknowns = 1000;
/// What the two levels hold for each entry of the matrix.
constexpr double two_level_bytes_per_entry = 8;
/// A matrix that enlarges a vector by more than this is singular up to round-off.
constexpr double singular_condition = 1e15;
/// Multigrid finds only a few digits of a solution, which may miss its growth.
constexpr double least_multigrid_condition = 1e6;
/// Each solver counts as at least this much in the cache, which so bounds their number too.
constexpr double least_cached_bytes = 1e6;

class Diagonal : public Inverse {
public:
  explicit Diagonal(Vector entries) : entries_(std::move(entries)) {}
  int solve(Vector &x) override {
    std::transform(x.begin(), x.end(), entries_.begin(), x.begin(), std::divides<>());
    return 0;
  }
  double bytes() const override { return 0; }

private:
  Vector entries_;
};

/// Whether a stage is too small for multigrid: beside the largest field, its factors need no memory
/// to speak of. Or it has a few coupled columns, as of a wave, on which aggregation is far slower.
bool is_better_factorized(const SpatialSystem &system, const Stage &stage, double n) {
  if (stage.fields.size() > 1 && n < few_coupled_unknowns && system.dimension < 3)
    return true;

  return std::any_of(system.fields.begin(), system.fields.end(), [n](const auto &field) {
    return static_cast<double>(field.layout->n_global()) > dwarfing_ratio * n;
  });
}

std::unique_ptr<Inverse> factorize(const SparseMatrix &matrix, int dimension, bool symmetric,
                                   bool exact) {
  if (matrix.rows().n_global() == 0) // a coarse level whose corners are all prescribed
    return std::make_unique<Diagonal>(Vector());
  const bool large = matrix.n_own_entries() > many_entries;
  const bool dissect = dimension == 3 || large;
  const bool distributed = matrix.rows().ranks.size() > 1;
  const BlasThreads threads(large && !distributed);
  std::unique_ptr<Inverse> cholesky;
  if (symmetric && !exact && !distributed)
    cholesky = cholmod(matrix, dissect);
  else if (symmetric && !exact && matrix.n_entries() < most_replicated_entries)
    cholesky = cholmod_on_each_rank(matrix, dissect);
  if (cholesky)
    return cholesky;
  return distributed ? mumps(matrix) : umfpack(matrix, dissect, exact);
}

bool yields(const SpatialSystem &system) { return !system.is_linear() && system.has_history(); }

/// Of a stage of one column.
Stage symmetric_part(const Stage &stage) {
  Stage part{stage.fields, {}};
  for (const auto &[row, column, factor, spatial] : stage.couplings)
    for (const auto &matrix : {spatial, spatial->transposed()})
      part.couplings.push_back({row, column, factor / 2, matrix});
  return part;
}

/// What to try on a stage, in this order.
struct Methods {
  std::optional<Stage> two_levels_of{};
  bool may_factorize = false; ///< Where two levels turn out slow.
  bool aggregates = false;    ///< Or else it is factorised.
};

Methods methods_for(const SpatialSystem &system, const Stage &stage, SolverType type,
                    bool is_free) {
  if (type != SolverType::amg)
    return {};
  double n = 0;
  for (const int field : stage.fields)
    n += static_cast<double>(system.fields[field].layout->n_global());
  Methods methods;
  // Flow without dilation makes a tangent unsymmetric, and aggregation stalls on that. Its
  // symmetric part serves while it stays definite, and after that factors do.
  if (stage.is_symmetric())
    methods.two_levels_of = stage;
  else if (yields(system) && stage.fields.size() == 1 && !system.has_rate(stage.fields[0]))
    methods.two_levels_of = symmetric_part(stage);
  methods.may_factorize =
      (is_free || yields(system)) && factor_fits(system, n, stage.is_symmetric());
  methods.aggregates =
      !((is_free || is_better_factorized(system, stage, n)) && is_quick_to_factorize(system, n));
  return methods;
}

FineSpace fine_space(const DofLayout &layout) {
  FineSpace space{layout.n_components, {}, layout.rigid_modes()};
  std::vector<std::pair<int, double>> entries;
  for (int dof = 0; dof < layout.n_owned(); ++dof) {
    entries.clear();
    for (const auto &[local, weight] : layout.from_corners(dof))
      entries.emplace_back(layout.global(local), weight);
    space.from_corners.append(entries);
  }
  return space;
}

} // namespace

StageSolver::StageSolver(const SpatialSystem &system, const Stage &stage, SolverType type,
                         bool is_free)
    : numbering_(system, stage.fields, type == SolverType::amg), row_scale_(numbering_.size(), 1),
      column_scale_(row_scale_) {
  const auto has_unknowns = [&](int field) {
    return static_cast<int>(system.fields[field].fixed.size()) < system.fields[field].size();
  };
  if (system.ranks.any(std::any_of(stage.fields.begin(), stage.fields.end(), has_unknowns))) {
    const Methods methods = methods_for(system, stage, type, is_free);
    const bool tried = methods.two_levels_of && try_two_levels(*methods.two_levels_of);
    if (inverse_ && inverse_->is_slow() && methods.may_factorize)
      inverse_.reset();
    if (!inverse_)
      invert(stage, methods.aggregates && !(tried && methods.may_factorize),
             type == SolverType::direct);
  }
  for (std::size_t member = 0; member < stage.fields.size(); ++member)
    for (const int dof : system.fields[stage.fields[member]].fixed) {
      const int position = numbering_.position(static_cast<int>(member), dof);
      row_scale_[position] = column_scale_[position] = 0;
    }
}

/// For a symmetric stage. Returns whether it is of the kind for that. Even then there may be no
/// inverse.
bool StageSolver::try_two_levels(const Stage &stage) {
  const SpatialSystem &system = numbering_.system();
  const SpatialSystem::Unknown &unknown = system.fields[stage.fields[0]];
  const DofLayout &layout = *unknown.layout;
  if (system.is_hidden(stage.fields[0]) || layout.n_global() < least_two_level_unknowns ||
      !system.ranks.any(!layout.corners.empty()))
    return false;
  std::optional<SparseMatrix> sum; // a single matrix needs no copy
  if (stage.couplings.size() != 1 || stage.couplings[0].factor != 1)
    sum = assemble(stage, numbering_);
  const SparseMatrix &matrix = sum ? *sum : stage.couplings[0].spatial->entries();
  Vector scale = matrix.diagonal();
  for (double &entry : scale)
    entry = entry > 0 ? 1 / std::sqrt(entry) : -1;
  for (const int dof : unknown.fixed)
    scale[dof] = 0;
  if (system.ranks.any(std::count(scale.begin(), scale.end(), -1) > 0))
    return false;
  require_memory(system.ranks, two_level_bytes_per_entry * matrix.n_own_entries());
  inverse_ = two_level(matrix, scale, fine_space(layout),
                       [&](const SparseMatrix &coarse, const std::vector<Vector> &modes) {
                         return is_quick_to_factorize(system, coarse.rows().n_global())
                                    ? factorize(coarse, system.dimension, true, false)
                                    : multigrid(coarse, true, layout.n_components, modes, true);
                       });
  row_scale_ = column_scale_ = scale;
  condition_ = inverse_ ? inverse_->condition() : 1;
  return true;
}

void StageSolver::invert(const Stage &stage, bool iterative, bool exact) {
  SparseMatrix matrix = assemble(stage, numbering_);
  const bool symmetric = stage.is_symmetric();
  scale(matrix, symmetric);
  if (matrix.n_entries() == matrix.rows().n_global() && !matrix.has_zero_on_diagonal()) {
    inverse_ = std::make_unique<Diagonal>(matrix.diagonal());
    return;
  }
  // Multigrid cannot smooth a saddle point.
  if (iterative && !matrix.has_zero_on_diagonal()) {
    inverse_ = multigrid(matrix, symmetric, numbering_.block_size(), rigid_modes());
    estimate_condition();
    condition_ = std::max(condition_, least_multigrid_condition);
    return;
  }
  // Where ground yields, a Jacobian serves too few solves to pay for rounding its two factors.
  const SpatialSystem &system = numbering_.system();
  inverse_ =
      factorize(matrix, system.dimension, symmetric, exact || (!symmetric && yields(system)));
  estimate_condition();
}

/// Blocks differ by twenty orders of magnitude, and a diagonal may hold zeros.
void StageSolver::scale(SparseMatrix &matrix, bool symmetric) {
  const std::vector<int> &fields = numbering_.fields();
  const std::set<int> distinct(fields.begin(), fields.end());
  std::vector<int> groups(numbering_.size());
  for (int member = 0; member < static_cast<int>(fields.size()); ++member) {
    const auto group = std::distance(distinct.begin(), distinct.find(fields[member]));
    for (int dof = 0; dof < numbering_.system().fields[fields[member]].size(); ++dof)
      groups[numbering_.position(member, dof)] = static_cast<int>(group);
  }
  Scaling scaling = equilibrate(matrix, groups, symmetric);
  row_scale_ = std::move(scaling.rows);
  column_scale_ = std::move(scaling.columns);
}

/// By the growth of an arbitrary vector. Pivots can hide a singular matrix, and MUMPS reports none.
void StageSolver::estimate_condition() {
  Vector x(numbering_.size());
  for (int i = 0; i < numbering_.size(); ++i)
    x[i] = 1 + std::sin(i);
  inverse_->solve(x);
  condition_ = numbering_.system().ranks.max(std::isfinite(dot(x, x)) ? largest(x) : HUGE_VAL);
  if (condition_ > singular_condition)
    throw SingularError();
}

std::vector<Vector> StageSolver::rigid_modes() const {
  std::vector<Vector> modes;
  for (int member = 0; member < static_cast<int>(numbering_.fields().size()); ++member)
    for (const Vector &mode :
         numbering_.system().fields[numbering_.fields()[member]].layout->rigid_modes()) {
      Vector &scaled = modes.emplace_back(numbering_.size());
      for (int dof = 0; dof < static_cast<int>(mode.size()); ++dof)
        scaled[numbering_.position(member, dof)] =
            mode[dof] / column_scale_[numbering_.position(member, dof)];
    }
  return modes;
}

int StageSolver::solve(const std::vector<Task> &tasks, Vector &x) {
  const auto for_each_entry = [&](const std::vector<std::size_t> &starts, const auto &visit) {
    assert(starts.size() == numbering_.fields().size());
    for (int member = 0; member < static_cast<int>(starts.size()); ++member) {
      const int n = numbering_.system().fields[numbering_.fields()[member]].size();
      if (const int first = numbering_.position(member, 0);
          numbering_.block_size() == 1 || starts.size() == 1)
        for (int dof = 0; dof < n; ++dof)
          visit(starts[member] + dof, first + dof);
      else
        for (int dof = 0; dof < n; ++dof)
          visit(starts[member] + dof, numbering_.position(member, dof));
    }
  };
  work_.resize(std::max(work_.size(), tasks.size()), Vector());
  std::vector<Vector *> vectors;
  for (const Task &task : tasks) {
    Vector &work = *vectors.emplace_back(&work_[vectors.size()]);
    work.resize(numbering_.size());
    for_each_entry(task.starts, [&](std::size_t i, int j) { work[j] = row_scale_[j] * x[i]; });
  }
  const int iterations = inverse_ ? inverse_->solve_together(vectors) : 0;
  for (std::size_t k = 0; k < tasks.size(); ++k)
    for_each_entry(tasks[k].starts,
                   [&, factor = tasks[k].factor, work = work_[k].data()](std::size_t i, int j) {
                     x[i] = factor * column_scale_[j] * work[j];
                   });
  return iterations;
}

std::shared_ptr<StageSolver> StageSolvers::get(const SpatialSystem &system, const Stage &stage,
                                               SolverType type) {
  Vector key(stage.fields.begin(), stage.fields.end());
  key.push_back(-1.0 - static_cast<int>(type));
  for (const auto &[row, column, factor, spatial] : stage.couplings)
    key.insert(key.end(), {1.0 * row, 1.0 * column, factor, static_cast<double>(spatial->id())});
  const auto make = [&] {
    const Timed timed(work->factorizations);
    ++n_built_;
    ++work->n_factorizations;
    auto solver = std::make_shared<StageSolver>(system, stage, type, is_free);
    condition_ = std::max(condition_, solver->condition());
    return solver;
  };
  return cache_.get(
      key, make, [](const auto &solver) { return std::max(solver->bytes(), least_cached_bytes); });
}

} // namespace multirate::internal
