// The mortar method with dual multipliers (Wohlmuth, SIAM J. Numer. Anal. 38, 2000). On the finer
// side of a seam, each node i has a multiplier ψ_i with ∫ ψ_i φ_j = δ_ij ∫ φ_i on each face. Then
// ∫ ψ_i (u − u_other) = 0 gives u_i as a sum over a few nodes of the other side. The multipliers
// add up to 1, so a uniform flux passes exactly. A node that keeps its own value, since it is
// prescribed or lies on a kink, hands its multiplier to its neighbours, so that they still do.
#include "space/joining.h"

#include "algebra/coordinates.h"
#include "formula/nodes.h"
#include "mesh/seams.h"

#include <multirate/base/error.h>

#include <deal.II/lac/full_matrix.h>

namespace multirate::internal {
namespace {

using dealii::FullMatrix;
using Row = std::map<int, double>; ///< By global index.

/// A node whose faces' normals have a smaller cosine than this lies on a kink.
constexpr double least_smooth_cosine = 0.9;
/// The nodes of a face of which less than this share is on the seam keep their own values.
constexpr double least_cover = 0.2;
/// A quadratic corner function may have no integral, so it takes this share of each edge's beside
/// it.
constexpr double share_of_edge = 0.2;

/// Gauss points on a piece, with their weights.
template <int dim>
std::vector<std::pair<dealii::Point<dim>, double>>
points_on(const typename Seams<dim>::Piece &piece, int n, bool axisymmetric) {
  const UnitRule &rule = gauss_rule(n);
  std::vector<std::pair<dealii::Point<dim>, double>> points{{piece.corners[dim - 1], piece.area}};
  for (int d = 1; d < dim; ++d) // each step draws the points so far towards one more corner
    for (const auto &[x, weight] : std::exchange(points, {}))
      for (int q = 0; q < n; ++q) {
        const dealii::Point<dim> &apex = piece.corners[dim - 1 - d];
        const double s = rule.points[q];
        points.emplace_back(apex + s * (x - apex), weight * rule.weights[q] * (d == 2 ? 2 * s : 1));
      }
  for (auto &[x, weight] : points)
    weight *= axisymmetric ? x[0] : 1;
  return points;
}

template <int dim>
class Mortar {
public:
  Mortar(const FieldSpace<dim> &space, const std::vector<Held> &held)
      : space_(space), seams_(*space.geometry().seams), faces_(seams_.faces.size()) {
    share_faces(held);
    for (const auto &piece : seams_.pieces)
      if (!faces_[piece.faces[0]].nodes.empty() && !faces_[piece.faces[1]].nodes.empty())
        pieces_.push_back(&piece);
    rank_bodies();
    for (const auto *piece : pieces_) {
      const int side = is_finer(piece->faces[0], piece->faces[1]) ? 0 : 1;
      integrate(*piece, piece->faces[side], piece->faces[1 - side]);
    }
    for (auto &[index, face] : tied_faces_)
      make_multipliers(index, face);
  }

  std::map<int, Constraints::Sum> ties() const {
    if (std::any_of(pieces_.begin(), pieces_.end(), [&](const auto *piece) {
          return faces_[piece->faces[0]].has_ties || faces_[piece->faces[1]].has_ties;
        }))
      throw InputError("a glued seam has hanging nodes, a plate, periodic faces or cells that are "
                       "refined for another subproblem only. Keep these apart from it.");
    std::map<int, Row> rows;
    for (int c = 0; c < space_.n_components(); ++c)
      add_rows(c, rows);
    return resolved(rows);
  }

private:
  struct Face {
    std::vector<int>
        nodes; ///< The global index of each one's first entry. None if the field is not there.
    int body = 0;
    bool has_ties = false;
  };
  struct Node {
    Coordinates x;
    unsigned int held; ///< A bit for each component.
    Coordinates normal{};
    bool is_kink = false;
    bool is_on_finer_side = false, is_off_seam = false;
  };
  /// The integrals of one face's functions: with each other, and with those of the other side.
  struct TiedFace {
    FullMatrix<double> mass;
    std::map<int, std::vector<double>> others; ///< By node.
    /// For each multiplier, the weights of u − u_other at all nodes.
    std::vector<Row> conditions{};
    std::vector<double> integrals{};
  };

