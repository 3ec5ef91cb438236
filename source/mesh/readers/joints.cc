// Parts that only seem joined: finding them by their geometry, and merging their nodes.
#include "mesh/readers/mesh_steps.h"

#include "algebra/coordinates.h"
#include "base/text.h"
#include "mesh/box_tree.h"
#include "mesh/readers/hexahedron.h"

#include <algorithm>
#include <numeric>

namespace multirate::internal {
namespace {

/// A gap or an overlap below this share of a cell's thickness counts as touching.
constexpr double hair = 1e-3;
/// Overlaps are sought this share of the way from a face to its cell's centre: deeper than two
/// polygons on one curve cross each other.
constexpr double overlap_depth = 0.4;
/// A corner is tried this share of the way to its face's centre, to stay clear of the next face.
constexpr double corner_inset = 0.01;
/// A point this share of a cell's thickness beyond a face is on it, so none falls between two
/// cells.
constexpr double face_slack = 1e-9;

struct Plane {
  Coordinates centre, normal; ///< The normal points out of the cell.
  double depth;               ///< Of the cell's centre.
};

Plane plane_of(const std::vector<Coordinates> &vertices, int dimension,
               const std::vector<int> &face, const Coordinates &inside) {
  const auto corner = [&](std::size_t i) { return vertices[face[i % face.size()]]; };
  const Coordinates centre = mean_of(vertices, face);
  Coordinates normal{1, 0, 0};
  if (dimension > 1)
    normal = dimension == 2 ? cross(corner(1) - corner(0), {0, 0, 1})
                            : cross(corner(2) - corner(0), corner(3) - corner(1));
  const double depth = inner(normal, centre - inside) / length(normal);
  return {centre, std::copysign(1 / length(normal), depth) * normal, std::abs(depth)};
}

/// The points that are tried for a face: all but the first lie a hair outside.
struct Probes {
  Coordinates inside, outside;
  std::vector<Coordinates> at_corners{};
};

Probes probes_of_flat(const std::vector<Coordinates> &vertices, const Element &cell,
                      const std::vector<int> &face) {
  const Coordinates middle = mean_of(vertices, cell.corners);
  const Plane plane = plane_of(vertices, cell.dimension, face, middle);
  const Coordinates nudge = hair * plane.depth * plane.normal;
  Probes probes{plane.centre + overlap_depth * (middle - plane.centre), plane.centre + nudge};
  for (const int corner : face) {
    const Coordinates &x = vertices[corner];
    probes.at_corners.push_back(x + corner_inset * (plane.centre - x) + nudge);
  }
  return probes;
}

/// A hexahedron's face may be warped by more than the cell is thick, so no plane stands for it.
/// Its probes are the images of those of the unit cube.
Probes probes_of(const MeshData &mesh, const Element &cell, std::vector<int> face) {
  const std::vector<int> &c = cell.corners;
  if (c.size() != 8)
    return probes_of_flat(mesh.vertices, cell, face);
  for (int &corner : face)
    corner = static_cast<int>(std::find(c.begin(), c.end(), corner) - c.begin());
  Probes probes = probes_of_flat(Hexahedron::unit_corners(), {3, {0, 1, 2, 3, 4, 5, 6, 7}}, face);
  const Hexahedron shape(mesh.vertices, c);
  probes.inside = shape.map(probes.inside);
  probes.outside = shape.map(probes.outside);
  for (Coordinates &x : probes.at_corners)
    x = shape.map(x);
  return probes;
}

class JointFinder {
public:
  explicit JointFinder(const MeshData &mesh) : mesh_(mesh), tree_(boxes(mesh)) {}

  struct Finding {
    int n_faces = 0;
    Coordinates place{};
    std::array<int, 2> cells{};
  } touching, overlapping;

  /// Tries points just inside and outside a boundary face. Its corners are tried too, since two
  /// polygons on one curve meet only there.
  void look_at(int cell, const std::vector<int> &face) {
    const Probes probes = probes_of(mesh_, mesh_.cells[cell], face);
    const Coordinates centre = mean_of(mesh_.vertices, face);
    if (find_other_cell(overlapping, cell, probes.inside, {}, centre) ||
        find_other_cell(touching, cell, probes.outside, {}, centre))
      return;
    for (std::size_t i = 0; i < face.size(); ++i)
      if (find_other_cell(touching, cell, probes.at_corners[i], face, mesh_.vertices[face[i]]))
        return;
  }

private:
  static std::vector<BoxTree::Item> boxes(const MeshData &mesh) {
    std::vector<BoxTree::Item> items;
    for (const Element &cell : mesh.cells)
      items.push_back(
          BoxTree::Item::around(mesh.vertices, cell.corners, static_cast<int>(items.size())));
    return items;
  }

