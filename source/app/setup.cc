#include "app/setup.h"

#include "app/preview.h"
#include "app/release_1_0.h"
#include "app/schema.h"
#include "app/sections/sections.h"
#include "app/sections/stage_sections.h"
#include "app/slips.h"
#include "base/text.h"
#include "discrete/discretization.h"
#include "march/check_problem.h"
#include "mesh/refinement/local_refinement.h"
#include "output/result_folder.h"

#include <multirate/app/program.h>

namespace multirate::internal {
namespace {

/// The cells or faces whose centres meet the condition of an entry.
template <int dim>
void add_region(const std::string &name, const Entry &entry, const Values &values,
                Mesh<dim> &mesh) {
  const bool cells = same_word(entry.key, "Cells");
  const Expression holds =
      values.expression(entry, {dim, false, {}, {}, {}, "", mesh.geometry().round_off()});
  const auto condition = [&](const dealii::Point<dim> &centre) {
    return holds(coordinates(centre)) != 0;
  };
  for (const Region *other : mesh.regions().named(name))
    if ((other->kind() == Region::Kind::cells) == cells)
      throw InputError(entry.origin, "the mesh already has the region " + quote(other->name()) +
                                         ". Choose another name.");
  const bool inner = same_word(entry.key, "Inner faces");
  const auto add =
      cells ? &Mesh<dim>::add_cells : (inner ? &Mesh<dim>::add_inner_faces : &Mesh<dim>::add_faces);
  if ((mesh.*add)(name, condition).empty())
    throw InputError(
        entry.origin,
        "the region " + quote(name) + " is empty: the centre of no " +
            (cells ? "cell" : (inner ? "inner face" : "boundary face")) +
            " meets this condition. Widen it" +
            (cells || inner ? "." : ", or use 'Inner faces' for faces between cells."));
}

template <int dim>
void add_regions(const Section &root, Mesh<dim> &mesh) {
  const Values values(root);
  for (const Section *section : root.all("Region")) {
    if (const Entry *point = section->find("Point"))
      blaming(point->origin,
              [&, x = values.point(*point, dim)] { mesh.add_point(section->name(), x); });
    else if (section->find("Faces") == nullptr && section->find("Inner faces") == nullptr)
      section->require("Cells");
    for (const char *key : {"Cells", "Faces", "Inner faces"})
      if (const Entry *entry = section->find(key))
        add_region(section->name(), *entry, values, mesh);
  }
}

/// The forms of an axisymmetric problem are those of its body.
template <int dim>
Description define(const Registered &physics, const Mesh<dim> &mesh, const Input &input,
                   const std::optional<Mesh<3>> &body, const Section &root) {
  if (body)
    return half_section(define<3>(physics, *body, input, {}, root));
  Problem<dim> problem(mesh);
  for (const auto &[subproblem, times] : read_own_refinements(root))
    problem.refine_only(subproblem, times);
  std::get<dim - 1>(physics.define)(problem, input);
  return problem.description();
}

/// A mesh, and its body if it is a half section.
template <int dim>
using MeshAndBody = std::pair<Mesh<dim>, std::optional<Mesh<3>>>;

template <int dim>
MeshAndBody<dim> with_body(const Mesh<dim> &mesh, bool axisymmetric) {
  if constexpr (dim == 2)
    if (axisymmetric) {
      const Mesh<3> body = revolved(mesh);
      return {*body.section(), body};
    }
  return {mesh, std::nullopt};
}

/// With its regions.
template <int dim>
MeshAndBody<dim> make_mesh(const MeshData &data, Section &root) {
  const int n = read_refinements(root);
  const Section section = root.subsection("Mesh");
  Mesh<dim> mesh =
      blaming(data.tree.empty() ? section.origin : section.require("Local refinements").origin,
              [&] { return Mesh<dim>(data, n); });
  add_regions(root, mesh);
  for (const Section *boundary : root.all("Boundary"))
    if (const Entry *other = boundary->find("Periodic with"))
      mesh.make_periodic(
          mesh.regions().find_all(boundary->name(), {Region::Kind::faces}, boundary->origin),
          mesh.regions().find_all(squeeze(other->value), {Region::Kind::faces}, other->origin),
          other->origin);
  if (!read_axisymmetric(root, data))
    return {mesh, std::nullopt};
  return blaming(root.subsection("Mesh").require("Axisymmetric").origin,
                 [&] { return with_body(mesh, true); });
}

/// The problem of a file that holds only what is in force.
template <int dim>
Description describe_phase(const MeshAndBody<dim> &meshes, const Registered &physics,
                           const Section &root) {
  const Input input(root, meshes.first.regions(), dim);
  Description description = define(physics, meshes.first, input, meshes.second, root);
  read_conditions(root, input, meshes.first.regions(), physics.keys, description);
  return description;
}

template <int dim>
std::shared_ptr<Discretization<dim>>
discretize_phase(const MeshAndBody<dim> &meshes, const Registered &physics, const Section &root) {
  return std::make_shared<Discretization<dim>>(meshes.first, describe_phase(meshes, physics, root));
}

/// Each phase is built when it is needed, and lasts while it is used.
template <int dim>
void add_phases(const MeshAndBody<dim> &whole, const Registered &physics, const Schedule &schedule,
                Setup &setup) {
  Phases &phases = *setup.phases;
  phases.build =
      [=, plan = phases, root = setup.parameters, first = setup.system,
       last = std::make_shared<std::pair<int, std::shared_ptr<const SpatialSystem>>>()](int phase) {
        if (phase == 0 || phase == last->first)
          return phase == 0 ? first : last->second;
        const double t = plan.start(phase);
        const Section now = schedule.during(root, t);
        const auto discrete = discretize_phase(
            with_body(whole.first.after(plan.stages, t), whole.second.has_value()), physics, now);
        return (*last = {phase, {discrete, &discrete->system()}}).second;
      };
  const Description &problem = setup.system->description;
  const bool remembers =
      std::any_of(problem.history_rules.begin(), problem.history_rules.end(), [](const auto &rule) {
        return rule.when == Description::HistoryRule::When::birth;
      });
  for (int field = 0; field < setup.system->n_fields(); ++field)
    if (problem.is_displacement(field) && !remembers && !schedule.later_material().empty())
      throw InputError(
          schedule.later_material(),
          "a cell keeps its stress when its material changes, but this physics does not "
          "remember its stress. See Problem::set_at_birth(), or remove this key.");
}

/// The same problem on the halved cells. Its warnings have been given for the whole ones.
template <int dim>
Enrichment enrich(const Discretization<dim> &coarse, MeshData data, const Registered &physics,
                  Section root) {
  data.halved = true;
  root.warn = [](const std::string &) {};
  return relate<dim>(coarse, discretize_phase(make_mesh<dim>(data, root), physics, root));
}

template <int dim>
void discretize(const MeshData &data, const Registered &physics, Schema &schema,
                const Schedule &schedule, Setup &setup) {
  const Stopwatch mesh_time;
  Section &root = setup.parameters;
  const MeshAndBody<dim> whole = make_mesh<dim>(data, root);
  auto [mesh, body] = whole;
  for (const Region &region : mesh.regions().list())
    setup.regions.push_back({region.name(), region.kind(), mesh.measure(region)});
  setup.n_cells = mesh.triangulation().n_global_active_cells();
  setup.axisymmetric = body.has_value();
  setup.seconds["mesh"] = mesh_time.seconds();

  warn_of_replaced_materials(root, mesh.regions(), mesh.geometry().ranks);
  warn_of_repeated_loads(root, physics.keys);

  const Stopwatch assembly_time;
  if (!schedule.is_empty()) {
    setup.phases = schedule.phases(root, mesh.regions());
    std::tie(mesh, body) = with_body(mesh.after(setup.phases->stages, -HUGE_VAL), body.has_value());
  }
  const Section first = setup.phases ? schedule.during(root, -HUGE_VAL) : root;
  const Input input(first, mesh.regions(), dim);
  Description description = define(physics, mesh, input, body, first);
  schema.add_problem(description);
  schema.check(root, dim);
  // The defaults must not override the initial values that a physics sets itself.
  read_conditions(first, input, mesh.regions(), physics.keys, description);
  const auto initial = root.subsection("Initial values").entries;
  schema.complete(root, dim);
  if (!description.initial.empty() || description.equilibrium || description.rest)
    root.open("Initial values").entries = initial;

  setup.time = read_time(root, names_of(description.subproblems));
  const auto discrete = std::make_shared<Discretization<dim>>(mesh, description);
  setup.system = {discrete, &discrete->system()};
  if (setup.phases)
    add_phases(whole, physics, schedule, setup);
  setup.describe = [whole, physics](const Section &other) {
    return Variant(whole.first, describe_phase(whole, physics, other));
  };
  if (Values(root).flag(root.subsection("Adaptivity").require("Space"))) {
    setup.n_children = mesh.geometry().simplices ? 2 : 1 << dim;
    setup.enrich = [=] { return enrich(*discrete, data, physics, root); };
    setup.split = [data, n = read_refinements(root)](const std::map<CellKey, int> &marks) {
      return grow_tree<dim>(data, n, marks);
    };
  }
  setup.seconds["assembly"] = assembly_time.seconds();
}

} // namespace

const Registered &find_physics(const Entry &entry, const Registry &registry) {
  return registry[Values::choice(entry, names_of(registry))];
}

std::vector<std::string> Setup::subproblems() const {
  return names_of(system->description.subproblems);
}

Section read_input(const fs::path &file, const std::vector<std::string> &settings) {
  Section root;
  Communicator::world().together([&] { root = read_parameters(file); });
  for (const std::string &setting : settings)
    apply_setting(root, setting);
  return root;
}

Setup set_up(Section parameters, const Registry &registry, int n_slabs, Console &console) {
  Setup setup{std::move(parameters)};
  Section &root = setup.parameters;
  root.warn = [&console](const std::string &message) { console.warn(message); };
  root.unused = std::make_shared<std::map<std::string, std::string>>();
  if (root.first_line == repeat_heading)
    for (const std::string &setting : behave_as_release_1_0(root))
      console.warn(root.origin + " is from release 1.0, so it runs with " + setting + ".", "Note");
  if (root.find("Physics") == nullptr) // perhaps it is misspelled
    Schema({}).check({root.title, root.path, root.origin, root.entries, {}}, 3);
  const Registered physics = find_physics(root.require("Physics"), registry);
  Schema schema(physics.keys);
  schema.check(root, 3);
  read_tables(root);
  MeshData data = read_mesh_section(
      root, [&](const MeshSize &size) { check_field_sizes(physics, root, size); });
  for (const std::string &note : data.notes)
    console.warn(root.subsection("Mesh").require("File").value + ": " + note, "Note");
  for (const std::string &warning : data.warnings)
    console.warn(root.subsection("Mesh").require("File").value + ": " + warning);
  if (const Section mesh = root.subsection("Mesh"); mesh.find("Local refinements") != nullptr)
    data.tree = mesh.require("Local refinements").value;
  setup.data_files = data.files;
  schema.check(root, data.dimension);
  schema.complete(root, data.dimension);
  std::vector<std::string> listed; // the clocks whose points must follow the stages
  for (const Section &clock : root.subsection("Time").sections)
    if (clock.find("Points") != nullptr && clock.find("Element") != nullptr)
      listed.push_back(clock.title);
  TemporalMesh slabs = read_time(root, listed); // its faults should not wait for the mesh
  const Schedule schedule(root, slabs);
  root.run_time = {slabs.point(0), slabs.point(slabs.n_slabs())};
  std::array{discretize<1>, discretize<2>, discretize<3>}[data.dimension - 1](data, physics, schema,
                                                                              schedule, setup);

  read_options(setup);
  setup.settings.warn = root.warn;
  for (const std::string &warning :
       setup.phases ? check_phases(*setup.phases, *setup.time, setup.settings, n_slabs)
                    : check_problem(*setup.system, *setup.time, setup.settings, n_slabs))
    console.warn(warning);
  for (const auto &[origin, warning] : *root.unused)
    if (!warning.empty())
      console.warn(warning);
  return setup;
}

} // namespace multirate::internal
