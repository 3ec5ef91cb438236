#include "solver/condensation.h"

#include "base/threads.h"
#include "slab/slab_loads.h"
#include "solver/solver_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

/// Below so many unknowns, the whole slab costs less than the modes' overhead.
constexpr long least_unknowns = 2000;
/// Past so many shapes, the dense products cost more than learning the present ones again.
constexpr int most_shapes = 80;
constexpr int most_passes = 15;
/// A solution is only as good as its modes were, so a pass learns no more than its leading digits.
constexpr double digits_per_pass = 0.01;

/// The credit, in responses, that each column of a slab earns. A response costs about as much as a
/// column of the whole slab. Whole slabs earn a little, so that the modes get another try.
constexpr double earned_if_condensed = 0.5, earned_if_whole = 1.0 / 32, lost_by_failure = 0.25;

/// What is lost in a difference, as a share of its terms.
constexpr double noise = 1e-11;

std::shared_ptr<RunState> without_field(const RunState &run, int field) {
  auto copy = std::make_shared<RunState>(RunState{run.rest, run.start, {}, {}, run.warnings});
  if (!copy->rest.empty())
    copy->rest[field] = {};
  if (!copy->start.empty())
    copy->start[field] = {};
  copy->marks = run.marks;
  std::copy_if(run.fading.begin(), run.fading.end(), std::back_inserter(copy->fading),
               [&](const RunState::Fading &each) { return each.field != field; });
  if (copy->history_loads = run.history_loads; !run.history_loads.empty())
    copy->history_loads[field] = {};
  return copy;
}

/// The dense rows of the modes would fill a factorisation of the whole reduced slab.
SolverContext reduced_context(const SlabSequence &reduced, const SolverContext &context) {
  SolverContext own = context.fresh();
  own.requested = choose_solver(reduced) == SolverType::amg ? SolverType::amg : SolverType::block;
  return own;
}

/// Copies all fields but one.
void copy_others(int field, const Layout &from, const Vector &x, const Layout &to, Vector &y) {
  for (int f = 0; f < from.n_fields(); ++f)
    if (f != field)
      std::copy(x.data() + from.start(f), x.data() + from.start(f + 1), y.data() + to.start(f));
}

/// Takes the terms of the other equations that use a field off their loads.
void subtract_users(int field, const SlabOperator &terms, const double *columns,
                    const Layout &layout, Vector &loads) {
  for (const SlabOperator::Block &block : terms.blocks())
    if (block.trial == field && block.test != field) {
      std::vector<Product> products = block.products;
      for (Product &product : products)
        for (Product::Share &share : product.outputs)
          share.weight = -share.weight;
      block.spatial->add_products(products, columns, loads.data() + layout.start(block.test));
    }
}

/// The entries of a field of the reduced system that this rank owns.
void write_owned(const std::vector<Vector> &by_driver, double factor, const DofLayout &layout,
                 double *owned) {
  int index = 0;
  for (const Vector &numbers : by_driver)
    for (const double number : numbers) {
      if (layout.partition().owns(index))
        owned[index - layout.partition().first()] = factor * number;
      ++index;
    }
}

/// Adds a combination of the vectors to each column.
void add_combinations(const std::vector<Vector> &factors, const std::vector<Vector> &vectors,
                      double *columns) {
  constexpr std::size_t stretch = 512; // of all vectors, which stays in the cache
  const std::size_t length = vectors.empty() ? 0 : vectors[0].size();
  for (std::size_t first = 0; first < length; first += stretch)
    for (std::size_t k = 0; k < factors.size(); ++k)
      for (std::size_t j = 0; j < factors[k].size(); ++j)
        add_scaled(std::min(stretch, length - first), factors[k][j], &vectors[j][first],
                   columns + k * length + first);
}

} // namespace

void CondensationMemory::shrink() {
  data.responses = {};
  for (ResponseBasis &basis : modes)
    basis.responses = {};
  solver = {};
}

