// Reads the subsections Solver, Adaptivity, Output and Probe.
#include "app/sections/sections.h"

#include "base/limits.h"
#include "base/text.h"
#include "formula/nodes.h"
#include "input/table.h"
#include "solver/solver_names.h"

namespace multirate::internal {
namespace {

/// A whole output stands for its components.
std::vector<Description::Quantity> read_outputs(const Entry &entry, const SpatialSystem &system) {
  std::vector<Description::Quantity> all = system.description.quantities(system.dimension);
  all.erase(
      std::remove_if(all.begin(), all.end(), [](const auto &each) { return each.component < 0; }),
      all.end());
  std::vector<std::string> names = names_of(system.description.outputs);
  const int n_outputs = static_cast<int>(names.size());
  for (const Description::Quantity &quantity : all)
    names.push_back(quantity.name);
  std::vector<Description::Quantity> chosen;
  for (const std::string &name : split(entry.value)) {
    const auto index = static_cast<int>(Values::choice({entry.key, name, entry.origin, {}}, names));
    for (int i = 0; i < static_cast<int>(all.size()); ++i)
      if ((i == index - n_outputs || (all[i].output == index && all[i].listed)) &&
          !find_name(names_of(chosen), all[i].name))
        chosen.push_back(all[i]);
  }
  return chosen;
}

void note_living_fields(const SpatialSystem &system, std::vector<Probe> &probes) {
  Warnings ignored;
  for (Probe &probe : probes) {
    probe.fields = probe.fields.value_or(std::set<int>());
    for (int field = 0; field < system.n_fields(); ++field)
      if (system.sample(field, 0, probe.point, ignored))
        probe.fields->insert(field);
  }
}

void read_adaptivity(const Section &section, const Values &values, Setup &setup) {
  const std::vector<std::string> goals = names_of(setup.system->description.goals);
  if (const Entry *tolerance = section.find("Tolerance")) {
    setup.settings.tolerance = values.number(*tolerance, positive);
    section.require("Goal");
  }
  if (const Entry *goal = section.find("Goal"))
    setup.settings.estimated_goal = goals[Values::choice(*goal, goals)];
  setup.most_cells = values.count(section.require("Maximum cells"), 1, limits::cells);
  if ((setup.covers_space = values.flag(section.require("Space")))) {
    section.require("Goal");
    for (const std::string &name : setup.subproblems())
      if (name == "space" || name == "time")
        throw InputError(section.require("Space").origin,
                         "the summary has its own estimate named " + quote(name) +
                             ". Rename the subproblem of that name.");
  }
  setup.settings.maximum_cycles = values.count(section.require("Maximum cycles"), 1, 1000);
  setup.settings.maximum_steps = values.count(section.require("Maximum steps"), 1, limits::slabs);
}

/// Moves a time that is the start or the end of a slab up to round-off onto that.
double snapped(double t, const TemporalMesh &mesh) {
  int low = 0;
  for (int high = mesh.n_slabs(); high - low > 1;)
    (mesh.point((low + high) / 2) < t ? low : high) = (low + high) / 2;
  for (const double end : {mesh.point(low), mesh.point(low + 1)})
    t = same_time(t, end, mesh.length(low)) ? end : t;
  return t;
}

bool is_within(double t, const TemporalMesh &mesh) {
  return t >= mesh.point(0) && t <= mesh.point(mesh.n_slabs());
}

void read_times_and_lines(const Values &values, Setup &setup) {
  constexpr int most_points = 100'000;
  const Section &root = setup.parameters;
  if (const Section output = root.subsection("Output"); output.find("Times") != nullptr) {
    std::set<double> times;
    for (const double t : values.numbers(output.require("Times"))) {
      times.insert(snapped(t, *setup.time));
      if (!is_within(snapped(t, *setup.time), *setup.time))
        root.warn(output.require("Times").origin + ": the time " + to_text(t) +
                  " lies outside the run, so it gets no snapshot.");
    }
    setup.output.times.assign(times.lower_bound(setup.time->point(0)), times.end());
    setup.output.snapshots = setup.output.times.empty() ? 0 : setup.output.snapshots;
  }
  for (const Section *section : root.all("Line")) {
    const int dimension = setup.system->dimension;
    Line line{section->name(), section->origin, values.point(section->require("From"), dimension),
              values.point(section->require("To"), dimension),
              values.count(section->require("Points"), 2, most_points)};
    line.start_time = setup.time->point(0);
    if (line.from == line.to)
      throw InputError(section->require("To").origin, "the line has no length. Move its end.");
    if (const Entry *outputs = section->find("Outputs"))
      line.outputs = read_outputs(*outputs, *setup.system);
    if (setup.output.snapshots == 0 && setup.output.times.empty())
      root.warn(section->origin +
                ": lines are written with the snapshots, and there are none. Set Output/Times.");
    bool is_inside = setup.phases.has_value();
    Warnings ignored;
    for (int k = 0; k < line.n_points * setup.system->n_fields() && !is_inside; ++k)
      is_inside = setup.system->sample(k / line.n_points, 0, point_on(line, k % line.n_points),
                                       ignored) != nullptr;
    if (!is_inside)
      throw InputError(section->origin, "this line lies outside the mesh. Move it inside.");
    setup.output.lines.push_back(line);
  }
}

void read_readings(const Values &values, Setup &setup) {
  const Section &root = setup.parameters;
  std::vector<Reading> &all = setup.output.readings;
  for (const Section *section : root.all("Readings")) {
    const auto found = root.tables.find(fold(section->name()));
    const auto *table =
        found == root.tables.end() ? nullptr : dynamic_cast<const Table *>(found->second.get());
    if (table == nullptr)
      throw InputError(
          section->origin,
          "these readings need a table of the same name, with the time as its one argument. "
          "Add a 'subsection Table " +
              section->name() + "'.");
    if (find_name(names_of(setup.system->description.goals), "misfit"))
      throw InputError(
          section->origin,
          "with readings there is a goal 'misfit'. Rename the other goal of that name.");
    Entry of = section->require("Of");
    of.value = column_name(squeeze(of.value));
    const std::size_t column = Values::choice(of, names_of(setup.probes->series()));
    const double deviation = section->find("Deviation") != nullptr
                                 ? values.number(section->require("Deviation"), positive)
                                 : 1;
    const std::size_t before = all.size();
    for (const auto &[t, value] : table->rows())
      if (is_within(snapped(t, *setup.time), *setup.time))
        all.push_back({column, snapped(t, *setup.time), value, deviation});
    if (all.size() == before)
      root.warn(section->origin + ": none of these readings lies within the run's time, so they "
                                  "have no effect. Check their unit and origin.");
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const Reading &a, const Reading &b) { return a.time < b.time; });
}

} // namespace

