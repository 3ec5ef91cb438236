#include "adapt/influence.h"

#include "march/rest.h"

namespace multirate::internal {
namespace {

std::shared_ptr<RunState> silent_copy(const RunState &run) {
  auto copy = std::make_shared<RunState>(run);
  copy->warnings = {};
  return copy;
}

/// Whether the state at the start comes from the data in a way that is followed back here.
bool start_has_adjoint(const SpatialSystem &system) {
  const Description &problem = system.description;
  for (int field = 0; field < system.n_fields(); ++field)
    if (!system.fields[field].counted_since.empty() ||
        (!problem.equilibrium && problem.fields[field].auxiliary && problem.follows(field)))
      return false;
  return !problem.rest || (system.terms_at_rest.empty() && problem.equalities.empty());
}

/// Whether an objective feels the problem in a way that is not followed back here: through the
/// values at rest of the fields that count from it, or through a reaction beside an equality.
bool is_opaque(const SlabValues &values, const GoalGradient &gradient) {
  const Layout &layout = values.slab.layout();
  const Description &problem = layout.system().description;
  const auto has_reaction = [&](int field) {
    return !gradient.balance.empty() && largest(gradient.balance.data() + layout.start(field),
                                                layout.start(field + 1) - layout.start(field)) > 0;
  };
  const std::vector<int> &counted = problem.counted_from_rest;
  if (problem.rest)
    return gradient.sees_rest || std::any_of(counted.begin(), counted.end(), has_reaction);
  return !gradient.balance.empty() && !problem.equalities.empty();
}

/// The transpose of SlabShape::bind(). The result may be `z` or `storage`, which may be the same.
const Vector &unbound(const Slab &slab, const Vector &z, Vector &storage) {
  const Layout &layout = slab.layout();
  if (layout.system().description.equalities.empty())
    return z;
  storage = z;
  for (int field = 0; field < layout.n_fields(); ++field)
    for (int column = 0; column < layout.n_columns(field); ++column)
      for (const int dof : layout.system().fields[field].bound)
        storage[layout.start(field, column) + dof] = 0;
  slab.shape->hand_back(storage);
  return storage;
}

/// An objective with this derivative by the unknowns of a slab of no length.
Objective with_slope(const Vector &slope) {
  return [&slope](const SlabValues &, GoalGradient *gradient) {
    add_scaled(1, slope, gradient->unknowns);
    return 0.0;
  };
}

} // namespace

Vector fixed_entries(const Layout &layout, const Vector &x) {
  Vector result;
  for (int field = 0; field < layout.n_fields(); ++field)
    for (int column = 0; column < layout.n_columns(field); ++column)
      for (const int dof : layout.system().fields[field].fixed)
        result.push_back(x[layout.start(field, column) + dof]);
  return result;
}

WayBack::WayBack(const SpatialSystem &system, const TemporalMesh &mesh, const KeptRun &run)
    : slabs(system, mesh, silent_copy(*run.state)), run_(run) {
  for (int s = 0; s < system.n_subproblems(); ++s)
    has_instant_ = has_instant_ || slabs.clock(s).element.continuous;
}

bool WayBack::has_steady_leg() const {
  return slabs.system().description.equilibrium || slabs.system().description.rest;
}

Slab WayBack::slab(SlabSequence &of, int leg) const {
  if (leg < slabs.size())
    return of[slabs.size() - 1 - leg];
  return has_instant_ && leg == slabs.size() ? of.first_instant() : of.equilibrium();
}

void WayBack::visit(SlabSequence &of, int leg, const VisitSlab &visit) const {
  const Slab own = slab(of, leg);
  Vector storage;
  if (own.index >= 0)
    visit({own, run_.solution.start(own.index), run_.solution.unknowns(own.index, storage)});
  else
    visit({own, run_.initial, own.shape->steady() ? run_.initial : run_.solution.start(0)});
}

void WayBack::visit_start(const SlabSequence &of, const VisitSlab &visit) const {
  visit({of.equilibrium(), run_.initial, run_.initial});
}

Influence::Influence(const WayBack &way, const Objective &objective, SolverContext &context,
                     CellTerms &terms, int sum)
    : way_(way), system_(way.slabs.system()), states_(system_), terms_(terms), sum_(sum),
      is_complete_(start_has_adjoint(system_)), legs_(system_.ranks),
      by_steady_loads_(states_.size()), by_steady_values_(states_.size()) {
  Vector by_start(states_.size()); // apart from what the first slab carries back
  Vector by_balance;               // of the present leg
  const Objective watched = [&](const SlabValues &values, GoalGradient *gradient) {
    gradient->origin.swap(by_start);
    value_ += objective(values, gradient);
    gradient->origin.swap(by_start);
    is_complete_ = is_complete_ && !system_.ranks.any(is_opaque(values, *gradient));
    by_balance = std::move(gradient->balance);
    return 0.0;
  };
  Objective present = watched;
  Adjoint adjoint(way.slabs, std::ref(present), context);
  const VisitSlab step_back = [&](const SlabValues &values) {
    Vector z = adjoint.step_back(values);
    const Vector by_values = adjoint.by_prescribed_values(z);
    if (const Vector rows = std::exchange(by_balance, {}); is_complete_ && !rows.empty())
      add_scaled(-1, rows, z);
    take(values, z, by_values);
  };
  int leg = 0;
  for (; leg < way.slabs.size(); ++leg)
    way.visit(way.slabs, leg, step_back);
  way.visit_start(way.slabs, [&](const SlabValues &values) {
    GoalGradient gradient{Vector(states_.size()), Vector(states_.size())};
    watched(values, &gradient);
    add_scaled(1, gradient.unknowns, by_start);
    add_scaled(1, gradient.start, by_start);
  });
  if (!is_complete_)
    return;

  present = [](const SlabValues &, GoalGradient *) { return 0.0; };
  if (leg < way.size() - (way.has_steady_leg() ? 1 : 0))
    way.visit(way.slabs, leg++, step_back);
  add_scaled(1, through_since_start(), by_start);
  present = with_slope(by_start);
  if (system_.description.equilibrium)
    way.visit(way.slabs, leg, step_back);
  by_initial_values_ = system_.description.equilibrium ? Vector(states_.size()) : by_start;
  add_scaled(-1, adjoint.carried(), by_initial_values_);
  if (system_.description.rest)
    way.visit(way.slabs, leg, [&](const SlabValues &values) { pass_rest(values, context); });
}

const Vector &Influence::by_loads(int leg, Vector &storage) const {
  const Vector &own = z(leg, storage);
  return system_.description.equalities.empty() ? own
                                                : unbound(way_.slab(way_.slabs, leg), own, storage);
}

/// `by_values` counts only in the fixed entries.
void Influence::take(const SlabValues &values, const Vector &z, const Vector &by_values) {
  const Layout &layout = values.slab.layout();
  legs_.append({values.slab, fixed_entries(layout, by_values), z});
  if (!is_complete_)
    return;
  Vector storage;
  const Vector &tests = unbound(values.slab, z, storage);
  add_pairs(values, tests);
  for (int field = 0; field < layout.n_fields(); ++field) {
    const TemporalBasis &basis = values.slab.shape->test_basis(field);
    const TemporalMatrix mass = mass_matrix(basis, basis); // diagonal
    for (const auto &[row, same, length] : mass.entries()) {
      add_scaled(layout.length(field), length, tests.data() + layout.start(field, row),
                 by_steady_loads_.data() + states_.start(field));
      for (const int dof : system_.fields[field].fixed)
        by_steady_values_[states_.start(field) + dof] += by_values[layout.start(field, row) + dof];
    }
  }
}

void Influence::add_pairs(const SlabValues &values, const Vector &tests) {
  const SlabShape &shape = *values.slab.shape;
  for (const int index : terms_.terms()) {
    const Description::Bilinear &term = system_.description.bilinears[index];
    if (shape.steady() && term.trial.since_start)
      continue;
    for (const Product &product : products_of(shape.tested_by(term.test.field, term.trial))) {
      Vector test(states_.length(term.test.field));
      Vector trial(states_.length(term.trial.field));
      for (const auto &[row, weight] : product.outputs)
        add_scaled(test.size(), weight, tests.data() + shape.layout().start(term.test.field, row),
                   test.data());
      for (const auto &[column, weight] : product.inputs)
        add_scaled(trial.size(), weight, values.column(term.trial.field, column), trial.data());
      terms_.add(index, sum_, test, trial);
    }
  }
}

/// A term that acts on a field's change since the start has the field at the start as a steady
/// load. This adds its pair, and returns the derivative by the start.
Vector Influence::through_since_start() {
  const std::vector<Vector> tests = fields_of(states_, by_steady_loads_);
  for (const int index : terms_.terms())
    if (const auto &term = system_.description.bilinears[index]; term.trial.since_start) {
      Vector start = way_.slabs.run()->start[term.trial.field];
      rescale(start, -1);
      terms_.add(index, sum_, tests[term.test.field], start);
    }
  Vector result(states_.size());
  for (const SpatialSystem::Term &term : system_.terms)
    if (term.trial.since_start)
      term.matrix->transposed()->add_product(tests[term.test].data(),
                                             result.data() + states_.start(term.trial.field));
  return result;
}

/// For a field that counts from rest, that state only takes off what its residual and its
/// prescribed values are at the start. The other fields are given, or solve their steady problem.
void Influence::pass_rest(const SlabValues &values, SolverContext &context) {
  Vector z(states_.size());
  Vector by_values(states_.size());
  for (const int field : system_.description.counted_from_rest)
    for (std::size_t k = states_.start(field); k < states_.start(field + 1); ++k) {
      z[k] = -by_steady_loads_[k];
      by_values[k] = -by_steady_values_[k];
    }
  Vector by_state = by_initial_values_;
  Vector felt(states_.size());
  NonlinearTerms(*values.slab.shape).linearize(values).matrix.transposed().add_product(z, felt);
  add_scaled(-1, felt, by_state);

  const SpatialSystem others = part_of(system_, false, values.unknowns);
  SlabSequence slabs(others, way_.slabs.mesh());
  SolverContext own = context.fresh();
  Adjoint adjoint(slabs, with_slope(by_state), own);
  const Vector theirs = adjoint.step_back({slabs.equilibrium(), values.start, values.unknowns});
  const Vector by_held = adjoint.by_prescribed_values(theirs);
  add_scaled(1, theirs, z);
  for (int field = 0; field < system_.n_fields(); ++field) {
    const bool is_held = !system_.is_hidden(field) && is_given(system_, field);
    for (std::size_t k = states_.start(field);
         k < states_.start(field + 1) && !system_.counts_from_rest(field); ++k) {
      by_initial_values_[k] = is_held ? by_held[k] : 0;
      by_values[k] = is_held ? 0 : by_held[k];
    }
  }
  take(values, z, by_values);
}

} // namespace multirate::internal
