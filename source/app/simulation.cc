// The public face of the driver.
#include <multirate/march/simulation.h>

#include "app/driver.h"
#include "discrete/discretization.h"
#include "march/check_problem.h"
#include "space/field_space.h"

#include <iostream>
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

template class StagedSimulation<1>;
template class StagedSimulation<2>;
template class StagedSimulation<3>;
template class Simulation<1>;
template class Simulation<2>;
template class Simulation<3>;

} // namespace multirate
