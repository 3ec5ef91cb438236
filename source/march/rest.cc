// First the fields that neither count from rest nor are given find their steady state. Then those
// that count from rest balance them, without the prestress and with it.
#include "march/rest.h"

#include "discrete/checks/well_posed.h"

#include <multirate/base/error.h>

#include <numeric>

namespace multirate::internal {

bool is_given(const SpatialSystem &system, int field) {
  const auto &initial = system.description.initial;
  return std::any_of(initial.begin(), initial.end(),
                     [&](const auto &each) { return each.first.first == field; });
}

SpatialSystem part_with(const SpatialSystem &system, const std::function<bool(int)> &is_free,
                        const Vector &state) {
  SpatialSystem part = system;
  part.description.equilibrium = true;
  part.description.rest = false;
  part.joins.clear();
  for (int field = 0; field < system.n_fields(); ++field) {
    if (system.is_hidden(field) || is_free(field))
      continue;
    const auto drop = [field](auto &terms) {
      terms.erase(std::remove_if(terms.begin(), terms.end(),
                                 [&](const auto &term) { return term.test == field; }),
                  terms.end());
    };
    drop(part.terms);
    drop(part.preconditioner_terms);
    drop(part.nonlinear_terms);
    SpatialSystem::Unknown &held = part.fields[field] = {};
    held.layout = system.fields[field].layout;
    held.fixed.resize(held.size());
    std::iota(held.fixed.begin(), held.fixed.end(), 0);
    const double *values = Layout(system).columns(state)[field];
    held.prescribe = [kept = Vector(values, values + held.size())](const std::vector<Span> &,
                                                                   double *column) {
      std::copy(kept.begin(), kept.end(), column);
    };
    part.terms.push_back({field, {field, false}, SpatialMatrix::diagonal(held.layout, 1)});
  }
  return part;
}

/// A history begins only at rest.
SpatialSystem part_of(SpatialSystem system, bool counted, const Vector &state) {
  auto &residuals = system.nonlinear_terms;
  for (const SpatialSystem::Term &term : system.terms_at_rest) {
    system.terms.push_back(term);
    residuals.erase(std::remove_if(residuals.begin(), residuals.end(),
                                   [&](const auto &each) { return each.test == term.test; }),
                    residuals.end());
  }
  system.description.solved_together.clear();
  return part_with(
      system,
      [&](int field) {
        return system.counts_from_rest(field) ? counted : !counted && !is_given(system, field);
      },
      state);
}

namespace {

Vector solve_steady(const SpatialSystem &part, const SlabSequence &like, SolverContext &context,
                    const Vector &guess) {
  SlabSequence slabs(part, like.mesh());
  slabs.run()->warnings = like.run()->warnings;
  SolverMemory memory;
  Vector state = SlabSolver(slabs, context, memory).solve(slabs.equilibrium(), guess);
  state.insert(state.end(), guess.begin() + static_cast<long>(state.size()), guess.end());
  return state;
}

std::vector<Vector> prestress_forces(const SpatialSystem &system, const RunState &run, double t) {
  std::vector<Vector> forces;
  for (const SpatialSystem::Unknown &unknown : system.fields)
    forces.emplace_back(unknown.size());
  for (const auto &term : system.prestresses) {
    Columns states;
    for (const Operand &operand : term.operands)
      states.push_back(run.at_rest(operand));
    term.add_residual(Instants::single(t, states, forces[term.test].data()));
  }
  return forces;
}

void keep(const SpatialSystem &system, int stage, const Vector &state, RunState &run) {
  run.rest.resize(system.n_fields());
  const Columns columns = Layout(system).columns(state);
  for (int field = 0; field < system.n_fields(); ++field)
    run.rest[field].values[stage].assign(columns[field],
                                         columns[field] + system.fields[field].size());
}

} // namespace

void check_rest(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  const Description &problem = system.description;
  if (!problem.rest)
    return;
  if (problem.counted_from_rest.empty() || problem.equilibrium || !system.joins.empty())
    throw InputError(
        problem.origins.file,
        "this physics cannot start from rest. Set Initial values/From to equilibrium or values.");
  for (const auto &[component, value] : problem.initial)
    if (system.counts_from_rest(component.first) && value.constant() != 0.0)
      throw InputError(
          value.origin(),
          "the " + system.name(component.first) +
              " counts from the state at rest, so it starts at zero. Remove this value.");
  for (const auto &term : system.nonlinear_terms)
    for (const Operand &operand : term.operands)
      if (system.counts_from_rest(term.test) && system.counts_from_rest(operand.field) &&
          !operand.rate && system.terms_at_rest.empty())
        throw InputError(problem.origins.file, "the equation of the " + system.name(term.test) +
                                                   " is not linear, so it cannot count from rest. "
                                                   "Set Initial values/From to equilibrium.");
  const Vector state = given_state(slabs);
  const auto check = [&](bool counted) {
    check_well_posed(part_of(system, counted, state), slabs.mesh().point(0),
                     Layout(system).columns(state));
  };
  check(true);
  try {
    check(false);
  } catch (const InputError &error) {
    throw InputError(std::string(error.what()) +
                     " Or give its value at rest in the subsection 'Initial values'.");
  }
}

void settle_followers(const SlabSequence &slabs, const SolverContext &context, Vector &state) {
  const SpatialSystem &system = slabs.system();
  const Description &problem = system.description;
  const auto follows = [&](int field) {
    return problem.fields[field].auxiliary && problem.follows(field);
  };
  const Columns columns = Layout(system).columns(state);
  bool is_needed = false;
  for (const Description::Equality &equality : problem.equalities)
    if (const int source = equality.source.field; follows(equality.field))
      is_needed = is_needed || largest(columns[source], system.fields[source].size()) > 0;
  if (!system.ranks.any(is_needed))
    return;
  const SpatialSystem part = part_with(system, follows, state);
  SolverContext own = context.fresh();
  state = solve_steady(part, slabs, own, state);
}

void find_rest(const SlabSequence &slabs, const SolverContext &context) {
  const SpatialSystem &system = slabs.system();
  if (!system.description.rest || !slabs.run()->rest.empty())
    return;
  Vector state = given_state(slabs);
  const SpatialSystem others = part_of(system, false, state);
  SolverContext first = context.fresh();
  state = solve_steady(others, slabs, first, state);

  SpatialSystem part = part_of(system, true, state);
  SolverContext second = context.fresh();
  RunState found; // the run gets it only once it is whole
  keep(system, 0, state = solve_steady(part, slabs, second, state), found);
  const std::vector<Vector> forces = prestress_forces(system, found, slabs.mesh().point(0));
  for (int field = 0; field < system.n_fields(); ++field) {
    part.fields[field].steady_load.resize(forces[field].size());
    add_scaled(-1, forces[field], part.fields[field].steady_load);
  }
  keep(system, 1, system.prestresses.empty() ? state : solve_steady(part, slabs, second, state),
       found);
  find_rest_loads(system, found, slabs.mesh().point(0));
  slabs.run()->rest = std::move(found.rest);
}

void find_rest_loads(const SpatialSystem &system, RunState &run, double t) {
  std::vector<Vector> forces = prestress_forces(system, run, t);
  for (const auto &term : system.terms)
    if (system.counts_from_rest(term.trial.field) && !term.trial.rate && !term.trial.since_start &&
        !system.is_hidden(term.test))
      term.matrix->add_product(run.rest[term.trial.field].values[1].data(),
                               forces[term.test].data());
  for (const int field : system.description.counted_from_rest) {
    run.rest[field].load.assign(forces[field].size(), 0);
    add_scaled(-1, forces[field], run.rest[field].load);
  }
}

} // namespace multirate::internal
