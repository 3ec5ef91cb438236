// Cells of several kinds become simplices. Each quadrilateral face is cut from its first vertex in
// one order of all, so that neighbours agree. A cell then is the cone from its own first vertex.
#include "mesh/readers/mesh_steps.h"

#include "algebra/coordinates.h"
#include "base/text.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace multirate::internal {
namespace {

using Corners = std::vector<int>;

/// Two diagonals are equally good if their qualities differ by less than this share. That is far
/// more than a file's digits cause, and no round number, which round coordinates could hit.
constexpr double least_advantage = M_PI / 1000;
/// A tetrahedron with less than this share of its cell's volume is flat up to round-off.
constexpr double least_volume = 1e-9;
/// A hexahedron is thin if its edges in one direction are below this share of those in the others.
constexpr double thinness = 0.5;

/// Orders the vertices by their numbers, but keeps those of a column together.
class VertexOrder {
public:
  explicit VertexOrder(std::size_t n_vertices) : earlier_(n_vertices) {
    std::iota(earlier_.begin(), earlier_.end(), 0);
  }

  /// Puts the ends of each short edge of a thin hexahedron into one column. Its two large faces are
  /// then cut alike, so they do not cross however warped they are.
  void join_if_thin(const std::vector<Coordinates> &vertices, const Corners &c) {
    using Ends = std::array<std::pair<int, int>, 4>;
    std::array<std::pair<double, Ends>, 3> directions{{{0, {{{0, 1}, {3, 2}, {4, 5}, {7, 6}}}},
                                                       {0, {{{0, 3}, {1, 2}, {4, 7}, {5, 6}}}},
                                                       {0, {{{0, 4}, {1, 5}, {2, 6}, {3, 7}}}}}};
    for (auto &[sum, edges] : directions)
      for (const auto &[a, b] : edges)
        sum += length(vertices[c[a]] - vertices[c[b]]);
    std::sort(directions.begin(), directions.end());
    if (directions[0].first < thinness * directions[1].first)
      for (const auto &[a, b] : directions[0].second) {
        const int p = column(c[a]);
        const int q = column(c[b]);
        earlier_[std::max(p, q)] = std::min(p, q);
      }
  }

  /// The position of the first of some corners.
  std::ptrdiff_t first(const Corners &c) {
    const auto precedes = [&](int a, int b) {
      return std::pair(column(a), a) < std::pair(column(b), b);
    };
    return std::min_element(c.begin(), c.end(), precedes) - c.begin();
  }

private:
  /// Its least vertex.
  int column(int vertex) {
    while (earlier_[vertex] != vertex)
      vertex = earlier_[vertex] = earlier_[earlier_[vertex]];
    return vertex;
  }

  std::vector<int> earlier_; ///< A vertex of the same column.
};

class Cutter {
public:
  /// It gives the new edges their `bulges`.
  Cutter(const std::vector<Coordinates> &vertices, Bulges &bulges, VertexOrder &order,
         int dimension, Diagonals diagonals = Diagonals::by_number)
      : vertices_(vertices), bulges_(bulges), order_(order), dimension_(dimension),
        diagonals_(diagonals) {}

  /// How many diagonals are not those of Diagonals::by_number.
  int n_by_round_off() const { return n_by_round_off_; }

  /// Whether the tetrahedra of a cell would be flat or fold over each other.
  bool folds(const Element &cell) {
    std::vector<double> volumes;
    for (const Corners &c : cone(cell)) {
      const auto edge = [&](int k) { return vertices_[c[k]] - vertices_[c[0]]; };
      volumes.push_back(inner(edge(1), cross(edge(2), edge(3))));
    }
    const double sum = std::accumulate(volumes.begin(), volumes.end(), 0.0);
    return std::any_of(volumes.begin(), volumes.end(), [&](double volume) {
      return std::copysign(1.0, sum) * volume <= least_volume * std::abs(sum);
    });
  }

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
    std::rotate(c.begin(), c.begin() + order_.first(c), c.end());
    if (dimension_ == 2 && prefers_second_diagonal(c)) // no neighbour has a say here
      std::rotate(c.begin(), c.begin() + 1, c.end());
    // On a curved surface, the diagonal passes through the face's middle.
    if (const Coordinates bulge = bulges_.of(c); bulge != Coordinates{})
      bulges_.set({c[0], c[2]}, dimension_ == 2 ? bulge
                                                : bulge + mean_of(vertices_, c) -
                                                      mean_of(vertices_, {c[0], c[2]}));
    return {{c[0], c[1], c[2]}, {c[0], c[2], c[3]}};
  }

