// Tells the format of a mesh file by its content, since several programs share each extension.
#pragma once

#include <string>
#include <string_view>

namespace multirate::internal {

enum class MeshFormat { gmsh, abaqus };

/// Throws an InputError from `file` for any other, which names it if it is a common one.
MeshFormat mesh_format(std::string_view bytes, const std::string &file);

} // namespace multirate::internal