  void share_faces(const std::vector<Held> &held) {
    const DofLayout &layout = *space_.layout();
    const int n = layout.n_components;
    std::vector<double> owned(2 * held.size());
    for (std::size_t dof = 0; dof < held.size(); ++dof) {
      owned[dof] = held[dof] == Held::no ? 0 : 1;
      owned[held.size() + dof] = layout.bodies[dof / n];
    }
    const std::vector<double> local =
        GhostExchange(layout.partition(), layout.global_indices()).gather(owned.data(), 2);
    std::set<int> touching;
    for (const auto &piece : seams_.pieces)
      touching.insert(piece.faces.begin(), piece.faces.end());
    std::vector<double> numbers;
    for (const int index : touching) {
      const auto &face = seams_.faces[index];
      if (!face.cell || !space_.domain().contains((*face.cell)->active_cell_index()))
        continue;
      for (const int i : space_.shapes_on_face(face.number)) {
        const int first = space_.nodes(*face.cell)[i] * n;
        double bits = 0;
        double has_ties = 0;
        for (int c = 0; c < n; ++c) {
          bits += std::ldexp(local[first + c], c);
          has_ties += layout.constraints.find(first + c) != nullptr ? 1 : 0;
        }
        const Coordinates &x = layout.positions[first / n];
        numbers.insert(numbers.end(), {1.0 * index, 1.0 * layout.global(first), bits, has_ties,
                                       local[layout.n_local() + first], x[0], x[1], x[2]});
      }
    }
    numbers = layout.ranks.concatenate(numbers);
    for (const double *x = numbers.data(); x != numbers.data() + numbers.size(); x += 8) {
      Face &face = faces_[static_cast<int>(x[0])];
      face.nodes.push_back(static_cast<int>(x[1]));
      face.has_ties = face.has_ties || x[3] > 0;
      face.body = static_cast<int>(x[4]);
      nodes_[face.nodes.back()] = {{x[5], x[6], x[7]}, static_cast<unsigned int>(x[2])};
    }
  }

  void rank_bodies() {
    std::set<int> touching;
    for (const auto *piece : pieces_)
      touching.insert(piece->faces.begin(), piece->faces.end());
    std::map<int, double> counts;
    for (const int face : touching) {
      mean_areas_[faces_[face].body] += seams_.faces[face].area;
      ++counts[faces_[face].body];
    }
    for (auto &[body, area] : mean_areas_)
      area = static_cast<float>(area / counts[body]); // so that round-off decides nothing
  }

  /// An order of the bodies, so that no ties go round in a circle. Where they are alike, or are one
  /// body, the normal decides.
  bool is_finer(int a, int b) const {
    const auto key = [&](int face) {
      return std::pair(mean_areas_.at(faces_[face].body),
                       inner(seams_.faces[face].normal, {1, M_SQRT2, M_E}));
    };
    return key(a) < key(b);
  }

  std::vector<double> shapes_at(int face, const dealii::Point<dim> &x) const {
    const std::vector<double> all = space_.tabulate({seams_.locate(space_.geometry(), face, x)});
    std::vector<double> values;
    for (const int i : space_.shapes_on_face(seams_.faces[face].number))
      values.push_back(all[i]);
    return values;
  }

