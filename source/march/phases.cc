#include "march/phases.h"

#include "base/text.h"
#include "formula/nodes.h"
#include "march/check_problem.h"
#include "march/handover.h"
#include "slab/history.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// The first slab that does not start before a time.
int slab_at(const TemporalMesh &mesh, double t) {
  int slab = 0;
  while (slab < mesh.n_slabs() && mesh.point(slab) < t)
    ++slab;
  return slab;
}

/// The slabs of one phase, for the checks.
TemporalMesh between(const TemporalMesh &mesh, int first, int last) {
  std::vector<double> ends;
  for (int slab = first; slab <= last; ++slab)
    ends.push_back(mesh.point(slab));
  TemporalMesh part(ends);
  for (auto [name, clock] : mesh.clocks()) {
    auto &points = clock.points;
    points = {std::lower_bound(points.begin(), points.end(), ends.front()),
              std::upper_bound(points.begin(), points.end(), ends.back())};
    part.set_clock(name, clock);
  }
  return part;
}

void check_physics(const Phases &phases, const SpatialSystem &first, const SpatialSystem &later) {
  const Description &problem = later.description;
  const auto alike = [](const auto &a, const auto &b) {
    return a.name == b.name && a.degree == b.degree && a.auxiliary == b.auxiliary;
  };
  if (!std::equal(problem.fields.begin(), problem.fields.end(), first.description.fields.begin(),
                  first.description.fields.end(), alike))
    throw InputError(
        problem.origins.file,
        "it has other fields than at the start, as when all "
        "cells are dry at one time but not at another. Keep some cells of each field.");
  const bool has_births = std::any_of(problem.history_rules.begin(), problem.history_rules.end(),
                                      [](const auto &rule) { return rule.when == When::birth; });
  for (const BuildStage &stage : phases.stages)
    for (int field = 0; field < later.n_fields(); ++field) {
      if ((stage.add || stage.remove) && problem.fields[field].is_vector && later.has_rate(field) &&
          !problem.equalities.empty())
        throw InputError(stage.origin,
                         "this physics moves its mesh, so its cells cannot come or go.");
      if (stage.add && problem.is_displacement(field) && !has_births)
        throw InputError(stage.origin,
                         "new cells would be strained by how far the " + later.name(field) +
                             " has moved the nodes beside them. The physics must remember the "
                             "strain at their birth: see Problem::set_at_birth().");
    }
}

} // namespace

int Phases::phase_of(const Position &position, const TemporalMesh &mesh) const {
  const double t = std::max(position.reached, mesh.point(position.next_slab));
  return static_cast<int>(std::lower_bound(changes.begin(), changes.end(), t) - changes.begin());
}

bool end_slab_at(double &time, TemporalMesh &mesh, const std::string &origin) {
  std::vector<double> ends;
  for (int slab = 0; slab <= mesh.n_slabs(); ++slab)
    ends.push_back(mesh.point(slab));
  const auto insert = [](double &t, std::vector<double> &points) {
    const auto next = std::lower_bound(points.begin() + 1, points.end() - 1, t);
    for (const double end : {*(next - 1), *next})
      t = same_time(t, end, *next - *(next - 1)) ? end : t;
    if (t > *(next - 1) && t < *next)
      points.insert(next, t);
  };
  insert(time, ends);
  if (time < ends.front())
    throw InputError(origin, "the time " + to_text(time) +
                                 " lies before the run. Move it, or start earlier.");
  if (static_cast<int>(ends.size()) == mesh.n_slabs() + 1)
    return false;
  TemporalMesh finer(ends);
  for (auto [name, clock] : mesh.clocks()) {
    if (double t = time; !clock.points.empty())
      insert(t, clock.points);
    finer.set_clock(name, clock);
  }
  mesh = finer;
  return true;
}

std::vector<std::string> check_phases(const Phases &phases, const TemporalMesh &mesh,
                                      const Settings &settings, int n_slabs) {
  const std::shared_ptr<const SpatialSystem> first = phases.build(0);
  if (!settings.estimated_goal.empty())
    throw InputError(
        first->description.origins.file,
        "the adjoint does not pass through stages, so the error cannot be estimated. "
        "Remove Adaptivity/Goal, and compare with shorter steps: 'multirate study' does that.");
  std::vector<std::string> warnings;
  std::map<std::string, int> counts;
  for (int phase = 0; phase < phases.size(); ++phase) {
    const int from = slab_at(mesh, phases.start(phase));
    const int to =
        phase + 1 < phases.size() ? slab_at(mesh, phases.start(phase + 1)) : mesh.n_slabs();
    try {
      const std::shared_ptr<const SpatialSystem> whole = phase == 0 ? first : phases.build(phase);
      SpatialSystem system = *whole;
      if (phase > 0) {
        check_physics(phases, *first, system);
        system.description.rest = system.description.equilibrium = false;
        system.history_rules.clear(); // the state at its start is not known yet
        system.terms.insert(system.terms.end(), system.terms_at_rest.begin(),
                            system.terms_at_rest.end());
      }
      for (const std::string &text :
           check_problem(system, between(mesh, from, std::max(to, from + 1)), settings, n_slabs))
        if (counts[text]++ == 0)
          warnings.push_back(text);
    } catch (const InputError &error) {
      if (phase == 0)
        throw;
      std::string when = "from t = " + to_text(phases.start(phase), 8);
      for (const BuildStage &stage : phases.stages)
        when += stage.start == phases.start(phase) ? ", with the stage " + quote(stage.name) : "";
      throw InputError(error.what() + (" That is so " + when + "."));
    }
  }
  // What has no effect in some phases only is meant to wait for its stage.
  const auto is_passing = [&](const std::string &text) {
    return text.find("no effect") != std::string::npos && counts[text] < phases.size();
  };
  warnings.erase(std::remove_if(warnings.begin(), warnings.end(), is_passing), warnings.end());
  return warnings;
}

Result march_in_phases(const Phases &phases, const TemporalMesh &mesh, SolverContext &context,
                       const std::shared_ptr<RunState> &run, Position &position,
                       Observer &observer) {
  int phase = phases.phase_of(position, mesh);
  std::shared_ptr<const SpatialSystem> system = phases.build(phase);
  observer.changed(phase, *system);
  std::optional<SlabSequence> slabs(std::in_place, *system, mesh, run);
  run->is_staged = true;
  prepare_march(*slabs, context, position, observer);
  for (;;) {
    const bool is_last = phase + 1 == phases.size();
    const int end = is_last ? mesh.n_slabs() : slab_at(mesh, phases.start(phase + 1));
    Result result = march_until(*slabs, context, position, observer, end);
    if (is_last)
      return result;
    context.stages = context.fresh().stages; // the factors refer to the system
    const std::shared_ptr<const SpatialSystem> next = phases.build(++phase);
    slabs.emplace(*next, mesh, run);
    hand_over(*system, *slabs, phases.stages, position);
    position.state = after_first_instant(*slabs, context, position.state, end);
    observer.changed(phase, *next);
    system = next;
  }
}

} // namespace multirate::internal
