// What some cells alone add to an equation: the forces that they exert on the rest.
#pragma once

#include "discrete/discretization.h"

namespace multirate::internal {

/// See SpatialSystem::forces_of.
template <int dim>
SpatialSystem::Forces forces_of(const Discretization<dim> &discrete, int field,
                                const std::optional<Region> &cells);

/// A goal with a section. Nothing if that cuts no cells.
template <int dim>
std::optional<SpatialSystem::GoalTerm> section_force(const Discretization<dim> &discrete,
                                                     const Goal &goal, const Region &cells);

} // namespace multirate::internal
