// Reads a mesh file of either format, within the limits on its size.
#include "mesh/mesh_data.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"
#include "mesh/readers/mesh_format.h"

#include <multirate/base/error.h>

#include <cmath>

namespace multirate::internal {

MeshData read_mesh(const std::filesystem::path &file, const MeshOptions &options,
                   Diagonals diagonals) {
  const std::string bytes = read_file(file, limits::mesh_file_bytes);
  const MeshFormat format = mesh_format(bytes, file.string());
  std::vector<std::filesystem::path> included;
  std::size_t total = bytes.size();
  const auto include = [&](const std::filesystem::path &path) {
    std::string text = read_file(included.emplace_back(path), limits::mesh_file_bytes);
    if ((total += text.size()) > limits::mesh_file_bytes)
      throw InputError("with its included files, the mesh is larger than the limit of " +
                       std::to_string(limits::mesh_file_bytes >> 20) + " MiB.");
    return text;
  };
  MeshData mesh =
      check_mesh(format == MeshFormat::gmsh ? parse_gmsh(bytes, file.string())
                                            : parse_abaqus(bytes, file.string(), include),
                 file.string(), options, diagonals);
  mesh.files = included;
  return mesh;
}

void check_size(double n_cells, int dimension, int refinements, int n_ranks) {
  const double total = n_cells * std::pow(2.0, 1.0 * dimension * refinements);
  if (refinements < 0 || total > limits::cells)
    throw InputError("the mesh would have " + to_text(total, 3) + " cells, and the limit is " +
                     to_text(limits::cells, 3) + ". Use fewer cells or refinements.");
  const double least_bytes_per_cell = 500.0 * dimension * dimension; // with one scalar field
  check_memory(total * least_bytes_per_cell, n_ranks, "a mesh of " + to_text(total, 3) + " cells",
               "Use fewer cells or refinements, or more ranks.");
}

} // namespace multirate::internal
