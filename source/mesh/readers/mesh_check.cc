// Turns what a reader found into a mesh that deal.II accepts, or says what is wrong with it.
#include "mesh/readers/mesh_steps.h"

#include "algebra/coordinates.h"
#include "base/text.h"
#include "mesh/tolerances.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace multirate::internal {
namespace {

/// A corner with a smaller sine is flat up to round-off.
constexpr double least_sine = 1e-12;
/// A coordinate is constant if it varies by less than this share of the mesh, as single precision
/// does.
constexpr double flatness = 1e-7;

/// The determinant of the edges from a corner to its neighbours, each scaled to length 1.
double corner_sine(const std::vector<Coordinates> &vertices, const Element &cell, int corner) {
  const int n = static_cast<int>(cell.corners.size());
  std::array<int, 3> ends{1, 2, 3};
  if (cell.dimension == 2)
    ends = {(corner + 1) % n, (corner + n - 1) % n, 0};
  else if (n == 8 && corner < 4)
    ends = {(corner + 1) % 4, (corner + 3) % 4, corner + 4};
  else if (n == 8)
    ends = {4 + (corner + 3) % 4, 4 + (corner + 1) % 4, corner - 4};
  std::array<Coordinates, 3> e{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int i = 0; i < cell.dimension; ++i) {
    const Coordinates edge = vertices[cell.corners[ends[i]]] - vertices[cell.corners[corner]];
    e[i] = (length(edge) > tolerances::least_length ? 1 / length(edge) : 0) * edge;
  }
  return inner(e[0], cross(e[1], e[2]));
}

class Checker {
public:
  explicit Checker(MeshFile found) : file_(std::move(found)) {}

  MeshData run(const MeshOptions &options, Diagonals diagonals) {
    mesh_.dimension = file_.dimension();
    if (mesh_.dimension == 0)
      throw InputError("the file holds no cells. Mesh the geometry before saving; Gmsh saves only "
                       "what is in a physical group, once there is one.");
    if (options.merge_nodes)
      merge_nodes(file_, mesh_.dimension);
    mesh_.is_cut = cut_mixed_cells(file_, mesh_.dimension, diagonals);
    if (mesh_.is_cut && mesh_.dimension == 3)
      remedy_ += " A badly distorted cell may not bear being cut into tetrahedra, so use one kind "
                 "of cell.";
    mesh_.notes = file_.notes;
    mesh_.instances = file_.instances;
    mesh_.axisymmetry = file_.axisymmetry;
    collect_cells();
    mesh_.bulges = std::move(file_.bulges);
    mesh_.bulges.renumber(new_vertex_);
    flatten();
    for (Element &cell : mesh_.cells)
      orient(cell);
    collect_faces();
    mesh_.is_glued = options.glue;
    find_false_joints(mesh_, faces_, options.allow_cracks || options.glue);
    add_groups(file_, {new_vertex_, cell_of_element_}, faces_, mesh_);
    return std::move(mesh_);
  }

private:
  void collect_cells() {
    new_vertex_.assign(file_.vertices.size(), -1);
    std::map<std::vector<int>, int> known; // Gmsh 2.2 repeats a cell for each of its groups
    for (const Element &element : file_.elements) {
      cell_of_element_.push_back(-1);
      if (element.dimension < mesh_.dimension)
        continue;
      std::vector<int> key = element.corners;
      std::sort(key.begin(), key.end());
      const auto [entry, is_new] = known.emplace(key, static_cast<int>(mesh_.cells.size()));
      cell_of_element_.back() = entry->second;
      if (is_new)
        for (int &corner : mesh_.cells.emplace_back(element).corners) {
          if (new_vertex_[corner] < 0) {
            new_vertex_[corner] = static_cast<int>(mesh_.vertices.size());
            mesh_.vertices.push_back(file_.vertices[corner]);
          }
          corner = new_vertex_[corner];
        }
    }
  }