  bool holds(const Element &cell, const Coordinates &x) const {
    if (cell.corners.size() == 8)
      return Hexahedron(mesh_.vertices, cell.corners).holds(x, face_slack);
    const Coordinates inside = mean_of(mesh_.vertices, cell.corners);
    const auto faces = faces_of(cell);
    return std::all_of(faces.begin(), faces.end(), [&](const std::vector<int> &face) {
      const Plane plane = plane_of(mesh_.vertices, mesh_.dimension, face, inside);
      return inner(x - plane.centre, plane.normal) <= face_slack * plane.depth;
    });
  }

  /// Whether a cell other than `own`, and without any of the `shared` vertices, holds x.
  bool find_other_cell(Finding &finding, int own, const Coordinates &x,
                       const std::vector<int> &shared, const Coordinates &place) const {
    for (const int index : tree_.at(x))
      if (const Element &cell = mesh_.cells[index];
          index != own &&
          std::find_first_of(shared.begin(), shared.end(), cell.corners.begin(),
                             cell.corners.end()) == shared.end() &&
          holds(cell, x)) {
        if (finding.n_faces++ == 0)
          finding = {1, place, {own, index}};
        return true;
      }
    return false;
  }

  const MeshData &mesh_;
  BoxTree tree_;
};

/// For each vertex, the first one at its position.
std::vector<int> first_twins(const MeshFile &file, int dimension) {
  std::vector<double> reach(file.vertices.size(), HUGE_VAL); // a small share of the shortest edge
  for (const Element &cell : file.elements)
    for (const int a : cell.corners)
      for (const int b : cell.corners)
        if (const double distance = length(file.vertices[a] - file.vertices[b]);
            cell.dimension == dimension && distance > 0)
          reach[a] = std::min(reach[a], hair * distance);
  std::vector<BoxTree::Item> items;
  for (int v = 0; v < static_cast<int>(reach.size()); ++v)
    if (std::isfinite(reach[v]))
      items.push_back(BoxTree::Item::around(file.vertices, {v}, v, reach[v]));
  const BoxTree tree(items);
  std::vector<int> merged(reach.size());
  std::iota(merged.begin(), merged.end(), 0);
  for (const BoxTree::Item &item : items)
    for (const int other : tree.at(file.vertices[item.index]))
      if (length(file.vertices[other] - file.vertices[item.index]) <= reach[item.index])
        merged[item.index] = std::min(merged[item.index], merged[other]);
  return merged;
}

} // namespace

void find_false_joints(MeshData &mesh, const Faces &faces, bool cracks) {
  JointFinder finder(mesh);
  for (const auto &[key, use] : faces)
    if (use.n_cells == 1)
      for (const std::vector<int> &face : faces_of(mesh.cells[use.cell]))
        if (face_key(face) == key)
          finder.look_at(use.cell, face);
  const auto where = [&](const JointFinder::Finding &finding) {
    return "the elements " + mesh.name_of(mesh.cells[finding.cells[0]]) + " and " +
           mesh.name_of(mesh.cells[finding.cells[1]]) + " at " +
           describe(finding.place, mesh.dimension);
  };
  const auto how_many = [](const JointFinder::Finding &finding) {
    return " (" + std::to_string(finding.n_faces) + " faces in all)";
  };
  if (finder.overlapping.n_faces > 0)
    mesh.warnings.push_back(where(finder.overlapping) + " overlap" + how_many(finder.overlapping) +
                            ", so that ground counts twice, and its parts are not joined. Cut the "
                            "one part out of the other: in Gmsh, with BooleanFragments.");
  else if (finder.touching.n_faces > 0 && !cracks)
    mesh.warnings.push_back(where(finder.touching) +
                            " touch, but share no nodes there, or not all" +
                            how_many(finder.touching) +
                            ", so neither force nor flow passes between them. If their nodes "
                            "coincide, set Mesh/Merge nodes = true. "
                            "If not, set Mesh/Glue = true, or mesh the parts together: in Gmsh, "
                            "with BooleanFragments. If a "
                            "crack is meant, set Mesh/Cracks = true.");
}

void merge_nodes(MeshFile &file, int dimension) {
  const std::vector<int> merged = first_twins(file, dimension);
  for (Element &element : file.elements)
    for (int &corner : element.corners)
      corner = merged[corner];
  for (MeshFile::Group &group : file.groups)
    for (int &member : group.members)
      member = group.of_nodes ? merged[member] : member;
  for (auto &middle : file.middles)
    for (int &corner : middle.second)
      corner = merged[corner];
  file.bulges.renumber(merged);
}

} // namespace multirate::internal
