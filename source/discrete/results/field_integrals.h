// The integrals in space that the bundled types of goal take of one field, on cells that stay put.
#pragma once

#include "discrete/discretization.h"

namespace multirate::internal {

/// Null if the field does not live there.
template <int dim>
std::shared_ptr<const Functional> plain_integral(const Discretization<dim> &discrete,
                                                 const Component &component, const Region &where);

/// By the goal's type, which is not a reaction. Nothing if the field does not live there.
template <int dim>
std::optional<SpatialSystem::GoalTerm>
integrate_by_type(const Discretization<dim> &discrete, const Goal &goal, const Component &component,
                  const Region &where);

} // namespace multirate::internal