  void integrate(const typename Seams<dim>::Piece &piece, int own, int other) {
    const std::size_t n = faces_[own].nodes.size();
    TiedFace &face =
        tied_faces_.try_emplace(own, TiedFace{FullMatrix<double>(n), {}}).first->second;
    for (const auto &[x, weight] :
         points_on<dim>(piece, 2 * space_.degree() + 1, space_.geometry().axisymmetric)) {
      const std::vector<double> mine = shapes_at(own, x);
      const std::vector<double> theirs = shapes_at(other, x);
      for (std::size_t j = 0; j < n; ++j) {
        std::vector<double> &column =
            face.others.try_emplace(faces_[other].nodes[j], n).first->second;
        for (std::size_t i = 0; i < n; ++i) {
          face.mass(i, j) += weight * mine[i] * mine[j];
          column[i] += weight * mine[i] * theirs[j];
        }
      }
    }
    covered_[own] += piece.area / seams_.faces[own].area;
  }

  /// The functions to which the multipliers are dual, as sums of the shape functions. They add up
  /// to 1, and each has a positive integral.
  FullMatrix<double> positive_basis(int index) const {
    const std::vector<int> &shapes = space_.shapes_on_face(seams_.faces[index].number);
    const std::size_t n = shapes.size();
    FullMatrix<double> basis(n);
    const Geometry<dim> &geometry = space_.geometry();
    const bool needs_it =
        space_.degree() == 2 && (dim == 3 ? geometry.simplices : geometry.axisymmetric);
    for (std::size_t a = 0; a < n; ++a)
      basis(a, a) = 1;
    for (std::size_t k = 0; needs_it && k < n * n * n; ++k) {
      const auto [a, b, edge] = std::array{k % n, k / n % n, k / n / n};
      const auto &nodes = space_.unit_nodes();
      if (a != b &&
          ((nodes[shapes[a]] + nodes[shapes[b]]) / 2).distance(nodes[shapes[edge]]) < 1e-9) {
        basis(a, edge) += share_of_edge;
        basis(edge, edge) -= share_of_edge;
      }
    }
    return basis;
  }

  /// With the basis B φ, the multipliers are D (B M Bᵀ)⁻¹ B φ, and ∫ ψ u = D B⁻ᵀ u.
  void make_multipliers(int index, TiedFace &face) {
    const std::vector<int> &nodes = faces_[index].nodes;
    const std::size_t n = nodes.size();
    const bool is_sliver = covered_[index] < least_cover;
    const FullMatrix<double> basis = positive_basis(index);
    FullMatrix<double> inverse_basis(basis);
    inverse_basis.gauss_jordan();
    FullMatrix<double> dual(n); // B⁻ᵀ M⁻¹, or on a sliver, whose M is nearly singular, lumped
    if (!is_sliver) {
      FullMatrix<double> inverse_mass(face.mass);
      inverse_mass.gauss_jordan();
      inverse_basis.Tmmult(dual, inverse_mass);
    }
    face.conditions.resize(n);
    face.integrals.resize(n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t k = 0; k < n * n; ++k)
        face.integrals[i] += basis(i, k / n) * face.mass(k / n, k % n);
      for (std::size_t j = 0; j < n; ++j) {
        const double factor = is_sliver ? basis(i, j) : face.integrals[i] * dual(i, j);
        for (std::size_t k = 0; k < n; ++k)
          face.conditions[i][nodes[k]] += factor * face.mass(j, k);
        for (const auto &[other, column] : face.others)
          face.conditions[i][other] -= factor * column[j];
      }
      Node &node = nodes_[nodes[i]];
      const Coordinates &normal = seams_.faces[index].normal;
      node.is_kink = node.is_kink ||
                     (node.is_on_finer_side && inner(node.normal, normal) < least_smooth_cosine);
      node.normal = normal;
      node.is_on_finer_side = true;
      node.is_off_seam = node.is_off_seam || is_sliver || face.integrals[i] <= 0;
    }
  }

  bool is_tied(int node, int component) const {
    const Node &own = nodes_.at(node);
    return own.is_on_finer_side && !own.is_off_seam && !own.is_kink &&
           (own.held >> component & 1U) == 0;
  }