  bool prefers_second_diagonal(const Corners &c) {
    const double first = quality(c, 0);
    const double second = quality(c, 1);
    if (second > first + least_advantage * std::abs(first))
      return true;
    const bool by_round_off = diagonals_ == Diagonals::by_round_off && second > first;
    n_by_round_off_ += by_round_off ? 1 : 0;
    return by_round_off;
  }

  /// The product of the two triangles' areas, over the squared diagonal from corner i.
  double quality(const Corners &c, int i) const {
    const auto edge = [&](int k) { return vertices_[c[(i + k) % 4]] - vertices_[c[i]]; };
    return inner(cross(edge(1), edge(2)), cross(edge(2), edge(3))) / inner(edge(2), edge(2));
  }

  std::vector<Corners> cone(const Element &cell) {
    const Corners &c = cell.corners;
    const auto apex = c.begin() + order_.first(c);
    if (c.size() == 8 && !cell.repeats_a_corner())
      bulges_.set({*apex, c[std::array{6, 7, 4, 5, 2, 3, 0, 1}[apex - c.begin()]]}, bulges_.of(c));
    std::vector<Corners> tetrahedra;
    for (const Corners &face : faces_of(cell))
      for (Corners triangle : triangles(face))
        if (triangle.size() == 3 && std::count(face.begin(), face.end(), *apex) == 0) {
          triangle.push_back(*apex);
          tetrahedra.push_back(triangle);
        }
    return tetrahedra.empty() ? std::vector<Corners>{Corners(4, *apex)} : tetrahedra;
  }

  const std::vector<Coordinates> &vertices_;
  Bulges &bulges_;
  VertexOrder &order_;
  int dimension_;
  Diagonals diagonals_;
  int n_by_round_off_ = 0;
};

/// That of the numbers, unless a hexahedron does not bear it.
VertexOrder order_for(const MeshFile &file) {
  VertexOrder order(file.vertices.size());
  Bulges none;
  Cutter trial(file.vertices, none, order, 3);
  if (std::any_of(file.elements.begin(), file.elements.end(), [&](const Element &cell) {
        return cell.corners.size() == 8 && trial.folds(cell);
      }))
    for (const Element &cell : file.elements)
      if (cell.corners.size() == 8)
        order.join_if_thin(file.vertices, cell.corners);
  return order;
}

} // namespace

std::string shape_name(const Element &cell) {
  static const std::map<std::pair<int, std::size_t>, std::string> names{
      {{1, 2}, "lines"},      {{2, 3}, "triangles"}, {{2, 4}, "quadrilaterals"},
      {{3, 4}, "tetrahedra"}, {{3, 5}, "pyramids"},  {{3, 6}, "prisms"},
      {{3, 8}, "hexahedra"}};
  return names.at({cell.dimension, cell.corners.size()});
}

bool cut_mixed_cells(MeshFile &file, int dimension, Diagonals diagonals) {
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
  VertexOrder order = order_for(file);
  Cutter cutter(file.vertices, file.bulges, order, dimension, diagonals);
  std::vector<Element> pieces;
  std::vector<int> first_piece;
  for (const Element &element : file.elements) {
    first_piece.push_back(static_cast<int>(pieces.size()));
    for (Corners &corners : cutter.cut(element))
      pieces.push_back({element.dimension, std::move(corners), element.tag, element.only_if_free,
                        element.instance});
  }
  first_piece.push_back(static_cast<int>(pieces.size()));
  file.elements = std::move(pieces);
  if (cutter.n_by_round_off() > 0)
    file.note("its quadrilaterals are cut as in release 1.1, where other units or another origin "
              "give other triangles. For a new run, set Mesh/Diagonals = by number.");
  for (MeshFile::Group &group : file.groups)
    if (!group.of_nodes)
      for (const int element : std::exchange(group.members, {}))
        for (int piece = first_piece[element]; piece < first_piece[element + 1]; ++piece)
          group.members.push_back(piece);
  return true;
}

} // namespace multirate::internal
