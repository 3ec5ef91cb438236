// Reads the subsections Solver, Adaptivity, Output and Probe.
#include "app/sections.h"

#include "base/limits.h"
#include "base/text.h"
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
  for (const Section *section : root.all("Goal"))
    if (const Entry *reference = section->find("Reference"))
      setup.references[section->name()] = values.number(*reference);
}

} // namespace multirate::internal