std::unique_ptr<Condensation> Condensation::make(SlabSequence &slabs, SolverContext &context,
                                                 SolverType type, CondensationMemory &memory) {
  const SpatialSystem &system = slabs.system();
  const int field = CondensedSystem::find_field(system);
  // Each pass of a nonlinear slab runs Newton's method again, which only a field in 3D is worth.
  const bool may_pay = system.is_linear() || (system.dimension == 3 && !system.has_history());
  if (field < 0 || context.balance_tolerance <= 0 || !may_pay)
    return nullptr;
  const std::string &name = system.description.subproblems[system.subproblem_of(field)].name;
  const auto n_columns = [&](const TemporalMesh &mesh) {
    return mesh.n_steps(name) * mesh.clock(name).element.unknowns_per_step();
  };
  return n_columns(slabs.mesh()) > n_columns(slabs.given())
             ? std::make_unique<Condensation>(slabs, field, context, type, memory)
             : nullptr;
}

Condensation::Condensation(SlabSequence &slabs, int field, SolverContext &context, SolverType type,
                           CondensationMemory &memory)
    : system_(slabs.system()), slabs_(slabs), context_(context), memory_(memory),
      condensed_(system_, field), field_(field), states_(system_),
      responder_(system_, field, condensed_.matrix, type, context),
      data_scale_(condensed_.stiffness),
      reduced_slabs_(condensed_.reduced(), slabs.mesh(), without_field(*slabs.run(), field)),
      reduced_context_(reduced_context(reduced_slabs_, context)),
      reduced_solver_(reduced_slabs_, reduced_context_, memory.solver) {
  for (double &scale : data_scale_)
    scale = scale > 0 ? 1 / std::sqrt(scale) : 1;
  for (const int dof : system_.fields[field].fixed)
    data_scale_[dof] = 1 / data_scale_[dof];
}

bool Condensation::pays(const Slab &slab) const {
  const int s = system_.subproblem_of(field_);
  const std::string &name = system_.description.subproblems[s].name;
  const TemporalMesh &given = slabs_.given();
  const auto own = static_cast<int>(given.steps(name, slab.index).size() - 1) *
                   given.clock(name).element.unknowns_per_step();
  return slab.is_whole && slab.layout().n_columns(field_) > own &&
         slab.layout().n_global() >= least_unknowns && memory_.credit >= 0;
}

std::optional<Vector> Condensation::solve(const Slab &slab, const Vector &start, Effort &effort) {
  const BlasThreads threads(false);
  const int n_columns = slab.layout().n_columns(field_);
  const double most_credit = CondensationMemory().credit + n_columns;
  if (pays(slab)) {
    const double earned = earned_if_condensed * n_columns;
    memory_.credit = std::min(memory_.credit + earned, most_credit);
    try {
      if (std::optional<Vector> x = attempt(slab, start, effort))
        return x;
    } catch (const SolverError &) { // the whole slab may do better, or else names the true cause
    }
    memory_.credit = std::min(memory_.credit - earned, 0.0) - lost_by_failure * n_columns;
    memory_.solver = {};
    is_current_ = false;
    memory_.data.shapes.resize(memory_.data.responses.size());
    for (ResponseBasis &basis : memory_.modes)
      basis.shapes.resize(basis.responses.size());
  }
  memory_.credit = std::min(memory_.credit + earned_if_whole * n_columns, most_credit);
  return std::nullopt;
}

