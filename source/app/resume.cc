#include "app/resume.h"

#include "app/sections/sections.h"
#include "app/sections/stage_sections.h"
#include "base/text.h"
#include "formula/nodes.h"
#include "input/values.h"
#include "slab/history.h"

#include <set>
#include <sstream>

namespace multirate::internal {
namespace {

using Lines = std::vector<std::string>;

struct Facts {
  Lines time, others;

  explicit Facts(const std::string &fingerprint) {
    std::istringstream lines(fingerprint);
    for (std::string line; std::getline(lines, line);)
      (line.rfind("time/", 0) == 0 ? time : others).push_back(line);
  }
};

/// Drops what has had no effect by the time t: stages and subsections that start later, ends that
/// come later, and the regions that only one of the two files has.
void keep_the_past(Lines &lines, const Lines &others, double t, const Setup &setup) {
  const auto title_of = [](const std::string &line) {
    return line.substr(0, line.rfind('/', line.find(" = ")));
  };
  Section root{"", "", setup.parameters.origin, setup.parameters.entries, {}};
  root.tables = setup.parameters.tables;
  for (const std::string &line : lines)
    if (find_name({"stage", "material", "boundary"}, line.substr(0, line.find(' '))))
      apply_setting(root, line);
  const auto is_later = [&](const Entry *entry) {
    return entry != nullptr &&
           (read_moment(*entry, root) > t || same_time(read_moment(*entry, root), t, std::abs(t)));
  };
  const auto is_later_stage = [&](const std::string &name) {
    const Section stage = root.subsection("stage " + name);
    return is_later(stage.find("Start"));
  };
  const auto is_future = [&](const std::string &line) {
    const std::string title = title_of(line);
    if (title.rfind("region ", 0) == 0)
      return std::none_of(others.begin(), others.end(),
                          [&](const auto &other) { return title_of(other) == title; });
    const Section section = root.subsection(title);
    const std::vector<std::string> names = split(section.name());
    return is_later(section.find("Start")) || is_later(section.find("From")) ||
           (line.rfind(title + "/until", 0) == 0 && is_later(section.find("Until"))) ||
           (title.rfind("boundary ", 0) == 0 &&
            std::all_of(names.begin(), names.end(), is_later_stage));
  };
  lines.erase(std::remove_if(lines.begin(), lines.end(), is_future), lines.end());
}

/// A run without stages may do without the history that one with stages needs. If it is linear,
/// that follows from the state.
void fit_history(const Setup &setup, Progress &progress) {
  const SpatialSystem &system = *setup.system;
  const Layout states(system);
  Position &position = progress.position;
  if (position.is_fresh() || !system.is_linear() ||
      (setup.phases && setup.phases->phase_of(position, *setup.time) > 0))
    return;

  if (!system.has_history() || system.ranks.any(position.state.size() != states.history_start()))
    return;
  const double t = setup.time->point(position.next_slab);
  position.state.resize(states.size());
  position.condensation = {};
  fill_history(system, t, position.state);
  apply_history_rules(system, *progress.run, When::start, t, position.state);
  find_history_loads(system, *progress.run, t, position.state);
}

/// A line that only one of two lists has.
std::string difference(const Lines &stored, const Lines &present) {
  for (const bool is_stored : {false, true}) {
    const Lines &other = is_stored ? present : stored;
    const std::set<std::string> others(other.begin(), other.end());
    for (const std::string &line : is_stored ? stored : present)
      if (others.count(line) == 0)
        return (is_stored ? "it has " : "it lacks ") + quote(line);
  }
  return "its subsections are in another order";
}

TemporalMesh stored_time(const Lines &lines, const Setup &setup) {
  Section root{"", "", setup.parameters.origin, setup.parameters.entries, {}};
  root.tables = setup.parameters.tables;
  for (const std::string &line : lines)
    apply_setting(root, line);
  return read_time(root, setup.subproblems());
}

bool same_slab(const TemporalMesh &a, const TemporalMesh &b, const std::string &name, int slab) {
  const std::vector<double> p = a.steps(name, slab);
  const std::vector<double> q = b.steps(name, slab);
  return a.clock(name).element.name() == b.clock(name).element.name() &&
         std::equal(p.begin(), p.end(), q.begin(), q.end(), [&](double s, double t) {
           return same_time(s, t, a.length(slab) / static_cast<double>(p.size()));
         });
}

/// The first of `n` slabs in which two meshes differ, or `n`.
int first_other_slab(const TemporalMesh &a, const TemporalMesh &b, int n, const Setup &setup) {
  const std::vector<std::string> names = setup.subproblems();
  for (int slab = 0; slab < n; ++slab)
    for (const std::string &name : names)
      if (slab >= b.n_slabs() || !same_slab(a, b, name, slab))
        return slab;
  return n;
}

void fit_times(const Facts &before, const Facts &now, const Setup &setup, Progress &progress) {
  if (before.time == now.time)
    return;
  const std::string change =
      "this checkpoint has other times: " + difference(before.time, now.time) + ". ";
  if (!setup.settings.estimated_goal.empty())
    throw InputError(change + "The estimate of every slab depends on all later ones, so a run " +
                     "with Adaptivity cannot be prolonged. Use the same times");
  const TemporalMesh old = stored_time(before.time, setup);
  Position &position = progress.position;
  const int done = position.next_slab;
  if (const int slab = first_other_slab(old, *setup.time, done, setup); slab < done)
    throw InputError(change + "Its slab " + std::to_string(slab + 1) + ", which ends at t = " +
                     to_text(old.point(slab + 1), 8) + ", is solved and would change. To " +
                     "prolong a run, add slabs and keep the earlier ones as they are");
  if (done == setup.time->n_slabs() && done < old.n_slabs())
    throw InputError(change + "It has reached the new end already. Choose a later one");
  const std::vector<Goal> &goals = setup.system->description.goals;
  for (std::size_t g = 0; g < position.goal_integrals.size(); ++g)
    if (goals[g].at_final_time && done < setup.time->n_slabs())
      position.goal_integrals[g] = 0;
}

} // namespace

void fit_progress(const std::string &stored, const std::string &present, const Setup &setup,
                  Progress &progress) {
  Facts before(stored);
  Facts now(present);
  if (before.others != now.others && setup.phases) {
    const double t = std::max(progress.position.reached,
                              stored_time(before.time, setup).point(progress.position.next_slab));
    const Lines all = before.others;
    keep_the_past(before.others, now.others, t, setup);
    keep_the_past(now.others, all, t, setup);
  }
  if (before.others != now.others)
    throw InputError("this checkpoint belongs to another problem: " +
                     difference(before.others, now.others) + ". Use the same input");
  fit_times(before, now, setup, progress);
  fit_history(setup, progress);
}

} // namespace multirate::internal
