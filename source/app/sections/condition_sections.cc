// Reads the subsections Boundary, Initial values, Exact solution and Goal.
#include "app/sections/sections.h"

#include "base/text.h"

namespace multirate::internal {
namespace {

/// Every field and every component of a vector field, with its name.
std::pair<std::vector<std::string>, std::vector<Component>>
components_of(const Description &problem) {
  std::pair<std::vector<std::string>, std::vector<Component>> all;
  for (int f = 0; f < static_cast<int>(problem.fields.size()); ++f) {
    const auto &field = problem.fields[f];
    for (int c = -1; c < (field.is_vector ? field.n_components : 0) && problem.is_shown(f); ++c) {
      all.first.push_back(c < 0 ? field.name : problem.name(f, c));
      all.second.emplace_back(Field{f, field.n_components}, c);
    }
  }
  return all;
}

Goal read_goal(const Section &section, const Values &values, const Regions &regions, int dimension,
               const Description &problem) {
  const auto type = Values::choice(section.require("Type"),
                                   {"integral", "gradient energy", "L2 error", "nodal L2 error",
                                    "reaction", "normal force", "shear force", "bending moment"});
  Goal goal{section.name(), static_cast<Goal::Type>(type), {}};
  auto [names, components] = components_of(problem);
  for (const Description::Quantity &quantity : problem.quantities(dimension))
    names.push_back(quantity.name);
  const Entry &fields = section.require("Fields");
  for (const std::string &name : split(fields.value))
    if (const std::size_t i = Values::choice({fields.key, name, fields.origin, {}}, names);
        i < components.size())
      goal.fields.push_back(components[i]);
    else
      goal.outputs.push_back(names[i]);
  if (const Entry *point = section.find("Point"))
    goal.point = values.point(*point, dimension);
  else
    goal.over = regions.find_all(squeeze(section.require("Over").value),
                                 {Region::Kind::cells, Region::Kind::faces, Region::Kind::points},
                                 section.require("Over").origin);
  if (goal.type > Goal::Type::reaction) {
    goal.section = {values.point(section.require("Section point"), dimension),
                    values.point(section.require("Section normal"), dimension)};
    if (dimension == 3 && goal.type != Goal::Type::normal_force)
      goal.section->axis = values.point(section.require("Section axis"), dimension);
  }
  for (const Entry &entry : section.entries)
    if (!goal.section && !entry.value.empty() && fold(entry.key).rfind("section", 0) == 0)
      throw InputError(entry.origin, "only a normal force, a shear force or a bending moment has a "
                                     "section. Change the 'Type', or remove this key.");
  goal.factor = values.number(section.require("Factor"));
  goal.at_final_time = values.flag(section.require("At final time"));
  return goal;
}

/// In the order of the subsections, since a later one wins.
void read_prescribed(const Input &input, const std::vector<Key> &physics, Description &problem) {
  std::multimap<int, Description::Constraint> in_order;
  const auto read = [&](const std::string &key, const Component &component, bool normal) {
    for (const auto &setting : input.settings({"Boundary", key, "", "", {}, true}))
      in_order.insert({setting.order,
                       {setting.region, component, setting.value, normal,
                        problem.is_displacement(component.field) ? setting.from : -HUGE_VAL}});
  };
  for (int f = 0; f < static_cast<int>(problem.fields.size()); ++f) {
    const auto &field = problem.fields[f];
    for (int c = 0; c < field.n_components && field.projection_of < 0; ++c)
      read(problem.name(f, c), {Field{f, field.n_components}, c}, false);
    if (problem.is_vector({f, false}) && field.projection_of < 0 &&
        !find_name(names_of(physics), "Normal " + field.name))
      read("Normal " + field.name, Field{f, field.n_components}, true);
  }
  for (const auto &entry : in_order)
    problem.prescribed.push_back(entry.second);
}

/// The number of the last Material subsection that covers a cell, and each property that is set.
void read_cell_data(const Section &root, const Input &input, const Regions &regions,
                    const std::vector<Key> &physics, Description &problem) {
  Coefficient material;
  double number = 0;
  for (const Section *section : root.all("Material"))
    if (!same_word(section->name(), "all"))
      material.set(regions.find_all(section->name(), {Region::Kind::cells}, section->origin),
                   ++number);
  problem.cell_data.emplace_back("material", material);
  for (const Key &key : physics) {
    if (key.section != "Material" || key.time || key.names(3).size() > 1 ||
        input.texts(key).empty())
      continue;
    try {
      const Coefficient value = input.coefficient(key);
      const std::vector<Input::Text> texts = input.texts(key);
      if (!value.depends_on_solution())
        problem.cell_data.emplace_back(fold(key.name), [=](const Place &at) {
          const bool is_set =
              !key.fallback.empty() || std::any_of(texts.begin(), texts.end(), [&](auto &text) {
                return text.region.contains(at.cell);
              });
          try {
            return is_set ? value(at) : NAN;
          } catch (const InputError &) { // no term may need it there
            return static_cast<double>(NAN);
          }
        });
    } catch (const InputError &) { // it is a word or a list
    }
  }
  if (const Section output = root.subsection("Output"); output.find("Shared points") != nullptr)
    problem.shares_points = Values(root).flag(output.require("Shared points"));
}

} // namespace

void read_conditions(const Section &root, const Input &input, const Regions &regions,
                     const std::vector<Key> &physics, Description &problem) {
  const int dimension = input.dimension();
  read_prescribed(input, physics, problem);
  read_cell_data(root, input, regions, physics, problem);
  const Values values(root);
  const Section initial = root.subsection("Initial values");
  const Section exact = root.subsection("Exact solution");
  const Scope scope{dimension, true, {}, {}, {}, ""};
  for (int f = 0; f < static_cast<int>(problem.fields.size()); ++f)
    for (int c = 0; c < problem.fields[f].n_components && problem.fields[f].projection_of < 0;
         ++c) {
      const std::string name = problem.name(f, c);

      if (const Entry *entry = initial.find(name))
        problem.initial[{f, c}] = values.expression(*entry, scope);
      if (const Entry *entry = exact.find(name))
        problem.exact[{f, c}] = values.expression(*entry, scope);
    }
  for (Description::SubproblemEntry &subproblem : problem.subproblems) {
    const Section clock = root.subsection("Time").subsection(subproblem.name);
    if (const Entry *seen = clock.find("Neighbours see"))
      subproblem.shows_projection = Values::choice(*seen, {"field", "projection"}) == 1;
  }
  const std::size_t from =
      Values::choice(initial.require("From"), {"values", "equilibrium", "rest"});
  problem.equilibrium = problem.equilibrium || from == 1;
  problem.rest = problem.rest || from == 2;
  for (const Section *section : root.all("Goal")) {
    problem.origins.goals[section->name()] = section->origin;
    problem.add_goal(read_goal(*section, values, regions, dimension, problem));
    if (const auto &over = problem.goals.back().over; over && !over->ambiguity().empty())
      input.warn(section->origin, over->ambiguity());
  }
  problem.origins.degree = root.subsection("Model").require("Degree").origin;
  problem.origins.time = root.subsection("Time").origin;
  problem.origins.file = root.origin;
}

} // namespace multirate::internal
