// The public face of the driver.
#include <multirate/march/simulation.h>

#include "adapt/gradients.h"
#include "app/driver.h"
#include "app/sections/stage_sections.h"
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
  Phases phases = Schedule(stages_, time_).phases();
  stages_ = phases.stages;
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
  TemporalMesh time = time_;
  Phases phases = Schedule(stages_, time).phases();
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
  if (settings.tolerance > 0)
    throw InputError("each value of a constant would get other clocks from the tolerance. Refine "
                     "first, and give the clocks of that Result.");
  Family family{{}, {}, {}, time, {}, {}};
  for (const auto &[name, value] : constants) {
    family.names.push_back(name);
    family.values.push_back(value);
  }
  family.describe = [&](const Vector &values) {
    Constants named;
    for (std::size_t k = 0; k < values.size(); ++k)
      named[family.names[k]] = values[k];
    const Problem<dim> problem = define(named);
    return Variant(problem.mesh(), problem.description());
  };
  family.system = family.describe(family.values).discretize();
  const SpatialSystem &system = *family.system;
  settings = with_warnings(std::move(settings), system.ranks);
  settings.estimated_goal.clear();
  for (const std::string &warning : check_problem(system, time, settings, 1))
    settings.warn(warning);
  const std::vector<std::string> known = names_of(system.description.goals);
  for (const std::string &goal : goals)
    if (std::find(known.begin(), known.end(), goal) == known.end())
      throw InputError("there is no goal " + quote(goal) + ". " + suggest(goal, known));

  Observer nobody;
  family.run = [&](const Vector &values) {
    Progress progress;
    return run_to_end(*family.describe(values).discretize(), time,
                      for_differences(settings, system), nobody, progress)
        .goals;
  };
  return find_gradients(family, goals, nullptr, context_for(system, settings), nobody,
                        settings.warn);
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
