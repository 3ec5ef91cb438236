// Turns each goal into terms and reactions, and gives values at points.
#include "discrete/discretization.h"

#include "algebra/coordinates.h"
#include "base/cache.h"
#include "base/text.h"
#include "discrete/results/cell_forces.h"
#include "discrete/results/field_integrals.h"
#include "discrete/results/goal_form.h"
#include "space/field_space.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// A goal finds nothing to look at. With stages, it may at another time.
struct Nowhere : InputError {
  using InputError::InputError;
};

template <int dim>
Region region_of(const Discretization<dim> &discrete, const Goal &goal, Warnings &warnings) {
  if (!goal.point)
    return goal.over.value_or(discrete.mesh().cells());
  return {
      describe(*goal.point, dim),
      {discrete.system().move_inside(*goal.point, discrete.description().origin(goal), warnings)}};
}

/// The faces of a region that lie in another.
template <int dim>
Region common_faces(const Discretization<dim> &discrete, const Region &faces, const Region &other) {
  return discrete.mesh().faces_where(faces.name(), faces, [&](const Place &at) {
    return other.kind() == Region::Kind::faces && other.contains(at.cell, at.face);
  });
}

/// Adds what the exchanges on some faces supply. Returns whether there are any.
template <int dim>
bool add_exchanges(const Discretization<dim> &discrete, int field, const Region &where,
                   std::vector<SpatialSystem::GoalTerm> &terms) {
  const std::size_t before = terms.size();
  for (const Description::Exchange &exchange : discrete.description().exchanges) {
    if (exchange.field != field || where.kind() != Region::Kind::faces)
      continue;
    const auto supply = [&exchange](const Place &at, ConstSlots state, Slots slopes) {
      std::fill_n(slopes.data, slopes.size, 0);
      if (slopes.size > 0)
        slopes[value_slot(dim, 0)] = -exchange.conductance(at);
      return exchange.conductance(at) * (exchange.outer(at) - state[value_slot(dim, 0)]);
    };
    if (const Region faces = common_faces(discrete, where, exchange.region); !faces.empty())
      if (const auto term = integrate_form<dim>(discrete, {faces, {{field, false}}, supply}))
        terms.push_back(*term);
  }
  return terms.size() > before;
}

/// Along the axis c, from the displacement and from that at rest, after and before the prestress.
/// It is the kernel of a GoalForm.
template <int dim>
double force_of(const Description::Spring &spring, int c, const Place &at, ConstSlots state,
                Slots slopes) {
  Coordinates along = at.outward;
  for (int d = 0; d < dim && spring.axis >= 0; ++d)
    along[d] = d == spring.axis ? 1 : 0;
  std::fill_n(slopes.data, slopes.size, 0);
  double sum = 0;
  const std::array<double, 3> shares{1, std::isfinite(spring.since) ? 0.0 : 1.0,
                                     spring.is_slack_at_rest ? -1.0 : 0.0};
  for (int d = 0; d < 3 * dim; ++d) {
    const double slope = -shares[d / dim] * spring.stiffness(at.x) * along[c] * along[d % dim];
    sum += slope * state[value_slot(dim, d)];
    if (slopes.size > 0)
      slopes[value_slot(dim, d)] = slope;
  }
  return sum;
}

/// Adds the forces of the springs on some faces or at some points. Returns whether there are any.
template <int dim>
bool add_springs(const Discretization<dim> &discrete, const Component &component,
                 const Region &where, std::vector<SpatialSystem::GoalTerm> &terms) {
  const std::size_t before = terms.size();
  for (const Description::Spring &spring : discrete.description().springs) {
    if (spring.field != component.field || component.index < 0 ||
        where.kind() != spring.region.kind())
      continue;
    std::vector<Operand> operands(3, {spring.field, false});
    operands[0].since_start = std::isfinite(spring.since);
    operands[0].since = spring.since;
    operands[1].rest = 1;
    operands[2].rest = 0;
    const auto force = [&spring, c = component.index](const Place &at, ConstSlots state,
                                                      Slots slopes) {
      return force_of<dim>(spring, c, at, state, slopes);
    };
    std::vector<Coordinates> points;
    for (const Coordinates &x : where.points())
      if (std::count(spring.region.points().begin(), spring.region.points().end(), x) > 0)
        points.push_back(x);
    const Region common = where.kind() == Region::Kind::points
                              ? Region(where.name(), points)
                              : common_faces(discrete, where, spring.region);
    if (const auto term = integrate_form<dim>(discrete, {common, operands, force}))
      terms.push_back(*term);
  }
  return terms.size() > before;
}

/// The faces of a region on which a component is prescribed. Nothing if faces do not tell all.
template <int dim>
std::optional<Region> held_faces(const Discretization<dim> &discrete, const Component &component,
                                 const Region &where) {
  const SpatialSystem &system = discrete.system();
  if (where.kind() != Region::Kind::faces || !system.description.equalities.empty())
    return std::nullopt;
  Region held =
      discrete.mesh().faces_where(where.name(), where, [](const Place &) { return false; });
  for (const Description::Constraint &each : system.description.prescribed) {
    if (each.component.field != component.field ||
        (std::min(each.component.index, component.index) >= 0 &&
         each.component.index != component.index))
      continue;
    for (const Region &part : each.region.node_regions()) {
      if (part.kind() != Region::Kind::faces)
        return std::nullopt;
      held = held | common_faces(discrete, where, part);
    }
  }
  return held;
}

