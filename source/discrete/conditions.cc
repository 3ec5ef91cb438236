// Prescribed values and initial values.
#include "discrete/discretization.h"

#include "base/text.h"
#include "discrete/sliding.h"
#include "space/field_space.h"
#include "space/joining.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// Which prescription holds for each owned entry of a field, if any.
template <int dim>
std::vector<const Expression *> find_prescriptions(const FieldSpace<dim> &space, int field,
                                                   SpatialSystem &system) {
  const Description &problem = system.description;
  std::vector<const Expression *> values(space.layout()->n_owned());
  for (const auto &[region, component, value, normal, since] : problem.prescribed) {
    if (component.field != field)
      continue;
    const bool is_flux = space.kind() == SpaceKind::raviart_thomas; // whose unknowns are normal
    if (is_flux && (!normal || region.kind() != Region::Kind::faces))
      throw std::invalid_argument(
          "A Raviart-Thomas field takes only prescribe_normal(), on faces.");
    const std::vector<bool> marked = space.nodes_on(region.node_regions());
    for (const int c : problem.components(component))
      for (std::size_t node = 0; node < marked.size(); ++node)
        if (marked[node] && normal == is_flux)
          values[node * space.n_components() + c] = &value;
    if (!system.ranks.any(std::find(marked.begin(), marked.end(), true) != marked.end()))
      system.warnings.add(value.origin(), "the " + system.name(field) + " has no node on " +
                                              quote(region.name()) +
                                              ", so this value has no effect.");
  }
  return values;
}

/// Frees the entries at which an equality wins.
template <int dim>
void release_attached(const Discretization<dim> &discrete, int field,
                      std::vector<const Expression *> &values) {
  const FieldSpace<dim> &space = discrete.space(field);
  for (const Description::Equality &equality : discrete.description().equalities) {
    if (equality.field != field || !equality.wins)
      continue;
    const std::vector<bool> marked = space.nodes_on(
        discrete.mesh().faces_where("", equality.site, [](const Place &) { return true; }));
    for (std::size_t dof = 0; dof < values.size(); ++dof)
      values[dof] = marked[dof / space.n_components()] ? nullptr : values[dof];
  }
}

/// Across periodic faces and glued seams. That comes once it is known what is prescribed.
template <int dim>
void join_faces(FieldSpace<dim> &space, const std::vector<const Expression *> &values,
                const Sliding &sliding) {
  if (space.kind() == SpaceKind::global)
    return;
  std::vector<Held> held(values.size(), Held::no);
  for (int dof = 0; dof < static_cast<int>(held.size()); ++dof)
    if (sliding.frames.count(dof / space.n_components()) > 0)
      held[dof] = Held::turned;
    else if (values[dof] != nullptr)
      held[dof] = Held::prescribed;
  if (space.geometry().seams)
    tie_seams(space, held);
  if (!space.geometry().periodicities.empty())
    tie_periodic_faces(space, held);
}

/// The radial component of a vector is zero on the axis.
void hold_axis(const DofLayout &layout, double round_off, std::vector<const Expression *> &values) {
  static const Expression zero;
  for (std::size_t dof = 0; dof < values.size(); dof += 2)
    if (layout.positions[dof / 2][0] <= round_off)
      values[dof] = &zero;
}

template <int dim>
void check_ties(const FieldSpace<dim> &space, int field,
                const std::vector<const Expression *> &values, const SpatialSystem &system) {
  for (const auto &tie : system.description.ties) {
    if (tie.component.field != field)
      continue;
    const std::vector<bool> marked = space.nodes_on(tie.region);
    system.ranks.together([&] {
      for (const int c : system.description.components(tie.component))
        for (std::size_t node = 0; node < marked.size(); ++node)
          if (const Expression *value = values[node * space.n_components() + c];
              marked[node] && value)
            throw InputError(value->origin(), "this prescribes the " +
                                                  system.description.name(field, c) + " at " +
                                                  describe(space.layout()->positions[node], dim) +
                                                  ", where " + quote(tie.region.name()) +
                                                  " moves as one plate. Remove one of the two.");
    });
  }
}

void check_partners(const SpatialSystem &system,
                    const std::vector<std::vector<const Expression *>> &values) {
  for (const auto &[field, partner] : system.description.partners) {
    const DofLayout &layout = *system.fields[field].layout;
    for (int dof = 0; dof < layout.n_owned(); ++dof)
      if (values[field][dof] != nullptr && values[partner].at(dof) == nullptr)
        throw InputError(
            values[field][dof]->origin(),
            "where the " + system.name(field) + " is prescribed, the " + system.name(partner) +
                " must be too. Set " +
                quote(capitalize(system.description.name(partner, dof % layout.n_components))) +
                " at " + describe(layout.positions[dof / layout.n_components], system.dimension) +
                " as well.");
  }
}

void set_prescribed(SpatialSystem::Unknown &unknown, const std::vector<const Expression *> &values,
                    const std::map<int, Mix> &mixes) {
  const DofLayout &layout = *unknown.layout;
  std::vector<std::pair<int, Mix>> entries;
  for (int dof = 0; dof < layout.n_owned(); ++dof) {
    if (layout.constraints.is_tied(dof))
      entries.emplace_back(dof, Mix());
    else if (values[dof] != nullptr)
      entries.emplace_back(dof, mixes.count(dof) > 0 ? mixes.at(dof) : Mix{{values[dof], 1}});
  }
  for (const auto &entry : entries)
    unknown.fixed.push_back(entry.first);
  unknown.prescribe = [&layout, entries](const std::vector<Span> &instants, double *columns) {
    layout.ranks.together([&] {
      for (const Span &instant : instants) {
        for (const auto &[dof, mix] : entries) {
          columns[dof] = 0;
          for (const auto &[value, weight] : mix)
            columns[dof] += weight * value->limit(layout.positions[dof / layout.n_components],
                                                  instant.start, instant.margin);
        }
        columns += layout.n_owned();
      }
    });
  };
}