std::optional<Vector> Condensation::attempt(const Slab &slab, const Vector &start, Effort &effort) {
  const auto is_full = [](const ResponseBasis &basis) { return basis.size() > most_shapes; };
  if (is_full(memory_.data))
    memory_.data = {};
  if (memory_.reference.empty() || std::any_of(memory_.modes.begin(), memory_.modes.end(), is_full))
    restart(start);

  const Layout &layout = slab.layout();
  std::vector<int> n_columns(layout.n_fields());
  for (int field = 0; field < layout.n_fields(); ++field)
    n_columns[field] = field == field_ ? 0 : layout.n_columns(field);
  Work work{slab, start, Vector(layout.size()), {system_, n_columns}, {}};
  double *const columns = work.x.data() + layout.start(field_);
  if (!answer_data(slab, work.x, effort))
    return std::nullopt;
  work.loads.resize(work.others.size());
  subtract_users(field_, slab.shape->linear().matrix, columns, work.others, work.loads);

  // While modes are still being learnt, a pass needs only the digits that tell the next ones.
  constexpr double of_the_miss = 1e-4;
  constexpr double first_miss = 1e-2;
  double tolerance = std::exchange(memory_.is_learning, false) ? of_the_miss * first_miss : 0;
  for (int pass = 0; pass < most_passes; ++pass) {
    find_responses(effort);
    solve_reduced(work, tolerance, effort);
    work.coefficients.resize(condensed_.drivers.size());
    double missed = 0;
    for (int d = 0; d < static_cast<int>(work.coefficients.size()); ++d) {
      const std::optional<double> own = learn(d, {slab, start, work.x}, work.coefficients[d]);
      if (!own)
        return std::nullopt;
      missed = std::max(missed, *own);
    }
    if (missed <= 1 && tolerance == 0) {
      for (std::size_t d = 0; d < work.coefficients.size(); ++d)
        add_combinations(work.coefficients[d], memory_.modes[d].responses, columns);
      return std::move(work.x);
    }
    tolerance = missed * digits_per_pass > 1
                    ? of_the_miss * std::min(digits_per_pass * missed * context_.balance_tolerance,
                                             first_miss)
                    : 0;
    if (missed > 1) {
      memory_.is_learning = true;
      memory_.solver = {};
      is_current_ = false;
    }
  }
  return std::nullopt;
}

/// The first mode leaves the stand-in nothing that adds up over the free rows. So what the other
/// equation conserves stays conserved exactly.
void Condensation::restart(const Vector &start) {
  memory_.reference = start;
  memory_.modes.assign(condensed_.drivers.size(), {});
  memory_.solver = {};
  is_current_ = false;
  for (std::size_t d = 0; d < memory_.modes.size(); ++d) {
    const CondensedSystem::Driver &driver = condensed_.drivers[d];
    for (const SpatialSystem::Term &term : driver.stand_ins) {
      Vector is_free(states_.length(term.test), 1);
      for (const int dof : system_.fields[term.test].fixed)
        is_free[dof] = 0;
      Vector sums = term.matrix->entries().transposed_times(is_free.data());
      std::transform(sums.begin(), sums.end(), driver.weights.begin(), sums.begin(),
                     std::divides<>());
      memory_.modes[d].add(std::move(sums), driver.weights, system_.ranks);
    }
  }
}

/// Writes A⁻¹ (g − Σ C x₀) into the field's columns. The loads of most problems span a few shapes.
bool Condensation::answer_data(const Slab &slab, Vector &x, Effort &effort) {
  const Layout &layout = slab.layout();
  const SpatialSystem::Unknown &unknown = system_.fields[field_];
  const ResponseBasis::Samples samples{x.data() + layout.start(field_), data_scale_.size(),
                                       layout.n_columns(field_)};
  Vector driven(samples.length);
  for (const CondensedSystem::Driver &driver : condensed_.drivers)
    driver.matrix->add_product(memory_.reference.data() + states_.start(driver.operand.field),
                               driven.data());
  for (const int dof : unknown.fixed)
    driven[dof] = 0;

  add_loads(slab, field_, samples.first);
  const TemporalMatrix mass =
      mass_matrix(slab.shape->test_basis(field_), slab.shape->test_basis(field_)); // diagonal
  for (const auto &[column, same, weight] : mass.entries())
    for (double *entry = samples.first + column * samples.length, *end = entry + samples.length,
                factor = 1 / weight;
         entry != end; ++entry)
      *entry *= factor;
  slab.prescribe(x);
  for (int column = 0; column < samples.count; ++column)
    for (std::size_t i = 0; i < samples.length; ++i) {
      double &entry = samples.first[column * samples.length + i];
      entry = data_scale_[i] * (entry - driven[i]);
    }

  double terms = 0; // which may cancel
  for (std::size_t i = 0; i < samples.length; ++i)
    terms = std::max(terms, data_scale_[i] * std::abs(driven[i]));
  Vector steady = unknown.steady_load;
  for (const int dof : steady.empty() ? std::vector<int>() : unknown.fixed)
    steady[dof] = 0;
  for (std::size_t i = 0; i < steady.size(); ++i)
    terms = std::max(terms, data_scale_[i] * std::abs(steady[i]));
  data_size_ =
      system_.ranks.max(std::max(terms, largest(samples.first, samples.count * samples.length)));

  ResponseBasis &data = memory_.data;
  std::vector<Vector> coefficients = data.split(samples, {}, system_.ranks);
  const int before = data.size();
  // Each new shape of the loads will bring new modes too.
  if (!data.extend(samples, coefficients, noise * data_size_,
                   static_cast<int>(memory_.credit / 3) + 1, {}, system_.ranks))
    return false;
  memory_.credit -= data.size() - before;
  find_responses(effort);
  std::fill_n(samples.first, samples.count * samples.length, 0);
  add_combinations(coefficients, data.responses, samples.first);
  return true;
}