  /// Drops the coordinates that the cells do not span, which must then be constant.
  void flatten() {
    Coordinates extent{};
    const Coordinates first = mesh_.vertices[0];
    for (const Coordinates &x : mesh_.vertices)
      for (int d = 0; d < 3; ++d)
        extent[d] = std::max(extent[d], std::abs(x[d] - first[d]));
    const double size = *std::max_element(extent.begin(), extent.end());
    // The axes that the cells span come first, in their order.
    std::array<int, 3> axes{0, 1, 2};
    const auto spanned = [&](int d) { return extent[d] > flatness * size; };
    if (std::count_if(axes.begin(), axes.end(), spanned) == mesh_.dimension)
      std::stable_partition(axes.begin(), axes.end(), spanned);
    const auto name = [&](int d) { return std::string(1, "xyz"[axes[d]]); };
    for (int d = mesh_.dimension; d < 3; ++d) {
      if (spanned(axes[d]))
        throw InputError(
            "the cells are " + shape_name(mesh_.cells[0]) + ", but " + name(d) +
            " varies. Put a 2D mesh in a plane of two axes, and a 1D mesh along one. " +
            (mesh_.dimension == 1 ? "For a 2D mesh, save the surface"
                                  : "For a 3D mesh, save the volume") +
            " too: give it a physical group.");
      if (std::abs(first[axes[d]]) > flatness * size)
        mesh_.notes.push_back("the constant " + name(d) + " = " + to_text(first[axes[d]]) +
                              " is dropped.");
    }
    if (axes != std::array{0, 1, 2})
      mesh_.notes.push_back((mesh_.dimension == 1
                                 ? "the mesh lies along " + name(0) + ", which is called x"
                                 : "the mesh lies in the " + name(0) + "-" + name(1) +
                                       " plane. These axes are called x and y") +
                            " in the parameter file and in the results.");
    const auto move = [&](Coordinates &x) {
      x = {x[axes[0]], x[axes[1]], x[axes[2]]};
      std::fill(x.begin() + mesh_.dimension, x.end(), 0);
    };
    for (auto *vertices : {&mesh_.vertices, &file_.vertices})
      std::for_each(vertices->begin(), vertices->end(), move);
    mesh_.bulges.transform(move);
  }

  void orient(Element &cell) const {
    std::vector<int> &c = cell.corners;
    const int n = static_cast<int>(c.size());
    if (corner_sine(mesh_.vertices, cell, 0) < 0) {
      if (n == 8)
        std::rotate(c.begin(), c.begin() + 4, c.end());
      else if (cell.dimension == 3)
        std::swap(c[0], c[1]);
      else
        std::reverse(c.begin(), c.end());
    }

    for (int corner = 0; corner < (n == cell.dimension + 1 ? 1 : n); ++corner)
      if (cell.repeats_a_corner() || corner_sine(mesh_.vertices, cell, corner) < least_sine)
        throw InputError("element " + mesh_.name_of(cell) + " at " +
                         describe(mesh_.vertices[c[corner]], mesh_.dimension) +
                         " is degenerate: flat, twisted or not convex. " + remedy_ +
                         " If two of its nodes coincide on purpose, set Mesh/Merge nodes = true.");
  }

  /// Two cells that lie on opposite sides of a face run through its corners in opposite senses.
  static int sense(std::vector<int> face, std::size_t number) {
    if (face.size() == 1)
      return number == 0 ? 1 : -1;
    if (face.size() == 2)
      return face[0] < face[1] ? 1 : -1;
    std::rotate(face.begin(), std::min_element(face.begin(), face.end()), face.end());
    return face[1] < face.back() ? face[1] + 1 : -face.back() - 1;
  }

  void collect_faces() {
    for (const Element &cell : mesh_.cells) {
      const auto faces = faces_of(cell);
      for (std::size_t f = 0; f < faces.size(); ++f) {
        FaceUse &face = faces_[face_key(faces[f])];
        face.cell = static_cast<int>(&cell - mesh_.cells.data());
        face.sense += sense(faces[f], f);
        if (++face.n_cells > 1 && (face.n_cells > 2 || face.sense != 0))
          throw InputError("element " + mesh_.name_of(cell) + " at " +
                           describe(mesh_.vertices[faces[f][0]], mesh_.dimension) +
                           " overlaps a neighbour. " + remedy_);
      }
    }
  }

  MeshFile file_;
  MeshData mesh_;
  std::vector<int> new_vertex_, cell_of_element_;
  Faces faces_;
  std::string remedy_ = "Mesh that part again.";
};

} // namespace

MeshData check_mesh(MeshFile found, const std::string &file, const MeshOptions &options,
                    Diagonals diagonals) {
  try {
    return Checker(std::move(found)).run(options, diagonals);
  } catch (const InputError &error) {
    throw InputError(file, error.what());
  }
}

} // namespace multirate::internal