/// Notes the entries that count from a later time, and those at single points.
void sort_prescribed(SpatialSystem &system, int field,
                     const std::vector<const Expression *> &values) {
  for (const Description::Constraint &given : system.description.prescribed)
    for (const int dof :
         std::isfinite(given.since) ? system.fields[field].fixed : std::vector<int>())
      if (values[dof] == &given.value && !system.fields[field].layout->constraints.is_tied(dof))
        system.fields[field].counted_since[given.since].push_back(dof);
  for (const Description::Constraint &given : system.description.prescribed)
    if (const std::vector<Region> parts = given.region.node_regions();
        given.region.kind() == Region::Kind::points &&
        std::all_of(parts.begin(), parts.end(), [](const Region &part) {
          return part.edges().empty() && (part.kind() == Region::Kind::points || part.empty());
        }))
      for (const int dof : system.fields[field].fixed)
        if (values[dof] == &given.value)
          system.fields[field].held_at_points.push_back(dof);
}

void add_signals(SpatialSystem &system, int field, const std::vector<const Expression *> &values) {
  const DofLayout &layout = *system.fields[field].layout;
  for (const auto &prescribed : system.description.prescribed) {
    if (prescribed.component.field != field || !prescribed.value.depends_on_time())
      continue;
    std::vector<Coordinates> nodes;
    for (int dof = 0; dof < layout.n_owned(); ++dof)
      if (values[dof] == &prescribed.value)
        nodes.push_back(layout.positions[dof / layout.n_components]);
    std::vector<Coordinates> sample = spread_sample(nodes, system.ranks);
    sample.resize(prescribed.value.depends_on_space() || sample.empty() ? sample.size() : 1);
    for (const Coordinates &x : sample)
      system.fields[field].signals.push_back({prescribed.value, x, false});
  }
}

void set_initial(SpatialSystem::Unknown &unknown, int field, const Description &problem) {
  for (const auto &[component, value] : problem.initial)
    if (component.first == field && problem.fields[field].kind == SpaceKind::raviart_thomas &&
        value.constant() != 0.0)
      throw InputError(value.origin(), "a Raviart-Thomas field starts at zero, or from the "
                                       "equilibrium. Remove this value.");
  unknown.initialize = [&layout = *unknown.layout, &problem, field](double t, double *x) {
    layout.ranks.together([&] {
      for (int dof = 0; dof < layout.n_owned(); ++dof) {
        const auto value = problem.initial.find({field, dof % layout.n_components});
        const bool given = value != problem.initial.end() && !layout.constraints.is_tied(dof);
        x[dof] = given ? value->second(layout.positions[dof / layout.n_components], t) : 0;
      }
    });
    layout.to_unknowns(x);
  };
}

/// Writes what holds at each owned entry of a field, and returns the sliding supports among that.
template <int dim>
Sliding find_held(const Discretization<dim> &discrete, int field, SpatialSystem &system,
                  std::vector<const Expression *> &values) {
  constexpr double on_axis = 1e-2; // of the mesh's round-off, which a thin well may not exceed
  values = find_prescriptions(discrete.space(field), field, system);
  release_attached(discrete, field, values);
  if (discrete.geometry().axisymmetric && system.description.fields[field].is_vector &&
      !system.is_hidden(field))
    hold_axis(*system.fields[field].layout, on_axis * discrete.geometry().round_off(), values);
  const bool is_flux = discrete.space(field).kind() == SpaceKind::raviart_thomas;
  Sliding sliding = is_flux ? Sliding() : find_sliding(discrete, field, values);
  for (const auto &[dof, mix] : sliding.values)
    values[dof] = mix[0].first;
  return sliding;
}

} // namespace

template <int dim>
void add_values(const Discretization<dim> &discrete, SpatialSystem &system) {
  for (int field = 0; field < system.n_fields(); ++field) {
    std::vector<const Expression *> values;
    const Sliding sliding = find_held(discrete, field, system, values);
    system.fields[field].fixed.clear();
    set_prescribed(system.fields[field], values, sliding.values);
    set_initial(system.fields[field], system.visible(field), system.description);
  }
}

template <int dim>
void add_conditions(Discretization<dim> &discrete, SpatialSystem &system) {
  std::vector<std::vector<const Expression *>> all;
  for (int field = 0; field < system.n_fields(); ++field) {
    std::vector<const Expression *> &values = all.emplace_back();
    const Sliding sliding = find_held(discrete, field, system, values);
    if (!system.is_hidden(field))
      join_faces(discrete.space(field), values, sliding);
    discrete.space(field).turn(sliding.frames);
    system.fields[field].play = sliding.play;
    check_ties(discrete.space(field), field, values, system);
    set_prescribed(system.fields[field], values, sliding.values);
    sort_prescribed(system, field, values);
    add_signals(system, field, values);
    set_initial(system.fields[field], system.visible(field), system.description);
  }
  system.ranks.together([&] { check_partners(system, all); });
}

MULTIRATE_INSTANTIATE_STEP(add_values);
template void add_conditions(Discretization<1> &, SpatialSystem &);
template void add_conditions(Discretization<2> &, SpatialSystem &);
template void add_conditions(Discretization<3> &, SpatialSystem &);

} // namespace multirate::internal
