#include <multirate/slab/slab_solution.h>

#include "base/text.h"
#include "discrete/discretization.h"
#include "formula/nodes.h"
#include "slab/nonlinear_terms.h"
#include "slab/slab.h"
#include "space/field_space.h"

#include <multirate/base/error.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace multirate {

using namespace internal;

namespace {

int single(const Component &component, const SpatialSystem &system) {
  const std::vector<int> all = system.description.components(component);
  if (all.size() > 1)
    throw std::invalid_argument("Ask for one component of a vector field, such as u[0].");
  return all[0];
}

} // namespace

template <int dim>
int SlabSolution<dim>::index() const {
  return values_->slab.index;
}

template <int dim>
double SlabSolution<dim>::start() const {
  return values_->slab.start;
}

template <int dim>
double SlabSolution<dim>::end() const {
  return values_->slab.end;
}

template <int dim>
const std::vector<double> &SlabSolution<dim>::steps(const Field &field) const {
  return values_->slab.steps[discrete_->system().subproblem_of(field.index)];
}

template <int dim>
std::vector<double> SlabSolution<dim>::owned(int field, double t) const {
  if (!same_time(t, std::clamp(t, start(), end()), end() - start()))
    throw std::out_of_range("The time " + to_text(t) + " lies outside " + values_->slab.name() +
                            ".");
  std::vector<double> x;
  values_->combine(field, values_->before(field, t), x);
  return x;
}

template <int dim>
double SlabSolution<dim>::sample(int field, int component, const dealii::Point<dim> &point,
                                 const std::vector<double> &x) const {
  const SpatialSystem &system = discrete_->system();
  const auto functional =
      system.sample(field, component, coordinates(point), values_->slab.run->warnings);
  if (!functional)
    throw InputError("the point " + describe(coordinates(point), dim) +
                     " lies outside the cells of the " + system.name(field) + ".");
  return system.ranks.sum((*functional)(x.data()));
}

template <int dim>
double SlabSolution<dim>::value(const ScalarField &field, const dealii::Point<dim> &point,
                                double t) const {
  return sample(field.index, 0, point, owned(field.index, t));
}

template <int dim>
dealii::Tensor<1, dim> SlabSolution<dim>::value(const VectorField &field,
                                                const dealii::Point<dim> &point, double t) const {
  const std::vector<double> x = owned(field.index, t);
  dealii::Tensor<1, dim> result;
  for (int c = 0; c < dim; ++c)
    result[c] = sample(field.index, c, point, x);
  return result;
}

template <int dim>
double SlabSolution<dim>::value(const Component &component, const dealii::Point<dim> &point,
                                double t) const {
  return sample(component.field, single(component, discrete_->system()), point,
                owned(component.field, t));
}

template <int dim>
auto SlabSolution<dim>::vector(const Component &component, double t) const -> Vector {
  const FieldSpace<dim> &space = discrete_->space(component.field);
  if (space.kind() == SpaceKind::global || space.kind() == SpaceKind::raviart_thomas)
    throw std::invalid_argument("Only a Lagrange field has a vector of nodal values. Use value().");
  const int n = space.n_components();
  const int c = single(component, discrete_->system());
  const std::vector<double> local = space.layout()->spread(owned(component.field, t).data());
  Vector result(space.dof_handler().locally_owned_dofs(),
                dealii::DoFTools::extract_locally_relevant_dofs(space.dof_handler()),
                discrete_->system().ranks.handle());
  const bool is_cellwise = space.degree() == 0;
  const unsigned int n_copies = is_cellwise ? space.dof_handler().get_fe().n_dofs_per_cell() : 1;
  for (int node = 0; node < space.layout()->n_owned() / n; ++node)
    for (unsigned int k = 0; k < n_copies; ++k) // degree 1 stands for degree 0 on simplices
      result[space.node_numbers()[node] + k] = local[node * n + c];
  result.update_ghost_values();
  return result;
}

template <int dim>
auto SlabSolution<dim>::equations() const -> Equations {
  const Slab &slab = values_->slab;
  const NonlinearTerms terms(*slab.shape);
  const auto jacobian = std::make_shared<SlabOperator>(terms.linearize(*values_).matrix);
  std::vector<double> free = values_->unknowns;
  slab.layout().clear_fixed(free);
  std::vector<double> b;
  jacobian->multiply(free, b);
  add_scaled(1, terms.residual(*values_, slab.right_hand_side(values_->start)), b);
  add_scaled(1, values_->unknowns, b); // which leaves the prescribed values in their rows
  add_scaled(-1, free, b);
  return {{nullptr, jacobian}, values_->unknowns, b};
}

template class SlabSolution<1>;
template class SlabSolution<2>;
template class SlabSolution<3>;

} // namespace multirate
