// What the linear terms, the residuals and the equalities share.
#pragma once

#include "discrete/discretization.h"

namespace multirate::internal {

std::string term_name(const SpatialSystem &system, int test);

/// Warns of a site on which `what` has no effect, or of an interface whose sides overlap.
template <int dim>
void check_site(const Discretization<dim> &discrete, const Site &site, bool has_effect,
                const std::string &what, SpatialSystem &system);

/// The patches of a term, whose test field comes first. Warns of a site that seems wrong.
template <int dim>
std::shared_ptr<const std::vector<Patch<dim>>>
patches_of(const Discretization<dim> &discrete, const Site &site,
           const std::vector<Operand> &fields, SpatialSystem &system);

template <int dim>
void add_residuals(const Discretization<dim> &discrete, SpatialSystem &system);

} // namespace multirate::internal
