// The public face of the driver.
#include <multirate/march/simulation.h>

#include "app/driver.h"
#include "discrete/discretization.h"
#include "march/check_problem.h"
#include "space/field_space.h"

#include <iostream>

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

} // namespace

template <int dim>
Simulation<dim>::Simulation(const Problem<dim> &problem, TemporalMesh time, Settings settings)
    : discrete_(std::make_shared<Discretization<dim>>(problem.mesh(), problem.description())),
      time_(std::move(time)), settings_(std::move(settings)) {
  if (!settings_.warn)
    settings_.warn = [root = discrete_->system().ranks.is_root()](const std::string &message) {
      if (root)
        std::cerr << "Warning: " << message << '\n';
    };
  settings_.warn = [given =
                        std::make_shared<Warnings>(settings_.warn)](const std::string &message) {
    given->add("", message); // once, though the check and each run may find it
  };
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

template class Simulation<1>;
template class Simulation<2>;
template class Simulation<3>;

} // namespace multirate
