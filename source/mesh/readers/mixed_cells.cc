// Cells of several kinds become simplices. Each quadrilateral face is cut from its vertex with the
// least number, so that neighbours agree. A cell then is the cone from its own least vertex.
#include "mesh/readers/mesh_steps.h"

#include "algebra/coordinates.h"
#include "base/text.h"

#include <algorithm>
#include <set>
#include <utility>

namespace multirate::internal {
namespace {

using Corners = std::vector<int>;

class Cutter {
public:
  Cutter(MeshFile &file, int dimension) : file_(file), dimension_(dimension) {}

  std::vector<Corners> cut(const Element &element) {
    if (static_cast<int>(element.corners.size()) <= element.dimension + 1)
      return {element.corners};
    if (element.dimension == 3)
      return cone(element);
    Corners polygon;
    for (const Corners &edge : faces_of(element))
      if (edge.size() == 2)
        polygon.push_back(edge[0]);
    return polygon.size() < 3 ? std::vector<Corners>{element.corners} : triangles(polygon);
  }

private:
  std::vector<Corners> triangles(Corners c) {
    if (c.size() < 4)
      return {c};
    std::rotate(c.begin(), std::min_element(c.begin(), c.end()), c.end());
    if (dimension_ == 2 && quality(c, 1) > quality(c, 0)) // no neighbour has a say here
      std::rotate(c.begin(), c.begin() + 1, c.end());
    // On a curved surface, the diagonal passes through the face's middle.
    if (const Coordinates bulge = file_.bulges.of(c); bulge != Coordinates{})
      file_.bulges.set({c[0], c[2]}, dimension_ == 2 ? bulge
                                                     : bulge + mean_of(file_.vertices, c) -
                                                           mean_of(file_.vertices, {c[0], c[2]}));
    return {{c[0], c[1], c[2]}, {c[0], c[2], c[3]}};
  }

  /// The product of the two triangles' areas, over the squared diagonal from corner i.
  double quality(const Corners &c, int i) const {
    const auto edge = [&](int k) { return file_.vertices[c[(i + k) % 4]] - file_.vertices[c[i]]; };
    return inner(cross(edge(1), edge(2)), cross(edge(2), edge(3))) / inner(edge(2), edge(2));
  }

  std::vector<Corners> cone(const Element &cell) {
    const Corners &c = cell.corners;
    const auto apex = std::min_element(c.begin(), c.end());
    if (c.size() == 8 && !cell.repeats_a_corner())
      file_.bulges.set({*apex, c[std::array{6, 7, 4, 5, 2, 3, 0, 1}[apex - c.begin()]]},
                       file_.bulges.of(c));
    std::vector<Corners> tetrahedra;
    for (const Corners &face : faces_of(cell))
      for (Corners triangle : triangles(face))
        if (triangle.size() == 3 && std::count(face.begin(), face.end(), *apex) == 0) {
          triangle.push_back(*apex);
          tetrahedra.push_back(triangle);
        }
    return tetrahedra.empty() ? std::vector<Corners>{Corners(4, *apex)} : tetrahedra;
  }

  MeshFile &file_;
  int dimension_;
};

} // namespace

std::string shape_name(const Element &cell) {
  static const std::map<std::pair<int, std::size_t>, std::string> names{
      {{1, 2}, "lines"},      {{2, 3}, "triangles"}, {{2, 4}, "quadrilaterals"},
      {{3, 4}, "tetrahedra"}, {{3, 5}, "pyramids"},  {{3, 6}, "prisms"},
      {{3, 8}, "hexahedra"}};
  return names.at({cell.dimension, cell.corners.size()});
}

bool cut_mixed_cells(MeshFile &file, int dimension) {
  std::set<std::string> kinds;
  for (const Element &cell : file.elements)
    if (cell.dimension == dimension)
      kinds.insert((cell.repeats_a_corner() ? "collapsed " : "") + shape_name(cell));
  const std::string &first = *kinds.begin();
  if (dimension == 1 || (kinds.size() == 1 && first != "prisms" && first != "pyramids" &&
                         first.rfind("collapsed", 0) != 0))
    return false;
  file.note("the mesh has " + join({kinds.begin(), kinds.end()}, " and ") +
            ", so all its cells are cut into " + (dimension == 2 ? "triangles." : "tetrahedra."));
  Cutter cutter(file, dimension);
  std::vector<Element> pieces;
  std::vector<int> first_piece;
  for (const Element &element : file.elements) {
    first_piece.push_back(static_cast<int>(pieces.size()));
    for (Corners &corners : cutter.cut(element))
      pieces.push_back({element.dimension, std::move(corners), element.tag, element.only_if_free});
  }
  first_piece.push_back(static_cast<int>(pieces.size()));
  file.elements = std::move(pieces);
  for (MeshFile::Group &group : file.groups)
    if (!group.of_nodes)
      for (const int element : std::exchange(group.members, {}))
        for (int piece = first_piece[element]; piece < first_piece[element + 1]; ++piece)
          group.members.push_back(piece);
  return true;
}

} // namespace multirate::internal