/// The rows of the prescribed and the bound values, as shares of a component along an axis.
template <int dim>
SpatialSystem::Reaction reaction(const Discretization<dim> &discrete, const Goal &goal,
                                 const Component &component, const Region &where,
                                 bool may_be_empty) {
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
  if (!may_be_empty && !system.ranks.any(!functional.weights.empty()))
    throw Nowhere(
        system.description.origin(goal),
        "the " + system.description.name(component.field, std::max(component.index, 0)) +
            " is not prescribed on " + quote(where.name()) +
            ", so it has no reaction there. Name a region on which it is, or integrate an output.");
  return {component.field, functional};
}

/// The nodes on the rim of other faces carry what passes through those.
template <int dim>
SpatialSystem::Reaction add_reaction(const Discretization<dim> &discrete, const Goal &goal,
                                     const Component &component, const Region &where,
                                     SpatialSystem &system) {
  const bool springs = add_springs(discrete, component, where, system.goals.back());
  const bool exchanges =
      add_exchanges(discrete, component.field, where, system.goals.back()) || springs;
  const std::optional<Region> held = held_faces(discrete, component, where);
  SpatialSystem::Reaction result =
      reaction(discrete, goal, component, exchanges ? held.value_or(where) : where, exchanges);
  if (!exchanges && held && held->empty())
    system.warnings.add(system.description.origin(goal),
                        "the " +
                            system.description.name(component.field, std::max(component.index, 0)) +
                            " is prescribed only on the rim of " + quote(where.name()) +
                            ", so this reaction is a part of that of the faces beside it. Name "
                            "those, or integrate an output.");
  return result;
}

template <int dim>
void add_forms(const Discretization<dim> &discrete, const Goal &goal, const Region &where,
               std::vector<SpatialSystem::GoalTerm> &terms) {
  const Description &problem = discrete.description();
  const auto add = [&](const std::optional<SpatialSystem::GoalTerm> &term, const Region &region) {
    if (!term)
      throw Nowhere(goal.outputs.empty() ? problem.origins.file : problem.origin(goal),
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
    } catch (const Nowhere &) {
      throw;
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
    throw Nowhere(problem.origin(goal), "the goal " + quote(goal.name) + " looks at " +
                                            quote(where.name()) + ", outside the cells of the " +
                                            problem.fields[component.field].name +
                                            ". Move it inside.");
  return *term;
}

template <int dim>
void add_section(const Discretization<dim> &discrete, const Goal &goal, const Region &where,
                 SpatialSystem &system) {
  constexpr double square = 1e-6; // a cosine
  const std::string origin = system.description.origin(goal);
  if (!goal.section || goal.fields.size() != 1 || goal.fields[0].index >= 0 ||
      !system.description.fields[goal.fields[0].field].is_vector ||
      system.has_rate(goal.fields[0].field) || where.kind() != Region::Kind::cells)
    throw InputError(
        origin,
        "the force across a section needs a displacement without inertia as its "
        "field, the cells of the wall as 'Over', and a 'Section point' and 'Section normal'.");
  const auto &[point, normal, axis] = *goal.section;
  if (length(normal) == 0 ||
      (goal.type != Goal::Type::normal_force &&
       !(std::abs(inner(normal, axis)) < square * length(normal) * length(axis))))
    throw InputError(origin,
                     "the 'Section normal' must not be zero, and the 'Section axis' must be "
                     "at a right angle to it.");
  const auto term = section_force(discrete, goal, where);
  if (!term)
    throw Nowhere(origin, "the section does not cut through " + quote(where.name()) +
                              ". Move it between two of its cells.");
  system.goals.back().push_back(*term);
}

template <int dim>
void add_goal(const Discretization<dim> &discrete, const Goal &goal, SpatialSystem &system) {
  const Region where = region_of(discrete, goal, system.warnings);
  if (goal.type > Goal::Type::reaction)
    return add_section(discrete, goal, where, system);
  add_forms(discrete, goal, where, system.goals.back());
  if (system.description.goal_forms.count(goal.name) > 0)
    return;
  for (const Component &component : goal.fields)
    if (goal.type == Goal::Type::reaction)
      system.reactions.back().push_back(add_reaction(discrete, goal, component, where, system));
    else
      system.goals.back().push_back(field_term(discrete, goal, component, where));
  for (const Component &component : goal.fields)
    if (goal.type == Goal::Type::integral && goal.point)
      if (const auto term = system.near_conduits(component.field, *goal.point))
        system.goals.back().push_back(*term);
}

} // namespace

template <int dim>
void add_goals(const Discretization<dim> &discrete, SpatialSystem &system) {
  for (const Goal &goal : system.description.goals) {
    system.goals.emplace_back();
    system.reactions.emplace_back();
    try {
      add_goal(discrete, goal, system);
    } catch (const Nowhere &error) {
      if (!discrete.mesh().is_staged())
        throw InputError(error.what());
      system.warnings.add("", std::string(error.what()) + " So the goal has no effect.");
    }
  }
  system.sample_output = [&discrete](const Description::Quantity &quantity, const Coordinates &x) {
    return integrate_output(discrete, quantity, Region("", {x}));
  };
  constexpr int n_remembered = 1000; // an observer asks for the same points on every slab
  using Samples = Cache<std::tuple<int, int, Coordinates>, const Functional>;
  system.sample = [&discrete, cache = Samples(n_remembered)](int field, int c, const Coordinates &x,
                                                             Warnings &warnings) mutable {
    return cache.get({field, c, x}, [&] {
      return plain_integral(discrete, {Field{field, c + 1}, c},
                            Region("", {discrete.system().move_inside(x, "", warnings)}));
    });
  };
}

MULTIRATE_INSTANTIATE_STEP(add_goals);

} // namespace multirate::internal
