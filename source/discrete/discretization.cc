#include "discrete/discretization.h"

#include "base/text.h"
#include "discrete/results/cell_forces.h"
#include "space/joining.h"
#include "space/patch_values.h"
#include "space/point_records.h"

#include <multirate/base/error.h>

#include <set>

namespace multirate::internal {

namespace {

/// A history is updated at the end of a step, so that is where a residual without a rate must hold.
void hold_where_history_is_updated(SpatialSystem &system) {
  for (const auto &rule : system.history_rules)
    for (const auto &term : system.nonlinear_terms)
      if (rule.when == Description::HistoryRule::When::step && !term.is_linear &&
          system.subproblem_of(term.test) == rule.subproblem && !system.has_rate(term.test) &&
          !system.holds_at_step_ends(term.test))
        system.description.at_step_ends.push_back(term.test);
}

/// Whether each form in a straight tetrahedron is of degree 2, if its coefficients are constant.
bool is_static_and_quadratic(const Description &problem) {
  const auto is_inert = [&](const Operand &test, const Operand &operand) {
    return operand.rate && problem.fields[test.field].degree > 1;
  };
  bool result = true;
  for (int f = 0; f < static_cast<int>(problem.fields.size()); ++f)
    result = result && problem.fields[f].kind != SpaceKind::raviart_thomas &&
             problem.fields[f].degree <= (problem.is_displacement(f) ? 2 : 1);
  for (const auto &term : problem.bilinears)
    result = result && !is_inert(term.test, term.trial);
  for (const auto &term : problem.residuals)
    for (const Operand &operand : term.operands)
      result = result && !is_inert(term.test, operand);
  return result;
}

} // namespace

template <int dim>
Discretization<dim>::Discretization(Mesh<dim> mesh, Description description)
    : mesh_(std::move(mesh)), system_{geometry().ranks, dim,
                                      with_plain_operands(std::move(description), dim)} {
  if (system_.description.fields.empty())
    throw InputError("the problem has no field. Declare at least one.");
  for (int s = 0; s < system_.n_subproblems(); ++s)
    if (std::none_of(system_.description.fields.begin(), system_.description.fields.end(),
                     [s](const auto &field) { return field.subproblem == s; }))
      throw InputError("the subproblem " + quote(system_.description.subproblems[s].name) +
                       " has no field. Declare one, or remove it.");
  for (const std::string &note : mesh_.notes())
    system_.warnings.add("", note);
  for (const std::string &note : system_.description.notes)
    system_.warnings.add("", note);
  add_places();
  make_spaces();
  make_records();
  warn_of_moved_points();
  add_conditions(*this, system_);
  add_loads(*this, system_);
  add_terms(*this, system_);
  add_conduits(*this, system_);
  add_history_rules(*this, system_);
  hold_where_history_is_updated(system_);
  add_equalities(*this, system_);
  add_goals(*this, system_);
  add_requirements(*this, system_);
  add_doubts(*this, system_);
  add_snapshots(*this, system_);
  add_cell_checks(*this, system_);
  add_form_checks(*this, system_);
  add_variations(*this, system_);
  for (const int field : system_.description.balanced)
    for (int other = 0; other < system_.n_fields(); ++other)
      if (other != field && !system_.is_hidden(other) &&
          system_.subproblem_of(other) == system_.subproblem_of(field))
        throw std::invalid_argument(
            "The " + system_.name(field) +
            " balances between its steps, so it cannot share its clock with the " +
            system_.name(other) + ". Give it a subproblem of its own.");
  for (const int field : system_.description.at_step_ends)
    if (system_.has_rate(field))
      throw std::invalid_argument("The equation of the " + system_.name(field) + " has a time " +
                                  "derivative, so it cannot hold at the ends of steps alone.");
}

template <int dim>
Discretization<dim>::Discretization(
    const Discretization &base, Description description,
    const std::function<void(const Discretization &, SpatialSystem &)> &steps)
    : mesh_(base.mesh_), spaces_(base.spaces_),
      quadratures_(base.quadratures_), system_{geometry().ranks, dim, std::move(description)} {
  assert(!system_.has_history());
  for (const SpatialSystem::Unknown &unknown : base.system_.fields) {
    SpatialSystem::Unknown &own = system_.fields.emplace_back();
    own.layout = unknown.layout;
    own.fixed = unknown.fixed;
    own.bound = unknown.bound;
  }
  add_places();
  steps(*this, system_);
}

/// The functions that look at points and cells of the caller's choice.
template <int dim>
void Discretization<dim>::add_places() {
  system_.move_inside = [this](const Coordinates &x, const std::string &origin,
                               Warnings &warnings) {
    const Coordinates inside = nearest_in_mesh(geometry(), x);
    if (inside != x)
      warnings.add(origin,
                   "the point " + describe(x, dim) + " lies a little outside the mesh, " +
                       "so the nearest point of the mesh is taken: " + describe(inside, dim) + ".");
    return inside;
  };
  system_.forces_of = [this](int field, const std::optional<Region> &cells) {
    return forces_of(*this, field, cells);
  };
}

/// patches() takes a point that lies a little outside the mesh for the nearest one inside.
template <int dim>
void Discretization<dim>::warn_of_moved_points() {
  const Description &problem = description();
  std::set<std::pair<std::string, Coordinates>> seen;
  const auto look_at = [&](const Region &region) {
    if (region.kind() == Region::Kind::points)
      for (const Coordinates &x : region.points())
        if (seen.emplace(region.name(), x).second)
          system_.move_inside(x, region.name(), system_.warnings);
  };
  const auto look_at_sites = [&](const auto &terms) {
    for (const auto &term : terms)
      look_at(term.site.region);
  };
  look_at_sites(problem.loads);
  look_at_sites(problem.bilinears);
  look_at_sites(problem.residuals);
  for (const auto &form : problem.goal_forms)
    look_at(form.second.site.region);
  for (const Goal &goal : problem.goals)
    if (goal.over && goal.type != Goal::Type::reaction)
      look_at(*goal.over);
}

template <int dim>
void Discretization<dim>::make_spaces() {
  const Description &problem = description();
  for (const auto &refined : problem.own_refinements)
    if (!find_name(names_of(problem.subproblems), refined.first))
      throw InputError(problem.origins.file,
                       "there are refinements for " + quote(refined.first) +
                           ", but no such subproblem. " +
                           suggest(refined.first, names_of(problem.subproblems)));
  for (const auto &field : problem.fields)
    try {
      spaces_.push_back(field.projection_of >= 0
                            ? spaces_[field.projection_of]
                            : std::make_shared<FieldSpace<dim>>(
                                  geometry(), problem.subproblems.at(field.subproblem).cells,
                                  field.degree, field.n_components, field.kind));
      if (const int levels = problem.coarsening(static_cast<int>(spaces_.size()) - 1);
          levels > 0 && field.projection_of < 0)
        tie_to_ancestors(*spaces_.back(), levels);
    } catch (const InputError &error) {
      throw InputError(problem.origins.degree, "for the " + field.name + ", " + error.what());
    }
  for (const auto &tie : problem.ties)
    for (const int c : problem.components(tie.component))
      spaces_[tie.component.field]->tie(tie.region, c);
  for (const auto &space : spaces_)
    system_.fields.emplace_back().layout = space->layout();
}

/// With the rule of the field of the highest degree, which every residual on cells then takes.
template <int dim>
void Discretization<dim>::make_records() {
  const Description &problem = description();
  if (problem.histories.empty())
    return;
  // Each point at which a material yields constrains its cell, so the fewest points lock least.
  has_four_points_ = dim == 3 && geometry().simplices && is_static_and_quadratic(problem) &&
                     !geometry().is_curved();
  std::vector<Operand> fields;
  fields.reserve(problem.fields.size());
  for (int field = 0; field < static_cast<int>(problem.fields.size()); ++field)
    fields.push_back({field, false});
  Region cells = problem.subproblems.at(problem.histories[0].subproblem).cells;
  for (const auto &variable : problem.histories)
    cells = cells | problem.subproblems.at(variable.subproblem).cells;
  records_ = std::make_shared<PointRecords<dim>>(find_patches<dim>(geometry(), cells, {}),
                                                 quadrature(Accuracy::form, fields),
                                                 problem.record_size());
}

template <int dim>
std::shared_ptr<const std::vector<Patch<dim>>>
Discretization<dim>::patches(const Site &site, const std::vector<Operand> &operands,
                             Search search) const {
  std::vector<Region> domains;
  domains.reserve(operands.size());
  for (const Operand &operand : operands)
    if (!operand.optional)
      domains.push_back(space(operand.field).domain());
  auto found =
      std::make_shared<std::vector<Patch<dim>>>(find_patches(geometry(), site, domains, search));
  if (std::vector<Coordinates> points = site.region.points();
      site.region.kind() == Region::Kind::points &&
      system_.ranks.sum(static_cast<double>(found->size())) < static_cast<double>(points.size())) {
    for (Coordinates &x : points)
      x = nearest_in_mesh(geometry(), x);
    *found = find_patches(geometry(), Region(site.region.name(), points), domains, search);
  }
  for (const Operand &operand : operands) {
    if (operand.far && !site.beyond)
      throw std::invalid_argument("far_side(), jump() or mean() of the " +
                                  system_.name(operand.field) +
                                  " needs an interface() or inner_faces() as its site.");
    const auto lacks = [&](const Patch<dim> &patch) {
      return operand.far &&
             !space(operand.field).domain().contains(patch.far.cell->active_cell_index());
    };
    found->erase(std::remove_if(found->begin(), found->end(), lacks), found->end());
  }
  return found;
}

template <int dim>
std::shared_ptr<const SharedQuadrature<dim>>
Discretization<dim>::quadrature(Accuracy accuracy, const std::vector<Operand> &operands,
                                bool collapsed) const {
  // With fewer than three points, the mass matrix of a distorted hexahedron would not be exact.
  int n = 3;
  for (const Operand &operand : operands)
    n = std::max(n, space(operand.field).degree() + static_cast<int>(accuracy));
  if (has_four_points_ && accuracy == Accuracy::form && !collapsed)
    n = 2;
  auto &shared = quadratures_[{n, collapsed}];
  if (!shared)
    shared = std::make_shared<SharedQuadrature<dim>>(geometry(), n, collapsed);
  return shared;
}

template class Discretization<1>;
template class Discretization<2>;
template class Discretization<3>;

} // namespace multirate::internal