  int nearest_tied(const Coordinates &x, int component) const {
    int best = -1;
    for (const auto &[node, own] : nodes_)
      if (is_tied(node, component) &&
          (best < 0 || length(own.x - x) < length(nodes_.at(best).x - x)))
        best = node;
    return best;
  }

  /// The condition of each tied entry.
  void add_rows(int component, std::map<int, Row> &rows) const {
    for (const auto &[index, face] : tied_faces_) {
      const std::vector<int> &nodes = faces_[index].nodes;
      std::vector<int> tied;
      std::copy_if(nodes.begin(), nodes.end(), std::back_inserter(tied),
                   [&](int node) { return is_tied(node, component); });
      const auto is_held = [&](int node) { return (nodes_.at(node).held >> component & 1U) != 0; };
      if (std::all_of(nodes.begin(), nodes.end(), is_held))
        continue;
      if (tied.empty())
        tied = {nearest_tied(nodes_.at(nodes[0]).x, component)};
      if (tied[0] < 0)
        throw InputError("a glued seam has no free node on its finer side. Refine the mesh there.");
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        const std::vector<int> takers = is_tied(nodes[i], component) ? std::vector{nodes[i]} : tied;
        for (const int taker : takers)
          for (const auto &[node, weight] : face.conditions[i])
            rows[taker + component][node + component] +=
                weight / static_cast<double>(takers.size());
      }
    }
  }

  /// Solves each condition for its entry, and puts in those of the tied entries that it holds. That
  /// ends, since corners come before edges and coarser bodies before finer ones.
  static std::map<int, Constraints::Sum> resolved(std::map<int, Row> rows) {
    constexpr int most_passes = 60;
    const auto isolate = [](int dof, Row &row) {
      const double own = row.at(dof);
      for (auto term = row.begin(); term != row.end();)
        term = std::abs(term->second /= own) < least_weight ? row.erase(term) : std::next(term);
    };
    for (auto &[dof, row] : rows)
      isolate(dof, row);
    std::map<int, Constraints::Sum> ties;
    for (auto &[dof, row] : rows) {
      for (int pass = 0, changed = 1; changed > 0; ++pass) {
        if (pass == most_passes)
          throw InputError(
              "the parts of a glued seam hold each other in a circle. Mesh one finer.");
        changed = 0;
        for (const auto &term : Row(row))
          if (const auto found = rows.find(term.first); found != rows.end() && term.first != dof) {
            const double weight = row[term.first];
            for (const auto &[master, share] : found->second)
              row[master] -= weight * share;
            ++changed;
          }
        isolate(dof, row);
      }
      for (const auto &[master, weight] : row)
        if (master != dof)
          ties[dof].push_back({master, -weight});
    }
    return ties;
  }

  const FieldSpace<dim> &space_;
  const Seams<dim> &seams_;
  std::vector<Face> faces_;
  std::vector<const typename Seams<dim>::Piece *> pieces_; ///< Those with the field on both sides.
  std::map<int, Node> nodes_;
  std::map<int, double> mean_areas_, covered_; ///< By body, and by face.
  std::map<int, TiedFace> tied_faces_;
};

} // namespace

template <int dim>
void tie_seams(FieldSpace<dim> &space, const std::vector<Held> &held) {
  if (space.kind() == SpaceKind::raviart_thomas)
    throw InputError(
        "Raviart-Thomas elements are not joined across glued seams. Mesh the parts together.");
  if (space.kind() == SpaceKind::continuous)
    space.open_layout().tie(Mortar<dim>(space, held).ties());
}

template void tie_seams(FieldSpace<1> &, const std::vector<Held> &);
template void tie_seams(FieldSpace<2> &, const std::vector<Held> &);
template void tie_seams(FieldSpace<3> &, const std::vector<Held> &);

} // namespace multirate::internal
