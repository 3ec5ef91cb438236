#include <multirate/app/stepper.h>

#include "app/driver.h"
#include "base/text.h"
#include "discrete/discretization.h"
#include "formula/nodes.h"
#include "space/field_space.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace multirate {

using namespace internal;

template <int dim>
struct Stepper<dim>::State {
  State(std::shared_ptr<const Discretization<dim>> problem, const TemporalMesh &time,
        const Settings &settings)
      : discrete(std::move(problem)), slabs(discrete->system(), time),
        context(context_for(discrete->system(), settings)) {
    slabs.run()->warnings = Warnings(settings.warn);
    internal::Observer nobody;
    prepare_march(slabs, context, position, nobody);
    march.emplace(slabs, context, position);
  }

  /// Remembers where it is, and returns what shows a slab to the observer.
  VisitSlab set_out(const typename Stepper::Observer &observer) {
    if (position.next_slab == slabs.size())
      throw std::out_of_range("The run has reached its end.");
    earlier = Position{position.next_slab, position.state, position.goal_integrals, {}, {},
                       position.reached};
    return [&](const SlabValues &values) {
      if (observer)
        observer({*discrete, values});
    };
  }

  std::shared_ptr<const Discretization<dim>> discrete;
  SlabSequence slabs;
  SolverContext context;
  Position position;
  std::optional<Position> earlier;
  std::optional<March> march;
};

template <int dim>
Stepper<dim>::Stepper(const Simulation<dim> &simulation) {
  if (!simulation.settings_.estimated_goal.empty())
    throw InputError("the estimate needs all slabs at once. Use Simulation::run() for it.");
  state_ = std::make_unique<State>(simulation.discrete_, simulation.time_, simulation.settings_);
}

template <int dim>
Stepper<dim>::Stepper(Stepper &&) noexcept = default;
template <int dim>
Stepper<dim> &Stepper<dim>::operator=(Stepper &&) noexcept = default;
template <int dim>
Stepper<dim>::~Stepper() = default;

template <int dim>
double Stepper<dim>::time() const {
  return std::max(state_->position.reached, state_->slabs.mesh().point(0));
}

template <int dim>
bool Stepper<dim>::is_done() const {
  return state_->position.next_slab == state_->slabs.size();
}

template <int dim>
void Stepper<dim>::set(const Component &component,
                       const typename SlabSolution<dim>::Vector &values) {
  const SpatialSystem &system = state_->discrete->system();
  const FieldSpace<dim> &space = state_->discrete->space(component.field);
  const DofLayout &layout = *space.layout();
  const int n = layout.n_components;
  if (system.description.components(component).size() > 1 || space.kind() == SpaceKind::global ||
      space.kind() == SpaceKind::raviart_thomas ||
      system.ranks.any(values.locally_owned_elements() != space.dof_handler().locally_owned_dofs()))
    throw std::invalid_argument("set() takes one component of a Lagrange field, and a vector for "
                                "the dof_handler() of that field.");
  const Layout states(system);
  Vector x = layout.spread(state_->position.state.data() + states.start(component.field));
  for (int node = 0; node < layout.n_owned() / n; ++node)
    x[node * n + std::max(component.index, 0)] = values[space.node_numbers()[node]];
  layout.to_unknowns(x.data());
  for (int dof = 0; dof < layout.n_owned(); ++dof)
    x[dof] = layout.constraints.is_tied(dof) ? 0 : x[dof];
  x.resize(layout.n_owned());
  for (int field = 0; field < system.n_fields(); ++field)
    if (system.visible(field) == component.field) {
      std::copy(x.begin(), x.end(), state_->position.state.data() + states.start(field));
      if (state_->position.is_fresh())
        state_->slabs.run()->start[field] = x;
    }
}

template <int dim>
void Stepper<dim>::advance(const Observer &observer) {
  state_->march->advance(state_->set_out(observer));
}

template <int dim>
void Stepper<dim>::advance_to(double end, const Observer &observer) {
  SlabSequence &slabs = state_->slabs;
  const double start = time();
  const double last = slabs.mesh().point(slabs.size());
  end = same_time(end, last, last - start) ? last : end;
  if (!(end > start && end <= last))
    throw std::out_of_range("A slab cannot reach from " + to_text(start) + " to " + to_text(end) +
                            " in a run that ends at " + to_text(last) + ".");
  std::vector<std::vector<double>> steps;
  for (int s = 0; s < slabs.system().n_subproblems(); ++s) {
    if (!slabs.clock(s).points.empty())
      throw std::invalid_argument("advance_to() needs clocks with equal steps in each slab.");
    const int n = slabs.clock(s).steps_per_slab;
    std::vector<double> &own = steps.emplace_back();
    for (int i = 0; i <= n; ++i)
      own.push_back(i == n ? end : start + (end - start) * i / n);
  }
  const VisitSlab visit = state_->set_out(observer);
  state_->march->advance(slabs.with_steps(state_->position.next_slab, steps), visit);
}

template <int dim>
void Stepper<dim>::undo() {
  if (!state_->earlier)
    throw std::logic_error("There is no advance to undo.");
  Position &now = state_->position;
  now.next_slab = state_->earlier->next_slab;
  now.state = state_->earlier->state;
  now.goal_integrals = state_->earlier->goal_integrals;
  now.reached = state_->earlier->reached;
  state_->earlier.reset();
}

template <int dim>
Result Stepper<dim>::result() const {
  Result result = state_->march->result();
  result.seconds = *state_->context.stages.work;
  return result;
}

template class Stepper<1>;
template class Stepper<2>;
template class Stepper<3>;

} // namespace multirate
