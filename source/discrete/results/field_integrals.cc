#include "discrete/results/field_integrals.h"

#include "base/text.h"
#include "space/assembly.h"

#include <multirate/base/error.h>

#include <numeric>

namespace multirate::internal {
namespace {

/// The integrand of a GoalTerm with one field. `gradient` may be null.
using Integrand = std::function<double(double t, const double *x, double *gradient)>;

/// One field of a goal, where the goal looks at it.
template <int dim>
struct Observed {
  Observed(const Discretization<dim> &of, const Component &component, const Region &where)
      : discrete(of), field{component.field, false}, space(of.space(component.field)),
        components(of.description().components(component)), patches(of.patches(where, {field})) {}

  bool nowhere() const { return !discrete.system().ranks.any(!patches->empty()); }
  auto quadrature(Accuracy accuracy) const { return discrete.quadrature(accuracy, {field}); }

  const Discretization<dim> &discrete;
  Operand field;
  const FieldSpace<dim> &space;
  std::vector<int> components;
  std::shared_ptr<const std::vector<Patch<dim>>> patches;
};

template <int dim>
Functional integral(const Observed<dim> &observed) {
  const DofLayout &layout = *observed.space.layout();
  const bool is_flux = observed.space.kind() == SpaceKind::raviart_thomas;
  const SpaceView<dim> view(observed.space, false, is_flux ? observed.components[0] : -1);
  FieldSlots<dim> slots{};
  for (const int c : observed.components)
    slots[value_slot(dim, is_flux ? 0 : c)] = 1;
  std::vector<double> local(layout.n_local());
  PatchValues<dim> values(observed.quadrature(Accuracy::data));
  for (const Patch<dim> &patch : *observed.patches) {
    values.reinit(patch);
    for (int q = 0; q < values.size(); ++q)
      values.test(view, slots, q, [&](int dof, double share) { local[dof] += share; });
  }
  std::vector<double> owned(layout.n_owned());
  layout.collect(std::move(local), owned.data());
  return Functional(owned);
}

Integrand linear(const Functional &functional) {
  return [functional](double, const double *x, double *gradient) {
    for (const auto &[dof, weight] : functional.weights)
      if (gradient != nullptr)
        gradient[dof] += weight;
    return functional(x);
  };
}

template <int dim>
Integrand gradient_energy(const Observed<dim> &observed) {
  const auto integrand = [&](PatchValues<dim> &values, int q, SlotPairs pairs) {
    if (const double r = values.place(q).x[0]; observed.discrete.geometry().axisymmetric &&
                                               observed.space.n_components() > 1 &&
                                               observed.components[0] == 0)
      pairs(0, 0) = r > 0 ? 1 / (r * r) : 0; // the stretch of the circumference
    for (const int c : observed.components)
      for (int d = 0; d < dim; ++d)
        pairs(derivative_slot(dim, c, d), derivative_slot(dim, c, d)) = 1;
  };
  const auto matrix =
      assemble_matrix<dim>({{observed.patches, observed.space, observed.space, integrand}},
                           observed.quadrature(Accuracy::form),
                           "a gradient energy is not finite. Check the size of the mesh.");
  return [matrix](double, const double *x, double *gradient) {
    std::vector<double> product(matrix->row_sums().size());
    matrix->add_product(x, product.data());
    for (std::size_t i = 0; gradient != nullptr && i < product.size(); ++i)
      gradient[i] += 2 * product[i];
    return std::inner_product(product.begin(), product.end(), x, 0.0);
  };
}

template <int dim>
class SquaredError {
public:
  SquaredError(Observed<dim> observed, std::vector<Expression> exact, bool nodal)
      : observed_(std::move(observed)), exact_(std::move(exact)), nodal_(nodal),
        values_(observed_.quadrature(nodal ? Accuracy::data : Accuracy::error)) {}

