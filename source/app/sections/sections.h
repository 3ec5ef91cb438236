// Reads the subsections that the framework owns. The file is complete: its defaults are written in.
#pragma once

#include "app/setup.h"
#include "input/values.h"
#include "mesh/mesh_data.h"

#include <multirate/problem/input.h>

namespace multirate::internal {

/// Runs `work`, and lets an InputError from it name `origin`.
template <typename Work>
auto blaming(const std::string &origin, const Work &work) {
  try {
    return work();
  } catch (const InputError &error) {
    throw InputError(origin, error.what());
  }
}

/// How large a mesh will be, once it is refined.
struct MeshSize {
  int dimension;
  double n_cells;
  bool simplices;
};

/// Calls `foresee` before anything large is made. Also makes the path of a mesh file absolute.
MeshData read_mesh_section(Section &root, const std::function<void(const MeshSize &)> &foresee);

/// Also writes it into the section, where the mesh file says so.
bool read_axisymmetric(Section &root, const MeshData &mesh);
/// Those of the finest subproblem.
int read_refinements(const Section &root);
/// By subproblem, those beyond what all have.
std::map<std::string, int> read_own_refinements(const Section &root);

TemporalMesh read_time(const Section &root, const std::vector<std::string> &subproblems);

/// Writes the slabs and clocks of `mesh` as lists of points.
void write_time(const TemporalMesh &mesh, Section &root);

/// Reads the tables into the root, and makes their paths absolute.
void read_tables(Section &root);

/// Prescribed, initial and exact values, and the goals. The keys of the physics are not ours.
void read_conditions(const Section &root, const Input &input, const Regions &regions,
                     const std::vector<Key> &physics, Description &problem);

/// The solver, adaptivity, output, probes and references.
void read_options(Setup &setup);

} // namespace multirate::internal
