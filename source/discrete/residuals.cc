// The terms that are not linear, or that depend on the time.
#include "discrete/terms.h"

#include "discrete/coefficient_parts.h"
#include "discrete/point_operator.h"
#include "formula/separation.h"

namespace multirate::internal {
namespace {

template <int dim>
SpatialSystem::NonlinearTerm
integrate(const Discretization<dim> &discrete, const Description::Residual &term,
          const typename PointOperator<dim>::Patches &patches, const Expression &of_space = 1,
          const Expression &of_time = 1) {
  const auto integral = std::make_shared<PointOperator<dim>>(discrete, term, patches, of_space);
  SpatialSystem::NonlinearTerm result{
      term.test.field,
      term.operands,
      [integral](const Instants &instants) { integral->add_residual(instants); },
      [integral](double t, const Columns &state) { return integral->jacobians(t, state); },
      of_time,
      term.factor.has_value(),
      term.factor && !of_space.depends_on_time()};
  if (result.is_steady) {
    const std::vector<double> zero(discrete.system().fields[term.operands[0].field].size());
    result.jacobians = [matrices = integral->jacobians(0, Columns(1, zero.data()))](
                           double, const Columns &) { return matrices; };
  }
  return result;
}

/// A slab integrates a factor's function of time accurately, if that can be split off.
template <int dim>
void add_scaled_residual(const Discretization<dim> &discrete, const Description::Residual &term,
                         const Part<dim> &part, SpatialSystem &system) {
  const auto patches = std::make_shared<std::vector<Patch<dim>>>(part.patches);
  const Expression &factor = factor_of(part);
  if (!factor.depends_on_space()) {
    system.nonlinear_terms.push_back(integrate(discrete, term, patches, 1, factor));
  } else if (const auto products = factor.formula() ? separate(factor.formula()) : std::nullopt) {
    for (const SeparatedTerm &product : *products)
      system.nonlinear_terms.push_back(integrate(discrete, term, patches,
                                                 factor.factor(product.of_space),
                                                 factor.factor(product.of_time)));
  } else {
    if (factor.formula() && factor.formula()->may_jump)
      system.warnings.add(
          factor.origin(),
          "the place at which this value switches moves, and is only sampled at Gauss "
          "points. Check the result with shorter steps and smaller cells.");
    system.nonlinear_terms.push_back(integrate(discrete, term, patches, factor));
  }
}

} // namespace

template <int dim>
void add_residuals(const Discretization<dim> &discrete, SpatialSystem &system) {
  const auto fields_of = [](const Description::Residual &term) {
    std::vector<Operand> fields{term.test};
    fields.insert(fields.end(), term.operands.begin(), term.operands.end());
    return fields;
  };
  for (const Description::Residual &term : system.description.residuals) {
    for (const Operand &operand : term.operands)
      if (operand.since_start)
        throw std::invalid_argument(
            "since_start() is for add(), outputs and goals, and not for a residual.");
    const auto patches = patches_of(discrete, term.site, fields_of(term), system);
    if (!term.factor)
      system.nonlinear_terms.push_back(integrate(discrete, term, patches));
    else
      for (const Part<dim> &part : find_parts(system.ranks, *term.factor, *patches))
        add_scaled_residual(discrete, term, part, system);
  }
  for (const Description::Residual &term : system.description.prestresses)
    if (system.description.rest)
      system.prestresses.push_back(
          integrate(discrete, term, discrete.patches(term.site, fields_of(term))));
}

MULTIRATE_INSTANTIATE_STEP(add_residuals);

} // namespace multirate::internal
