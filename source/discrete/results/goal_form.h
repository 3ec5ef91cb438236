// The integral in space of a goal that a physics writes as a form, or that is an output.
#pragma once

#include "discrete/discretization.h"

namespace multirate::internal {

/// Nothing if there is no place on which all its fields live.
template <int dim>
std::optional<SpatialSystem::GoalTerm> integrate_form(const Discretization<dim> &discrete,
                                                      const Description::GoalForm &form);

/// The same for a field, over its cells or faces as they move.
template <int dim>
std::optional<SpatialSystem::GoalTerm> integrate_field(const Discretization<dim> &discrete,
                                                       const Component &component,
                                                       const Region &where);

/// The same for an output. At a point or an inner face it is the mean of the cells there.
template <int dim>
std::optional<SpatialSystem::GoalTerm> integrate_output(const Discretization<dim> &discrete,
                                                        const Description::Quantity &quantity,
                                                        const Region &where);

} // namespace multirate::internal
