// The public face of the driver.
#include <multirate/march/simulation.h>

#include "adapt/differences.h"
#include "adapt/lagrangian.h"
#include "app/driver.h"
#include "base/text.h"
#include "discrete/discretization.h"
#include "march/check_problem.h"
#include "space/field_space.h"

#include <iostream>
#include <multirate/app/gradients.h>
#include <multirate/app/staged_simulation.h>

namespace multirate {

using namespace internal;

namespace {

class SlabObserver : public Observer {
public:
  explicit SlabObserver(std::function<void(const SlabValues &)> visit) : visit_(std::move(visit)) {}
  void solved(const SlabValues &values) override { visit_(values); }

private:
  std::function<void(const SlabValues &)> visit_;
};

Settings with_warnings(Settings settings, const Communicator &ranks) {
  if (!settings.warn)
    settings.warn = [root = ranks.is_root()](const std::string &message) {
      if (root)
        std::cerr << "Warning: " << message << '\n';
    };
  settings.warn = [given = std::make_shared<Warnings>(settings.warn)](const std::string &message) {
    given->add("", message); // once, though the check and each run may find it
  };
  return settings;
}

/// Without Phases::build.
Phases phases_of(const std::vector<BuildStage> &stages, const TemporalMesh &time) {
  std::set<double> changes;
  for (const BuildStage &stage : stages)
    if (stage.start < time.point(time.n_slabs()))
      changes.insert(stage.start);
  return {stages, {changes.begin(), changes.end()}, {}};
}

} // namespace

template <int dim>
Simulation<dim>::Simulation(const Problem<dim> &problem, TemporalMesh time, Settings settings)
    : discrete_(std::make_shared<Discretization<dim>>(problem.mesh(), problem.description())),
      time_(std::move(time)),
      settings_(with_warnings(std::move(settings), discrete_->system().ranks)) {
  for (const std::string &warning : check_problem(discrete_->system(), time_, settings_, 1))
    settings_.warn(warning);
}

template <int dim>
Result Simulation<dim>::run(const Observer &observer) const {
  SlabObserver adapter([&](const SlabValues &values) {
    if (observer)
      observer({*discrete_, values});
  });
  Progress progress;
  return run_to_end(discrete_->system(), time_, settings_, adapter, progress);
}

template <int dim>
const dealii::DoFHandler<dim, dim> &Simulation<dim>::dof_handler(const Field &field) const {
  return discrete_->space(field.index).dof_handler();
}

template <int dim>
SlabMatrix Simulation<dim>::slab_matrix(int slab) const {
  if (slab < 0 || slab >= time_.n_slabs())
    throw std::out_of_range("There is no slab " + std::to_string(slab) + ".");
  const auto shape = SlabSequence(discrete_->system(), time_)[slab].shape;
  return {discrete_, {shape, &shape->linear().matrix}};
}

template <int dim>
StagedSimulation<dim>::StagedSimulation(const Mesh<dim> &mesh, std::vector<BuildStage> stages,
                                        Define define, TemporalMesh time, Settings settings)
    : mesh_(mesh), stages_(std::move(stages)), define_(std::move(define)), time_(std::move(time)),
      settings_(with_warnings(std::move(settings), mesh.geometry().ranks)) {
  for (BuildStage &stage : stages_) {
    if (stage.end < stage.start)
      throw InputError(stage.origin, "the stage '" + stage.name + "' ends before its start.");
    end_slab_at(stage.start, time_, stage.origin);
    end_slab_at(stage.end, time_, stage.origin);
  }
  Phases phases = phases_of(stages_, time_);
  phases.build = [&](int phase) -> std::shared_ptr<const SpatialSystem> {
    const auto discrete = discretize(phases.start(phase));
    return {discrete, &discrete->system()};
  };
  for (const std::string &warning : check_phases(phases, time_, settings_, 1))
    settings_.warn(warning);
}

template <int dim>
std::shared_ptr<const Discretization<dim>> StagedSimulation<dim>::discretize(double t) const {
  const Problem<dim> problem = define_(mesh_.after(stages_, t), t);
  return std::make_shared<Discretization<dim>>(problem.mesh(), problem.description());
}

template <int dim>
Result StagedSimulation<dim>::run(const typename Simulation<dim>::Observer &observer) const {
  const auto first = discretize(-HUGE_VAL);
  auto present = first;
  Phases phases = phases_of(stages_, time_);
  phases.build = [&](int phase) -> std::shared_ptr<const SpatialSystem> {
    present = phase == 0 ? first : discretize(phases.start(phase));
    return {present, &present->system()};
  };
  SlabObserver adapter([&](const SlabValues &values) {
    if (observer)
      observer({*present, values});
  });
  Progress progress;
  return run_to_end(first->system(), time_, settings_, adapter, progress, nullptr, &phases);
}

template <int dim>
Gradients gradients(const std::function<Problem<dim>(const Constants &)> &define,
                    const Constants &constants, const std::vector<std::string> &goals,
                    const TemporalMesh &time, Settings settings) {
  const auto discretize = [&](const Constants &values) {
    const Problem<dim> problem = define(values);
    return std::make_unique<const Discretization<dim>>(problem.mesh(), problem.description());
  };
  const auto base = discretize(constants);
  const SpatialSystem &system = base->system();
  if (settings.tolerance > 0)
    throw InputError("each value of a constant would get other clocks from the tolerance. Refine "
                     "first, and give the clocks of that Result.");
  settings = for_differences(with_warnings(std::move(settings), system.ranks), system);
  settings.estimated_goal.clear();
  for (const std::string &warning : check_problem(system, time, settings, 1))
    settings.warn(warning);

  const std::vector<std::string> known = names_of(system.description.goals);
  std::vector<std::size_t> indices;
  std::vector<Objective> objectives;
  for (const std::string &goal : goals) {
    indices.push_back(std::find(known.begin(), known.end(), goal) - known.begin());
    if (indices.back() == known.size())
      throw InputError("there is no goal " + quote(goal) + ". " + suggest(goal, known));
    objectives.push_back(objective_of(static_cast<int>(indices.back()), time.n_slabs()));
  }
  std::optional<Lagrangian> lagrangian;
  if (system.has_history())
    settings.warn("a history has no adjoint, so the derivatives are differences of runs.");
  else
    lagrangian.emplace(system, time, context_for(system, settings), objectives);
  const auto numbers = [&](const SpatialSystem &own) {
    Observer nobody;
    Progress progress;
    Vector values = lagrangian ? lagrangian->at(own, objectives) : Vector(goals.size());
    const Result result =
        lagrangian ? Result{time} : run_to_end(own, time, settings, nobody, progress);
    for (std::size_t g = 0; g < goals.size(); ++g)
      values[g] = lagrangian ? goal_value(own.description.goals[indices[g]], values[g])
                             : result.goals.at(goals[g]);
    return values;
  };

  const Vector here = numbers(system);
  Gradients result;
  for (const auto &constant : constants) {
    const auto varied = [&](double value) {
      Constants values = constants;
      values[constant.first] = value;
      return numbers(discretize(values)->system());
    };
    const Vector slopes = differentiate(varied, constant.second, here,
                                        lagrangian ? Source::lagrangian : Source::runs);
    for (std::size_t g = 0; g < goals.size(); ++g)
      result[goals[g]][constant.first] = slopes[g];
  }
  return result;
}

#define INSTANTIATE(dim)                                                                           \
  template Gradients gradients(const std::function<Problem<dim>(const Constants &)> &,             \
                               const Constants &, const std::vector<std::string> &,                \
                               const TemporalMesh &, Settings)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE
template class StagedSimulation<1>;
template class StagedSimulation<2>;
template class StagedSimulation<3>;
template class Simulation<1>;
template class Simulation<2>;
template class Simulation<3>;

} // namespace multirate