void Condensation::find_responses(Effort &effort) {
  constexpr double data_accuracy = 1e-7; // as that of a slab
  constexpr double share = 0.05;         // of the tolerance, for the modes
  Effort own;
  const auto respond = [&](ResponseBasis &basis, double accuracy, const auto &load_of) {
    std::vector<Vector> vectors;
    for (std::size_t k = basis.responses.size(); k < basis.shapes.size(); ++k)
      vectors.push_back(load_of(basis.shapes[k]));
    responder_.solve(vectors, accuracy, own);
    std::move(vectors.begin(), vectors.end(), std::back_inserter(basis.responses));
  };
  respond(memory_.data, data_accuracy, [&](Vector shape) {
    std::transform(shape.begin(), shape.end(), data_scale_.begin(), shape.begin(),
                   std::divides<>());
    return shape;
  });
  for (std::size_t d = 0; d < memory_.modes.size(); ++d)
    respond(memory_.modes[d], share * context_.balance_tolerance, [&](const Vector &shape) {
      Vector load(data_scale_.size());
      condensed_.drivers[d].matrix->add_product(shape.data(), load.data());
      rescale(load, -1);
      for (const int dof : system_.fields[field_].fixed)
        load[dof] = 0;
      return load;
    });
  effort.inner_iterations += own.inner_iterations;
}

std::vector<Vector> Condensation::coefficients_of(const Vector &state) const {
  std::vector<Vector> result;
  for (std::size_t d = 0; d < memory_.modes.size(); ++d) {
    const CondensedSystem::Driver &driver = condensed_.drivers[d];
    const double *first = state.data() + states_.start(driver.operand.field);
    Vector x(first, first + driver.weights.size());
    result.push_back(memory_.modes[d].split(x, driver.weights, system_.ranks));
  }
  return result;
}

