// Ties that join a field across periodic faces and glued seams, or confine it to coarser cells.
// Each has a file of its own. All are collective.
#pragma once

#include "space/field_space.h"

namespace multirate::internal {

/// What holds an owned entry already.
enum class Held { no, prescribed, turned };

template <int dim>
void tie_periodic_faces(FieldSpace<dim> &space, const std::vector<Held> &held);

template <int dim>
void tie_seams(FieldSpace<dim> &space, const std::vector<Held> &held);

/// Leaves only the functions of the mesh as it was before its last `levels` uniform refinements.
template <int dim>
void tie_to_ancestors(FieldSpace<dim> &space, int levels);

} // namespace multirate::internal
