#include "mesh/seams.h"

#include "algebra/coordinates.h"
#include "mesh/box_tree.h"

#include <numeric>
#include <set>

namespace multirate::internal {
namespace {

/// Two polygons on one curve leave gaps. These are the widest that count as none, as shares of the
/// larger face and of the thinner cell.
constexpr double gap_of_face = 0.05, gap_of_cell = 0.25;
/// Two faces look at each other if the cosine between their normals is below this.
constexpr double facing = -0.7;
/// A piece below this share of its faces is round-off.
constexpr double sliver = 1e-10;

/// A face as a flat polygon.
struct Outline {
  std::vector<Coordinates> corners; ///< In turn.
  Coordinates centre{};
  double size = 0, depth = 0; ///< Of the face, and of its cell behind it.
};

/// Also sets the face's normal and area.
template <int dim>
Outline outline_of(const Geometry<dim> &geometry, typename Seams<dim>::Face &face) {
  const UnitCell<dim> &reference = geometry.reference;
  Outline outline;
  auto &c = outline.corners;
  for (const unsigned int v : reference.face_reference_cell(face.number).vertex_indices())
    c.push_back(coordinates(face.straight.corners[vertex_of_face(reference, face.number, v)]));
  if (c.size() == 4)
    std::swap(c[2], c[3]);
  for (const Coordinates &x : c) {
    outline.centre = outline.centre + (1.0 / c.size()) * x;
    for (const Coordinates &other : c)
      outline.size = std::max(outline.size, length(x - other));
  }
  Coordinates normal{1, 0, 0};
  if constexpr (dim == 2)
    normal = cross(c[1] - c[0], {0, 0, 1});
  if constexpr (dim == 3)
    normal = 0.5 * cross(c[2] - c[0], c[3 % c.size()] - c[1]);
  face.area = length(normal);
  const Coordinates inside = coordinates(face.straight.map(face.straight.unit_centre()).point);
  const double depth = inner(normal, outline.centre - inside) / face.area;
  face.normal = std::copysign(1 / face.area, depth) * normal;
  outline.depth = 2 * std::abs(depth);
  outline.size = dim == 1 ? outline.depth : outline.size;
  return outline;
}

template <int dim>
std::vector<typename Seams<dim>::Face> all_boundary_faces(const Geometry<dim> &geometry) {
  const std::size_t n_bulges =
      geometry.is_curved() ? CellShape<dim>::bulge_nodes(geometry.simplices).size() : 0;
  std::vector<double> numbers;
  std::vector<Cell<dim>> cells;
  for (const auto &cell : geometry.triangulation->active_cell_iterators())
    for (unsigned int face = 0; cell->is_locally_owned() && face < cell->n_faces(); ++face) {
      if (!cell->at_boundary(face))
        continue;
      const CellShape<dim> shape = geometry.shape(cell);
      cells.push_back(cell);
      numbers.insert(numbers.end(), {1.0 * geometry.ranks.rank(), 1.0 * face});
      for (std::size_t k = 0; k < dim * shape.corners.size(); ++k)
        numbers.push_back(shape.corners[k / dim][k % dim]);
      for (std::size_t k = 0; k < dim * n_bulges; ++k)
        numbers.push_back(shape.bulges != nullptr ? shape.bulges[k / dim][k % dim] : 0);
    }
  numbers = geometry.ranks.concatenate(numbers);

  std::vector<typename Seams<dim>::Face> faces;
  auto own = cells.begin();
  for (auto next = numbers.begin(); next != numbers.end();) {
    auto &face = faces.emplace_back();
    if (*next++ == geometry.ranks.rank())
      face.cell = *own++;
    face.number = static_cast<int>(*next++);
    face.straight.simplex = geometry.simplices;
    face.bulges.resize(n_bulges);
    for (std::size_t k = 0; k < dim * face.straight.corners.size(); ++k)
      face.straight.corners[k / dim][k % dim] = *next++;
    for (std::size_t k = 0; k < dim * n_bulges; ++k)
      face.bulges[k / dim][k % dim] = *next++;
  }
  return faces;
}

/// The part of a convex polygon, or of a segment, on one side of a plane.
std::vector<Coordinates> clipped(const std::vector<Coordinates> &polygon, const Coordinates &point,
                                 const Coordinates &inwards, bool is_closed) {
  std::vector<Coordinates> result;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Coordinates &x = polygon[i];
    const Coordinates &y = polygon[(i + 1) % polygon.size()];
    const double a = inner(x - point, inwards);
    const double b = inner(y - point, inwards);
    if (a >= 0)
      result.push_back(x);
    if ((a >= 0) != (b >= 0) && (is_closed || i + 1 < polygon.size()))
      result.push_back(x + a / (a - b) * (y - x));
  }
  return result;
}

/// The part of `other` that lies over a face, seen along the face's normal.
std::vector<Coordinates> part_over(const Outline &face, const Coordinates &normal,
                                   std::vector<Coordinates> other) {
  const std::size_t n = face.corners.size();
  for (std::size_t i = 0; i < n && n > 1; ++i) {
    const Coordinates &x = face.corners[i];
    const Coordinates edge = face.corners[(i + 1) % n] - x;
    const Coordinates across = n == 2 ? edge : cross(normal, edge);
    other = clipped(other, x, std::copysign(1.0, inner(across, face.centre - x)) * across, n > 2);
  }
  return other;
}

template <int dim>
void add_pieces(const Geometry<dim> &geometry, const std::vector<Outline> &outlines, int a, int b,
                Seams<dim> &seams) {
  const Coordinates &normal = seams.faces[a].normal;
  std::vector<Coordinates> polygon = part_over(outlines[a], normal, outlines[b].corners);
  const double widest = std::min(gap_of_face * std::max(outlines[a].size, outlines[b].size),
                                 gap_of_cell * std::min(outlines[a].depth, outlines[b].depth));
  for (Coordinates &x : polygon) {
    const double gap = inner(x - outlines[a].centre, normal);
    if (std::abs(gap) > widest)
      return;
    x = x - gap * normal;
  }
  for (std::size_t last = dim - 1; last < polygon.size(); ++last) { // a fan of simplices
    const Coordinates edge = polygon[last] - polygon[0];
    typename Seams<dim>::Piece piece{{a, b}, {}, {}, dim == 1 ? 1 : length(edge)};
    if constexpr (dim == 3)
      piece.area = length(cross(polygon[last - 1] - polygon[0], edge)) / 2;
    if (piece.area < sliver * std::min(seams.faces[a].area, seams.faces[b].area))
      continue;
    for (int i = 0; i < dim; ++i) {
      piece.corners[i] = point_of<dim>(polygon[i == 0 ? 0 : last + i + 1 - dim]);
      for (const int side : {0, 1})
        piece.unit[side][i] = seams.locate(geometry, piece.faces[side], piece.corners[i]);
    }
    seams.pieces.push_back(piece);
  }
}

} // namespace