/// Writes the other fields into x.
void Condensation::solve_reduced(Work &work, double tolerance, Effort &effort) {
  const Slab &slab = work.slab;
  const Vector &start = work.start;
  if (!std::exchange(is_current_, true)) {
    condensed_.use(memory_.modes);
    reduced_slabs_.forget_shapes();
  }
  Slab reduced = reduced_slabs_[slab.index];
  const Layout &layout = reduced.layout();
  const Layout &states = reduced.shape->state_layout();
  const DofLayout &numbers = *condensed_.reduced().fields[field_].layout;

  Vector change = start;
  add_scaled(-1, memory_.reference, change);
  const std::vector<Vector> at_start = coefficients_of(change);
  Vector reduced_start(states.size());
  copy_others(field_, states_, start, states, reduced_start);
  write_owned(at_start, 1, numbers, reduced_start.data() + states.start(field_));

  Vector further(layout.size());
  copy_others(field_, work.others, work.loads, layout, further);
  const double *first = start.data() + states_.start(field_);
  Vector uncovered(first, first + states_.length(field_));
  for (std::size_t d = 0; d < at_start.size(); ++d)
    add_combination(-1, at_start[d], memory_.modes[d].responses, uncovered);
  subtract_users(field_, slab.shape->linear().carry, uncovered.data(), layout, further);
  const std::vector<Vector> at_reference = coefficients_of(memory_.reference);
  const TemporalMatrix mass =
      mass_matrix(slab.shape->test_basis(field_), slab.shape->test_basis(field_));
  for (const auto &[column, same, weight] : mass.entries())
    write_owned(at_reference, -weight, numbers, further.data() + layout.start(field_, column));
  reduced.further_loads = &further;

  Approach approach{{}, tolerance};
  if (!work.coefficients.empty()) {
    approach.guess.resize(layout.size());
    copy_others(field_, slab.layout(), work.x, layout, approach.guess);
    for (int column = 0; column < layout.n_columns(field_); ++column) {
      std::vector<Vector> own;
      for (const std::vector<Vector> &of_driver : work.coefficients)
        own.push_back(of_driver[column]);
      write_owned(own, 1, numbers, approach.guess.data() + layout.start(field_, column));
    }
  }
  memory_.solver.effort = {};
  copy_others(field_, layout, reduced_solver_.solve(reduced, reduced_start, approach),
              slab.layout(), work.x);
  effort += memory_.solver.effort;
}

/// The measure is the largest entry, so that neither small cells nor stiff ground count less.
std::optional<double> Condensation::learn(int d, const SlabValues &values,
                                          std::vector<Vector> &coefficients) {
  const CondensedSystem::Driver &driver = condensed_.drivers[d];
  const SlabShape &shape = *values.slab.shape;
  const int source = driver.operand.field;
  const std::size_t length = driver.weights.size();
  const int n_columns = shape.layout().n_columns(field_);
  const double *reference = memory_.reference.data() + states_.start(source);

  Vector seen(n_columns * length);
  const TemporalMatrix mass = mass_matrix(shape.test_basis(field_), shape.test_basis(field_));
  for (const auto &[row, column, value] : shape.tested_by(field_, driver.operand))
    add_scaled(length, value / mass(row, row), values.column(source, column),
               seen.data() + row * length);
  Vector sizes{largest(seen), 0, 0, 0}; // of the values, their change here and in all, the weights
  const double *at_start = values.column(source, -1);
  for (std::size_t i = 0; i < seen.size(); i += length)
    for (std::size_t j = 0; j < length; ++j) {
      sizes[1] = std::max(sizes[1], std::abs(seen[i + j] - at_start[j]));
      sizes[2] = std::max(sizes[2], std::abs(seen[i + j] -= reference[j]));
    }
  sizes[3] = largest(driver.weights);
  system_.ranks.max(sizes);
  constexpr double least_change = 1e-3; // that counts in a slab, of that since the reference
  const double allowed = context_.balance_tolerance * std::max(sizes[1], least_change * sizes[2]) +
                         noise * (sizes[0] + data_size_ / std::sqrt(sizes[3]));

  ResponseBasis &modes = memory_.modes[d];
  const ResponseBasis::Samples samples{seen.data(), length, n_columns};
  coefficients = modes.split(samples, driver.weights, system_.ranks);
  const double missed = system_.ranks.max(largest(seen));
  if (missed <= allowed)
    return missed > 0 ? missed / allowed : 0;

  // The margin is for the next pass and the next slabs. Passes of Newton's method are dear.
  constexpr double margin = 0.5;
  const double aim = std::max(margin * allowed, system_.is_linear() ? digits_per_pass * missed : 0);
  const int before = modes.size();
  if (!modes.extend(samples, coefficients, aim, static_cast<int>(memory_.credit), driver.weights,
                    system_.ranks))
    return std::nullopt;
  memory_.credit -= modes.size() - before;
  return missed / allowed;
}

} // namespace multirate::internal
