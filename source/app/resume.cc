#include "app/resume.h"

#include "app/sections.h"
#include "base/text.h"
#include "formula/nodes.h"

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

} // namespace

void fit_progress(const std::string &stored, const std::string &present, const Setup &setup,
                  Progress &progress) {
  const Facts before(stored);
  const Facts now(present);
  if (before.others != now.others)
    throw InputError("this checkpoint belongs to another problem: " +
                     difference(before.others, now.others) + ". Use the same input");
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

} // namespace multirate::internal
