#include "adapt/adaptation.h"

#include "adapt/cycle.h"
#include "base/text.h"
#include "march/clock_checks.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// Refinement aims below the tolerance, since one more cycle costs more than a few more steps.
constexpr double aim = 0.85;
/// At a singular place, splitting a cell gains less than is expected.
constexpr double aim_with_cells = 0.7;

/// After so many cycles without a smaller estimate, it is round-off that is being refined.
constexpr int patience = 3;

int find_goal(const SpatialSystem &system, const std::string &name) {
  const std::vector<std::string> names = names_of(system.description.goals);
  const auto index = find_name(names, name);
  if (!index)
    throw InputError("there is no goal named " + quote(name) + ". " + suggest(name, names));
  return static_cast<int>(*index);
}

/// Runs cycles until the tolerance is met or a limit is reached.
class Adaptation {
public:
  Adaptation(const SlabSequence &given, const Settings &settings, SolverContext &context,
             Observer &observer, Progress &progress, MeshFamily *meshes)
      : given_(given), settings_(settings), context_(context), observer_(observer),
        progress_(progress), meshes_(meshes),
        goal_(find_goal(given.system(), settings.estimated_goal)) {}

  Result run() {
    while (try_cycle() && !is_met() && progress_.cycle + 1 < settings_.maximum_cycles &&
           progress_.cycle < progress_.best_cycle + patience && refine_once())
      ++progress_.cycle;
    progress_.meshes.shown = is_met() ? progress_.cycle : progress_.best_cycle;
    if (progress_.meshes.shown != progress_.cycle)
      solve(progress_.best_points, progress_.meshes.best_tree);
    cycle_->result.estimate->cycles =
        meshes_ != nullptr ? static_cast<int>(progress_.meshes.cycles.size()) : progress_.cycle + 1;
    cycle_->result.estimate->tolerance_met = is_met();
    warn_of_missed_data(cycle_->slabs);
    cycle_->show(observer_);
    return std::move(cycle_->result);
  }

private:
  bool is_met() const {
    return cycle_ && (settings_.tolerance <= 0 || cycle_->error() <= settings_.tolerance);
  }

  void solve(const MeshPoints &points, const std::string &tree) {
    cycle_.reset();
    const SpatialSystem &system = meshes_ != nullptr ? meshes_->select(tree) : given_.system();
    given_.run()->cell_errors.clear();
    if (meshes_ != nullptr && std::exchange(last_tree_, tree) != tree)
      given_.run()->rest.clear();
    given_.run()->start.clear();
    if (meshes_ != nullptr && settings_.tolerance > 0) // refinement finds thin layers by itself
      for (int field = 0; field < system.n_fields(); ++field)
        given_.run()->reported_layers.push_back(field);
    cycle_.emplace(SlabSequence(system, points.empty() ? given_.given() : mesh_from(points, given_),
                                given_.run()),
                   goal_, settings_.tolerance, context_, observer_, meshes_);
  }

  /// A mesh that refinement made may be too much for the machine, which must not cost the last
  /// result.
  bool try_cycle() {
    const auto give_up = [&](const std::exception &error) {
      if (meshes_ == nullptr || progress_.cycle == progress_.best_cycle)
        throw; // the error that is being handled
      settings_.warn("refinement stops in cycle " + std::to_string(progress_.cycle + 1) + ": " +
                     error.what());
      context_.stages = {};
      return false;
    };
    try {
      solve(progress_.points, progress_.meshes.tree);
    } catch (const InputError &error) {
      return give_up(error);
    } catch (const SolverError &error) {
      return give_up(error);
    } catch (const std::bad_alloc &) {
      if (given_.system().ranks.size() > 1)
        throw; // the other ranks may not know
      return give_up(std::runtime_error("the memory has run out."));
    }
    if (meshes_ != nullptr && progress_.cycle > 0)
      cycle_->learn_from(progress_.meshes.cycles.at(progress_.cycle - 1));
    observer_.reported("Cycle " + std::to_string(progress_.cycle + 1) + ": " + cycle_->describe());
    if (meshes_ != nullptr) {
      progress_.meshes.cycles.resize(progress_.cycle);
      progress_.meshes.cycles.push_back(cycle_->record());
    }
    if (progress_.best_error < 0 || cycle_->size() < progress_.best_error) {
      progress_.best_error = cycle_->size();
      progress_.best_points = progress_.points;
      progress_.meshes.best_tree = progress_.meshes.tree;
      progress_.best_cycle = progress_.cycle;
    }
    return true;
  }

  /// Returns whether anything is finer.
  bool refine_once() {
    const SlabSequence &slabs = cycle_->slabs;
    double of_time = aim * settings_.tolerance / cycle_->error();
    bool is_finer = false;
    if (meshes_ != nullptr) {
      double of_space = 1;
      std::tie(of_space, of_time) =
          share_tolerance(slabs, cycle_->error_in_space(), cycle_->size_in_time(),
                          aim_with_cells * settings_.tolerance * std::abs(cycle_->goal()));
      if (const auto marks = of_space < 1
                                 ? mark_cells(slabs, *meshes_, cycle_->cell_errors(), of_space)
                                 : std::map<CellKey, int>();
          !marks.empty()) {
        const std::string tree = meshes_->split(marks);
        is_finer = std::exchange(progress_.meshes.tree, tree) != tree;
      }
    }
    if (const auto finer =
            of_time < 1 ? refine(slabs, *cycle_->result.estimate, of_time, settings_.maximum_steps)
                        : std::nullopt) {
      progress_.points = *finer;
      is_finer = true;
    }
    return is_finer;
  }

  const SlabSequence &given_;
  const Settings &settings_;
  SolverContext &context_;
  Observer &observer_;
  Progress &progress_;
  MeshFamily *meshes_;
  int goal_;
  std::optional<Cycle> cycle_;
  std::optional<std::string> last_tree_; ///< Of the mesh that the run's state belongs to.
};

} // namespace

Result adapt(const SlabSequence &given, const Settings &settings, SolverContext &context,
             Observer &observer, Progress &progress, MeshFamily *meshes) {
  return Adaptation(given, settings, context, observer, progress, meshes).run();
}

} // namespace multirate::internal