void read_options(Setup &setup) {
  const Section &root = setup.parameters;
  const Values values(root);
  setup.settings.solver = static_cast<SolverType>(Values::choice(
      root.subsection("Solver").require("Type"), {solver_names.begin(), solver_names.end()}));
  constexpr double tightest = 1e-20;
  constexpr double loosest = 1e-6;
  if (const Section solver = root.subsection("Solver"); solver.find("Tolerance") != nullptr)
    setup.settings.solver_tolerance =
        values.number(solver.require("Tolerance"), {tightest, loosest});
  constexpr double roughest = 0.1;
  if (const Section solver = root.subsection("Solver"); solver.find("Balance tolerance") != nullptr)
    setup.settings.balance_tolerance =
        values.number(solver.require("Balance tolerance"), {0, roughest});
  read_adaptivity(root.subsection("Adaptivity"), values, setup);

  const Section output = root.subsection("Output");
  const Entry &snapshots = output.require("Snapshots");
  setup.output.snapshots = same_word(snapshots.value, "all")
                               ? SnapshotSeries::every_step
                               : values.count(snapshots, 0, limits::snapshots);
  setup.output.checkpoint_interval =
      values.number(output.require("Checkpoint interval"), non_negative);

  std::vector<Probe> probes;
  for (const Section *section : root.all("Probe")) {
    const Entry &point = section->require("Point");
    probes.push_back({section->name(), values.point(point, setup.system->dimension), point.origin});
    probes.back().start_time = setup.time->point(0);
    if (const Entry *outputs = section->find("Outputs"))
      probes.back().outputs = read_outputs(*outputs, *setup.system);
  }
  std::vector<int> histories;
  if (const Entry *entry = output.find("Histories"))
    for (const std::string &name : split(entry->value))
      if (const auto goal = static_cast<int>(Values::choice(
              {entry->key, name, entry->origin, {}}, names_of(setup.system->description.goals)));
          std::count(histories.begin(), histories.end(), goal) == 0)
        histories.push_back(goal);
  Warnings warnings(root.warn);
  for (int phase = 0; setup.phases && phase < setup.phases->size() && !probes.empty(); ++phase)
    note_living_fields(*setup.phases->build(phase), probes);
  setup.probes.emplace(*setup.system, probes, histories, warnings);
  setup.probes_of = [=](const SpatialSystem &system) {
    Warnings given_already;
    return ProbeTable(system, probes, histories, given_already);
  };
  read_times_and_lines(values, setup);
  read_readings(values, setup);
  for (const Section *section : root.all("Goal"))
    if (const Entry *reference = section->find("Reference"))
      setup.references[section->name()] = values.number(*reference);
}

} // namespace multirate::internal
