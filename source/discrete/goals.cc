// Turns each goal into terms and reactions, and gives values at points.
#include "discrete/discretization.h"

#include "base/cache.h"
#include "base/text.h"
#include "discrete/field_integrals.h"
#include "discrete/goal_form.h"
#include "space/field_space.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

template <int dim>
Region region_of(const Discretization<dim> &discrete, const Goal &goal, Warnings &warnings) {
  if (!goal.point)
    return goal.over.value_or(discrete.mesh().cells());
  return {
      describe(*goal.point, dim),
      {discrete.system().move_inside(*goal.point, discrete.description().origin(goal), warnings)}};
}

/// The rows of the prescribed and the bound values, as shares of a component along an axis.
template <int dim>
SpatialSystem::Reaction reaction(const Discretization<dim> &discrete, const Goal &goal,
                                 const Component &component, const Region &where) {
  const SpatialSystem &system = discrete.system();
  const SpatialSystem::Unknown &unknown = system.fields[component.field];

  const std::vector<bool> marked = discrete.space(component.field).nodes_on(where.node_regions());
  const int n = unknown.layout->n_components;
  if (n > 1 && component.index < 0)
    throw InputError(system.description.origin(goal),
                     "a reaction is a force along one axis. Name a component, such as " +
                         quote(system.description.name(component.field, n - 1)) + ".");
  std::vector<double> all(unknown.size());
  for (std::size_t node = 0; node < marked.size(); ++node)
    all[node * n + std::max(component.index, 0)] = marked[node] ? 1 : 0;
  unknown.layout->to_unknowns(all.data());
  std::vector<double> rows(all.size());
  for (const int dof : unknown.fixed)
    rows[dof] = unknown.layout->constraints.is_tied(dof) ? 0 : all[dof];
  for (const int dof : unknown.bound)
    rows[dof] = all[dof];
  const Functional functional(rows);
  if (!system.ranks.any(!functional.weights.empty()))
    throw InputError(
        system.description.origin(goal),
        "the " + system.description.name(component.field, std::max(component.index, 0)) +
            " is not prescribed on " + quote(where.name()) +
            ", so it has no reaction there. Name a region on which it is, or integrate an output.");
  return {component.field, functional};
}

template <int dim>
void add_forms(const Discretization<dim> &discrete, const Goal &goal, const Region &where,
               std::vector<SpatialSystem::GoalTerm> &terms) {
  const Description &problem = discrete.description();
  const auto add = [&](const std::optional<SpatialSystem::GoalTerm> &term, const Region &region) {
    if (!term)
      throw InputError(goal.outputs.empty() ? problem.origins.file : problem.origin(goal),
                       "the goal " + quote(goal.name) +
                           " has no place on which all its fields live. Check the region " +
                           quote(region.name()) + ".");
    terms.push_back(*term);
  };
  for (auto [form, end] = problem.goal_forms.equal_range(goal.name); form != end; ++form)
    add(integrate_form(discrete, form->second), form->second.site.region);
  const std::vector<Description::Quantity> quantities = problem.quantities(dim);
  for (const std::string &name : goal.outputs) {
    const auto index = find_name(names_of(quantities), name);
    if (!index)
      throw InputError(problem.origin(goal), "no output has the component " + quote(name) + ". " +
                                                 suggest(name, names_of(quantities)));

    try {
      add(integrate_output(discrete, quantities[*index], where), where);
    } catch (const InputError &error) {
      throw InputError(
          std::string(error.what()).rfind(problem.origin(goal), 0) == 0 ? "" : problem.origin(goal),
          error.what());
    }
  }
}

template <int dim>
SpatialSystem::GoalTerm field_term(const Discretization<dim> &discrete, const Goal &goal,
                                   const Component &component, const Region &where) {
  const Description &problem = discrete.description();

  const auto term = problem.follows_cells(goal, component.field)
                        ? integrate_field(discrete, component, where)
                        : integrate_by_type(discrete, goal, component, where);
  if (!term)
    throw InputError(problem.origin(goal), "the goal " + quote(goal.name) + " looks at " +
                                               quote(where.name()) + ", outside the cells of the " +
                                               problem.fields[component.field].name +
                                               ". Move it inside.");
  return *term;
}

} // namespace

template <int dim>
void add_goals(const Discretization<dim> &discrete, SpatialSystem &system) {
  for (const Goal &goal : system.description.goals) {
    auto &terms = system.goals.emplace_back();
    auto &reactions = system.reactions.emplace_back();
    const Region where = region_of(discrete, goal, system.warnings);
    add_forms(discrete, goal, where, terms);
    if (system.description.goal_forms.count(goal.name) > 0)
      continue;
    for (const Component &component : goal.fields)
      if (goal.type == Goal::Type::reaction)
        reactions.push_back(reaction(discrete, goal, component, where));
      else
        terms.push_back(field_term(discrete, goal, component, where));
  }
  system.sample_output = [&discrete](const Description::Quantity &quantity, const Coordinates &x) {
    return integrate_output(discrete, quantity, Region("", {x}));
  };
  constexpr int n_remembered = 1000; // an observer asks for the same points on every slab
  using Samples = Cache<std::tuple<int, int, Coordinates>, const Functional>;
  system.sample = [&discrete, cache = Samples(n_remembered)](int field, int c, const Coordinates &x,
                                                             Warnings &warnings) mutable {
    return cache.get({field, c, x}, [&] {
      return plain_integral(discrete, {Field{field, discrete.space(field).n_components()}, c},
                            Region("", {discrete.system().move_inside(x, "", warnings)}));
    });
  };
}

MULTIRATE_INSTANTIATE_STEP(add_goals);

} // namespace multirate::internal