template <int dim>
dealii::Point<dim> Seams<dim>::locate(const Geometry<dim> &geometry, int face,
                                      const dealii::Point<dim> &x) const {
  const dealii::Point<dim> unit = faces[face].straight.nearest(x);
  const dealii::Tensor<1, dim> normal = unit_normal<dim>(geometry.reference, faces[face].number);
  return unit + ((geometry.unit_centre(faces[face].number) - unit) * normal) * normal;
}

template <int dim>
void glue(Geometry<dim> &geometry) {
  const auto seams = std::make_shared<Seams<dim>>();
  seams->faces = all_boundary_faces(geometry);
  std::vector<Outline> outlines;
  std::vector<BoxTree::Item> boxes;
  for (auto &face : seams->faces) {
    const Outline &outline = outlines.emplace_back(outline_of(geometry, face));
    std::vector<int> all(outline.corners.size());
    std::iota(all.begin(), all.end(), 0);
    boxes.push_back(BoxTree::Item::around(outline.corners, all, static_cast<int>(boxes.size()),
                                          gap_of_face * outline.size));
  }
  const BoxTree tree(boxes);
  for (const BoxTree::Item &box : boxes)
    for (const int other : tree.meeting(box))
      if (other > box.index &&
          inner(seams->faces[box.index].normal, seams->faces[other].normal) < facing)
        add_pieces(geometry, outlines, box.index, other, *seams);

  std::vector<double> covered(seams->faces.size());
  for (const auto &piece : seams->pieces)
    for (const int face : piece.faces)
      covered[face] += piece.area / seams->faces[face].area;
  std::set<std::pair<Coordinates, int>> glued; // by the cell's centre, since ghosts must know too
  const auto key = [](const CellShape<dim> &shape, int face) {
    const CellShape<dim> straight{shape.simplex, shape.corners};
    return std::pair(coordinates(straight.map(straight.unit_centre()).point), face);
  };
  for (std::size_t i = 0; i < covered.size(); ++i)
    if (covered[i] > 0.5)
      glued.insert(key(seams->faces[i].straight, seams->faces[i].number));
  for (const auto &cell : geometry.triangulation->active_cell_iterators())
    for (unsigned int face = 0; !cell->is_artificial() && face < cell->n_faces(); ++face)
      if (cell->at_boundary(face) && glued.count(key(geometry.shape(cell), face)) > 0)
        geometry.glued_faces.emplace(cell->active_cell_index(), face);
  geometry.seams = seams;
}

template struct Seams<1>;
template struct Seams<2>;
template struct Seams<3>;
template void glue(Geometry<1> &);
template void glue(Geometry<2> &);
template void glue(Geometry<3> &);

} // namespace multirate::internal
