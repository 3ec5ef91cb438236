// The steps of check_mesh() that have files of their own.
#pragma once

#include "mesh/mesh_data.h"

namespace multirate::internal {

/// "triangles", "prisms".
std::string shape_name(const Element &cell);

/// Makes one vertex of the corners of cells that coincide, up to the digits of a file.
void merge_nodes(MeshFile &file, int dimension);

/// Cuts all cells and faces into simplices, unless the cells are all of one supported kind.
/// Returns whether it did.
bool cut_mixed_cells(MeshFile &file, int dimension, Diagonals diagonals);

/// The cells at each face.
struct FaceUse {
  int n_cells = 0;
  int cell = 0; ///< One of them.
  long sense = 0;
};
using Faces = std::map<FaceKey, FaceUse>;

/// Warns of cells that overlap, and unless `cracks` are meant, of those that touch without sharing
/// their nodes.
void find_false_joints(MeshData &mesh, const Faces &faces, bool cracks);

/// How the mesh numbers what the file has, or -1.
struct Renumbering {
  std::vector<int> vertex, cell_of_element;
};

/// Turns the file's groups into regions, and gives those that share a name further ones.
void add_groups(const MeshFile &file, const Renumbering &numbers, const Faces &faces,
                MeshData &mesh);

} // namespace multirate::internal
