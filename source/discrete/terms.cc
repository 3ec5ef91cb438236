// The matrices of the linear terms.
#include "discrete/terms.h"

#include "base/text.h"
#include "discrete/operand_values.h"
#include "space/assembly.h"
#include <multirate/problem/shape.h>

namespace multirate::internal {
namespace {

using Use = Description::Bilinear::Use;

template <int dim>
Integral<dim> integral_of(const Discretization<dim> &discrete, const Description::Bilinear &term,
                          SpatialSystem &system) {
  const auto integrand = [&](PatchValues<dim> &values, int q, SlotPairs pairs) {
    try {
      term.kernel(values.place(q), pairs);
    } catch (const MissingNormal &error) {
      throw InputError(system.description.origins.file,
                       "on " + quote(term.site.region.name()) + ", " + error.what());
    } catch (const NotLinear &) {
      system.refuse_form(
          term.test.field,
          " and in the " + system.name(term.trial.field) +
              ". Use add_residual() for a nonlinear term, and add_load() for a load");
    }
  };
  return {patches_of(discrete, term.site, {term.test, term.trial}, system),
          view_of(discrete, term.test), view_of(discrete, term.trial), integrand,
          term.use == Use::lumped};
}

/// All terms between the same test field and operand share one matrix.
template <int dim>
void add_linear_terms(const Discretization<dim> &discrete, SpatialSystem &system) {
  std::map<std::tuple<Use, int, int, bool, bool, bool, double>, std::vector<Integral<dim>>> groups;
  for (const Description::Bilinear &term : system.description.bilinears)
    if (term.use != Use::at_rest || system.description.rest)
      groups[{term.use == Use::lumped ? Use::plain : term.use, term.test.field, term.trial.field,
              term.trial.rate, term.trial.smooth, term.trial.since_start, term.trial.since}]
          .push_back(integral_of(discrete, term, system));
  for (const auto &[key, integrals] : groups) {
    const auto [use, test, trial, rate, smooth, since_start, since] = key;
    const auto matrix = assemble_matrix(
        integrals, discrete.quadrature(Accuracy::form, {{test, false}, {trial, rate}}),
        term_name(system, test) + " is not finite. Check the sizes of the material "
                                  "values. Only a residual may use the time.");
    Operand operand{trial, rate, false, smooth, false, -1, since_start};
    operand.since = since;
    auto &others = use == Use::at_rest ? system.terms_at_rest : system.preconditioner_terms;
    if (!matrix->empty())
      (use == Use::plain ? system.terms : others).push_back({test, operand, matrix});
  }
}

/// A projection q of p has the equation q − p = 0, node by node, tested on its own clock.
void add_projections(SpatialSystem &system) {
  for (int field = 0; field < system.n_fields(); ++field)
    if (system.is_hidden(field)) {
      const auto &layout = system.fields[field].layout;
      system.terms.push_back({field, {field, false}, SpatialMatrix::diagonal(layout, 1)});
      system.terms.push_back({field,
                              {system.description.fields[field].projection_of, false, false,
                               system.description.fields[field].projects_smooth},
                              SpatialMatrix::diagonal(layout, -1)});
    }
}

} // namespace

std::string term_name(const SpatialSystem &system, int test) {
  return "a term in the equation of the " + system.name(test);
}

template <int dim>
void check_site(const Discretization<dim> &discrete, const Site &site, bool has_effect,
                const std::string &what, SpatialSystem &system) {
  const std::string near = quote(site.region.name());
  const std::string where =
      site.beyond ? "the interface of " + near + " and " + quote(site.beyond->name()) : near;
  if (!system.ranks.any(has_effect))
    system.warnings.add(system.description.origins.file,
                        what + " has no effect, since " + where +
                            " has no part on which all its fields live.");
  else if (site.beyond && !site.once && discrete.mesh().overlap(site.region, *site.beyond))
    system.warnings.add(system.description.origins.file,
                        "the sides of " + where + " overlap. Give each cell to only one of them.");
}

template <int dim>
std::shared_ptr<const std::vector<Patch<dim>>>
patches_of(const Discretization<dim> &discrete, const Site &site,
           const std::vector<Operand> &fields, SpatialSystem &system) {
  for (const Operand &operand : fields)
    if (operand.optional || operand.rest >= 0)
      throw std::invalid_argument(
          "or_zero() and at_rest() are for outputs and goals, and not for " +
          term_name(system, fields[0].field) + ".");
  auto patches = discrete.patches(site, fields);
  check_site(discrete, site, !patches->empty(), term_name(system, fields[0].field), system);
  return patches;
}

template <int dim>
void add_terms(const Discretization<dim> &discrete, SpatialSystem &system) {
  add_linear_terms(discrete, system);
  add_projections(system);
  add_residuals(discrete, system);
}

MULTIRATE_INSTANTIATE_STEP(add_terms);
#define INSTANTIATE(dim)                                                                           \
  template void check_site(const Discretization<dim> &, const Site &, bool, const std::string &,   \
                           SpatialSystem &);                                                       \
  template std::shared_ptr<const std::vector<Patch<(dim)>>> patches_of(                            \
      const Discretization<dim> &, const Site &, const std::vector<Operand> &, SpatialSystem &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
