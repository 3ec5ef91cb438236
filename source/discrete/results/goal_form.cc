#include "discrete/results/goal_form.h"

#include "base/text.h"
#include "discrete/operand_values.h"

#include <multirate/base/error.h>

#include <numeric>

namespace multirate::internal {
namespace {

template <int dim>
struct FormIntegral {
  double operator()(double t, const Columns &state, const std::vector<double *> &gradients) {
    const OperandValues<dim> operands(discrete, form.operands, state);
    std::vector<std::vector<double>> locals(gradients.size());
    for (std::size_t i = 0; i < locals.size(); ++i)
      locals[i].resize(operands.space(i)->layout()->n_local());
    std::vector<double> inputs(operands.n_slots());
    std::vector<double> slopes(operands.n_slots());
    double sum = 0;
    discrete.geometry().ranks.together([&] {
      for (const Patch<dim> &patch : *patches) {
        values.reinit(patch);
        for (int q = 0; q < values.size(); ++q) {
          operands.evaluate(values, q, inputs);
          sum += values.weight(q) * form.kernel(operands.place(values, q, t), inputs,
                                                locals.empty() ? Slots() : Slots(slopes));
          for (std::size_t i = 0; i < locals.size(); ++i)
            if (form.operands[i].rest < 0 && operands.lives_on(i, patch))
              values.test(operands.space(i), ConstSlots(slopes).from(operands.first_slot(i)), q,
                          [&](int dof, double share) { locals[i][dof] += share; });
        }
      }
    });
    for (std::size_t i = 0; i < locals.size(); ++i)
      operands.space(i)->layout()->collect(std::move(locals[i]), gradients[i]);
    return sum;
  }

  /// So that a key that the form lacks shows before the run, and not after its last slab.
  void look_for_missing_values() {
    std::vector<double> zeros;
    for (const Operand &operand : form.operands)
      zeros.resize(zeros.size() + view_of(discrete, operand).n_slots());
    for (const Patch<dim> &patch : *patches)
      try {
        values.reinit(patch);
        form.kernel(values.place(0, 0), zeros, {});
      } catch (const MissingValue &) {
        throw;
      } catch (const std::exception &) { // it may refuse zeros, which are no solution
      }
  }

