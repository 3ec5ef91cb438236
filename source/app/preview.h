// What a physics defines, learnt on one cell with made-up data, before there is a mesh.
#pragma once

#include "app/sections/sections.h"

namespace multirate::internal {

/// Refuses a mesh on which the fields of a physics cannot be assembled.
void check_field_sizes(const Registered &physics, const Section &root, const MeshSize &size);

/// A commented parameter file for a physics.
std::string parameter_template(const Registered &physics);

} // namespace multirate::internal