  double operator()(double t, const double *x, double *gradient) {
    const DofLayout &layout = *observed_.space.layout();
    std::vector<double> local = layout.spread(x);
    std::vector<double> tested(gradient != nullptr ? local.size() : 0);
    double sum = 0;
    layout.ranks.together([&] {
      for (std::size_t node = 0; nodal_ && node < layout.positions.size(); ++node)
        for (const int c : observed_.components)
          local[node * layout.n_components + c] -= exact_[c](layout.positions[node], t);
      for (const Patch<dim> &patch : *observed_.patches) {
        values_.reinit(patch);
        for (int q = 0; q < values_.size(); ++q)
          sum += at_point(q, t, local, tested);
      }
    });
    if (gradient != nullptr)
      layout.collect(std::move(tested), gradient);
    return sum;
  }

private:
  double at_point(int q, double t, const std::vector<double> &local, std::vector<double> &tested) {
    FieldSlots<dim> slots{};
    FieldSlots<dim> slopes{};
    values_.evaluate(observed_.space, local.data(), q, slots);
    double sum = 0;
    for (const int c : observed_.components) {
      const double error =
          slots[value_slot(dim, c)] - (nodal_ ? 0 : exact_[c](values_.place(q).x, t));
      slopes[value_slot(dim, c)] = 2 * error;
      sum += values_.weight(q) * error * error;
    }
    if (!tested.empty())
      values_.test(observed_.space, slopes, q,
                   [&](int dof, double share) { tested[dof] += share; });
    return sum;
  }

  Observed<dim> observed_;
  std::vector<Expression> exact_;
  bool nodal_;
  PatchValues<dim> values_;
};

std::vector<Expression> exact_solution(const Description &problem, const Goal &goal,
                                       const Component &component) {
  std::vector<Expression> exact(problem.fields[component.field].n_components);
  for (const int c : problem.components(component)) {
    const auto found = problem.exact.find({component.field, c});
    if (found == problem.exact.end())
      throw InputError(problem.origin(goal),
                       "the goal " + quote(goal.name) + " needs the exact solution. Set " +
                           quote(capitalize(problem.name(component.field, c))) +
                           " in the subsection 'Exact solution'.");
    exact[c] = found->second;
  }
  return exact;
}

template <int dim>
Integrand make_integrand(const Observed<dim> &observed, const Goal &goal,
                         const Component &component) {
  if (observed.space.kind() == SpaceKind::raviart_thomas &&
      (goal.type != Goal::Type::integral || component.index < 0))
    throw std::invalid_argument("Of a Raviart-Thomas field, a Goal takes the integral of one "
                                "component. Write any other with a form.");
  if (goal.type == Goal::Type::integral)
    return linear(integral(observed));
  if (goal.type == Goal::Type::gradient_energy)
    return gradient_energy(observed);
  return SquaredError<dim>(observed,
                           exact_solution(observed.discrete.description(), goal, component),
                           goal.type == Goal::Type::nodal_l2_error);
}

} // namespace

template <int dim>
std::shared_ptr<const Functional> plain_integral(const Discretization<dim> &discrete,
                                                 const Component &component, const Region &where) {
  const Observed<dim> observed(discrete, component, where);
  return observed.nowhere() ? nullptr : std::make_shared<Functional>(integral(observed));
}

template <int dim>
std::optional<SpatialSystem::GoalTerm>
integrate_by_type(const Discretization<dim> &discrete, const Goal &goal, const Component &component,
                  const Region &where) {
  const Observed<dim> observed(discrete, component, where);
  if (observed.nowhere())
    return std::nullopt;
  return SpatialSystem::GoalTerm{{observed.field},
                                 [integrand = make_integrand(observed, goal, component)](
                                     double t, const Columns &state, const auto &gradients) {
                                   return integrand(t, state[0],
                                                    gradients.empty() ? nullptr : gradients[0]);
                                 }};
}

#define INSTANTIATE(dim)                                                                           \
  template std::shared_ptr<const Functional> plain_integral(const Discretization<dim> &,           \
                                                            const Component &, const Region &);    \
  template std::optional<SpatialSystem::GoalTerm> integrate_by_type(                               \
      const Discretization<dim> &, const Goal &, const Component &, const Region &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