  const Discretization<dim> &discrete;
  Description::GoalForm form;
  std::shared_ptr<const std::vector<Patch<dim>>> patches;
  PatchValues<dim> values;
};

template <int dim>
std::optional<SpatialSystem::GoalTerm> integrate(const Discretization<dim> &discrete,
                                                 const Description::GoalForm &form, Search search) {
  const auto patches = discrete.patches(form.site, form.operands, search);
  if (!discrete.geometry().ranks.any(!patches->empty()))
    return std::nullopt;
  // By the rule of a residual, so that a balance of the two closes to round-off.
  FormIntegral<dim> integral{discrete, form, patches,
                             PatchValues<dim>(discrete.quadrature(Accuracy::form, form.operands))};
  discrete.geometry().ranks.together([&] { integral.look_for_missing_values(); });
  return SpatialSystem::GoalTerm{form.operands, std::move(integral)};
}

/// An output takes no Dual numbers. Central differences are exact for the linear ones, and close
/// enough for an adjoint otherwise.
template <typename Value>
void differentiate(const Value &value, const Place &at, ConstSlots state, int per_component,
                   Slots slopes) {
  constexpr double relative_step = 1e-5;
  constexpr double step_at_zero = 1e-9;
  constexpr double least_change = 1e-10; // of the value
  constexpr double growth = 1e4;
  std::vector<double> x(state.data, state.data + state.size);
  for (int first = 0; first < state.size; first += per_component) {
    double size = std::abs(x[first]);
    for (int k = 1; k < per_component; ++k)
      size = std::max(size, std::abs(x[first + k]) * at.diameter);
    for (int k = first; k < first + per_component; ++k) {
      // Round-off may be all that there is of a component, so a step that changes nothing grows.
      double step =
          (size > 0 ? relative_step * size : step_at_zero) / (k == first ? 1 : at.diameter);
      for (int attempt = 0; attempt < 4; ++attempt, step *= growth) {
        x[k] = state[k] + step;
        const double high = value(x);
        x[k] = state[k] - step;
        const double change = high - value(x);
        slopes[k] = change / (2 * step);
        if (std::abs(change) >= least_change * std::abs(high))
          break;
      }
      x[k] = state[k];
    }
  }
}

/// What a displacement makes of a volume, or of an area with the place's normal.
template <int dim>
double stretch(const Place &at, ConstSlots displacement, bool axisymmetric) {
  dealii::Tensor<2, dim> f;
  dealii::Tensor<1, dim> normal;
  for (int c = 0; c < dim; ++c) {
    normal[c] = at.across[c];
    for (int d = 0; d < dim; ++d)
      f[c][d] = (c == d ? 1 : 0) + displacement[derivative_slot(dim, c, d)];
  }
  const double hoop =
      axisymmetric && at.x[0] > 0 ? 1 + displacement[value_slot(dim, 0)] / at.x[0] : 1;
  return hoop * determinant(f) * (normal.norm() > 0 ? (normal * invert(f)).norm() : 1);
}

/// The same form, integrated over the cells or faces as they have moved, if they do.
template <int dim>
Description::GoalForm on_moved_mesh(const Discretization<dim> &discrete,
                                    Description::GoalForm form) {
  const int motion = discrete.description().mesh_motion(form.operands[0].field);
  if (motion < 0 || form.site.region.kind() == Region::Kind::points)
    return form;
  form.operands.push_back({motion, false});
  form.kernel = [kernel = form.kernel, round = discrete.geometry().axisymmetric](
                    const Place &at, ConstSlots state, Slots slopes) {
    const int n = state.size - dim * slots_per_component(dim);
    const auto factor = [&](ConstSlots slots) { return stretch<dim>(at, slots, round); };
    const double value = kernel(at, {state.data, n}, {slopes.data, std::min(slopes.size, n)});
    const double weight = factor(state.from(n));
    if (slopes.size > 0)
      differentiate(factor, at, state.from(n), slots_per_component(dim), slopes.from(n));
    for (int k = 0; k < slopes.size; ++k)
      slopes[k] *= k < n ? weight : value;
    return value * weight;
  };
  return form;
}

} // namespace

template <int dim>
std::optional<SpatialSystem::GoalTerm> integrate_field(const Discretization<dim> &discrete,
                                                       const Component &component,
                                                       const Region &where) {
  const auto kernel = [components = discrete.description().components(component)](
                          const Place &, ConstSlots state, Slots slopes) {
    std::fill_n(slopes.data, slopes.size, 0);
    double sum = 0;
    for (const int c : components) {
      sum += state[value_slot(dim, c)];
      if (slopes.size > 0)
        slopes[value_slot(dim, c)] = 1;
    }
    return sum;
  };
  return integrate(discrete, on_moved_mesh(discrete, {where, {{component.field, false}}, kernel}),
                   Search::once);
}

template <int dim>
std::optional<SpatialSystem::GoalTerm> integrate_form(const Discretization<dim> &discrete,
                                                      const Description::GoalForm &form) {
  return integrate(discrete, form, Search::once);
}

template <int dim>
std::optional<SpatialSystem::GoalTerm> integrate_output(const Discretization<dim> &discrete,
                                                        const Description::Quantity &quantity,
                                                        const Region &where) {
  const Description::Output &output = discrete.description().outputs[quantity.output];
  const auto kernel = [&output, c = quantity.component,
                       name = quantity.name](const Place &at, ConstSlots state, Slots slopes) {
    if (c < 0 && at.outward == Coordinates{})
      throw MissingValue(quote(name) + " needs the outward normal, which only boundary faces have. "
                                       "Elsewhere, name a component.");
    const auto value = [&](ConstSlots slots) {
      std::array<double, 9> all{};
      output.kernel(at, slots, all.data());
      return c >= 0 ? all[c]
                    : std::inner_product(at.outward.begin(), at.outward.end(), all.begin(), 0.0);
    };
    if (slopes.size > 0)
      differentiate(value, at, state, slots_per_component(dim), slopes);
    return value(state);
  };
  return integrate(discrete, on_moved_mesh(discrete, {where, output.operands, kernel}),
                   Search::every_side);
}

#define INSTANTIATE(dim)                                                                           \
  template std::optional<SpatialSystem::GoalTerm> integrate_form(const Discretization<dim> &,      \
                                                                 const Description::GoalForm &);   \
  template std::optional<SpatialSystem::GoalTerm> integrate_field(                                 \
      const Discretization<dim> &, const Component &, const Region &);                             \
  template std::optional<SpatialSystem::GoalTerm> integrate_output(                                \
      const Discretization<dim> &, const Description::Quantity &, const Region &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
