#include "discrete/sliding.h"

#include "algebra/coordinates.h"
#include "base/text.h"
#include "space/patch_values.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// Faces of one region that meet at more than about 30° form a corner, and else a curve.
constexpr double corner_cosine = 0.86;
/// Another condition adds nothing within about 12° of those that hold at a node already.
constexpr double least_sine = 0.2;
/// Less comes from the digits of a mesh file.
constexpr double least_play = 1e-5;

Coordinates unit(const Coordinates &x) { return 1 / length(x) * x; }

struct FaceNormal {
  Coordinates integral;
  int face; ///< Its number in the support, on this rank.
};

/// For each owned node, ∫ φ n over each of its faces. With the sum of these as its normal, a
/// uniform pressure does not push a node along the support (Engelman, Sani and Gresho, Int. J.
/// Numer. Methods Fluids 2 (1982) 225). Where that integral vanishes, the normal at the node stands
/// in.
template <int dim>
std::map<int, std::vector<FaceNormal>> face_normals(const Discretization<dim> &discrete, int field,
                                                    const Description::Constraint &support) {
  const FieldSpace<dim> &space = discrete.space(field);
  const DofLayout &layout = *space.layout();
  std::map<int, std::vector<FaceNormal>> normals;
  PatchValues<dim> values(discrete.quadrature(Accuracy::data, {{field, false}}));
  std::optional<Region> faces;
  bool has_others = false;
  for (const Region &part : support.region.node_regions())
    if (part.kind() == Region::Kind::faces)
      faces = faces ? *faces | part : part;
    else
      has_others = has_others || !part.empty();
  const auto patches =
      discrete.patches(faces.value_or(support.region), {{field, false}}, Search::with_ghosts);
  const auto is_inner = [](const Patch<dim> &patch) {
    return patch.kind != Patch<dim>::Kind::outer_face;
  };
  if (layout.ranks.any(has_others || std::any_of(patches->begin(), patches->end(), is_inner)))
    throw InputError(support.value.origin(), "this needs the outward normal, which cells, points "
                                             "and inner faces lack. Prescribe components there.");
  for (const Patch<dim> &patch : *patches) {
    values.reinit(patch);
    for (const int i : space.shapes_on_face(patch.near.face)) {
      const int node = space.nodes(patch.near.cell)[i];
      if (node * layout.n_components >= layout.n_owned())
        continue;
      Coordinates integral{};
      double area = 0;
      for (int q = 0; q < values.size(); ++q) {
        integral =
            integral + values.weight(q) * values.shapes_at(space, q)[i] * values.place(q).outward;
        area += values.weight(q);
      }
      const Coordinates own = coordinates(discrete.geometry().normal(
          patch.near.cell, patch.near.face, point_of<dim>(layout.positions[node])));
      constexpr double least_share =
          5e-3;                        // of the face, which a corner of a quadratic triangle lacks
      constexpr double aligned = 0.99; // a cosine
      constexpr double not_zero = 1e-100; // on the axis
      const bool usable =
          inner(integral, own) > std::max(least_share * area, aligned * length(integral));
      normals[node].push_back({usable ? integral : std::max(least_share * area, not_zero) * own,
                               static_cast<int>(&patch - patches->data())});
    }
  }
  return normals;
}

/// One unit normal for each side of a corner.
std::vector<Coordinates> sides_of(const std::vector<FaceNormal> &faces) {
  std::vector<Coordinates> normals(faces.size());
  std::transform(faces.begin(), faces.end(), normals.begin(), std::mem_fn(&FaceNormal::integral));
  std::sort(normals.begin(), normals.end()); // the same on any number of ranks
  std::vector<Coordinates> sides;
  for (const Coordinates &normal : normals) {
    const auto side = std::find_if(sides.begin(), sides.end(), [&](const Coordinates &sum) {
      return inner(unit(sum), unit(normal)) > corner_cosine;
    });
    if (side == sides.end())
      sides.push_back(normal);
    else
      *side = *side + normal;
  }
  constexpr double file_digits = 1e-6; // of a normal from a mesh file
  for (Coordinates &side : sides) {
    side = unit(side);
    for (double &x : side)
      x = std::abs(x) < file_digits ? 0 : x;
    side = unit(side);
  }
  return sides;
}

/// For each face, the most by which its normal differs from that of one of its nodes.
std::map<int, double> play_of_faces(const std::map<int, std::vector<FaceNormal>> &normals) {
  std::map<int, double> play;
  for (const auto &node : normals) {
    const std::vector<Coordinates> sides = sides_of(node.second);
    for (const auto &[integral, face] : node.second) {
      double least = HUGE_VAL;
      for (const Coordinates &side : sides)
        least = std::min(least, length(unit(integral) - side));
      play[face] = std::max(play[face], least);
    }
  }
  return play;
}

/// The directions along which a node is held, made orthonormal. Each takes the place of an axis.
class NodeFrame {
public:
  NodeFrame(int n, const Expression *const *along_axes) : n_(n) {
    for (int c = 0; c < n; ++c)
      if (along_axes[c] != nullptr) {
        frame[c][c] = 1;
        values[c] = {{along_axes[c], 1}};
      }
  }

  /// Conditions come latest first.
  void hold(const Coordinates &normal, const Expression &value, double doubt) {
    Mix mix{{&value, 1}};
    for (int c = 0; c < n_; ++c) {
      const double share = inner(normal, frame[c]);
      if (std::abs(share) == 1 && values[c].size() == 1 &&
          std::less<>()(values[c][0].first, &value))
        values[c] = {{&value, share}}; // a later subsection wins
      for (const auto &[other, weight] : values[c])
        mix.emplace_back(other, -share * weight);
    }
    const Coordinates rest = remainder(normal);
    if (length(rest) < least_sine)
      return;
    int axis = -1;
    for (int c = 0; c < n_; ++c)
      axis = values[c].empty() && (axis < 0 || std::abs(rest[c]) > std::abs(rest[axis])) ? c : axis;
    const double scale = std::copysign(1 / length(rest), rest[axis]);
    frame[axis] = scale * rest;
    play[axis] = doubt;
    for (const auto &[each, weight] : mix)
      if (weight != 0)
        values[axis].emplace_back(each, scale * weight);
  }

  /// Adds the free directions. Returns whether the frame differs from the axes.
  bool complete() {
    bool turned = false;
    for (int c = 0; c < n_; ++c) {
      Coordinates axis{};
      axis[c] = 1;
      if (values[c].empty())
        frame[c] = unit(remainder(axis));
      constexpr double same_direction = 1e-9;
      frame[c] = length(frame[c] - axis) < same_direction ? axis : frame[c];
      turned = turned || frame[c] != axis;
    }
    return turned;
  }

  DofLayout::Frame frame{};
  std::array<Mix, 3> values;
  Coordinates play{};

private:
  Coordinates remainder(Coordinates x) const {
    for (const Coordinates &direction : frame)
      x = x - inner(x, direction) * direction;
    return x;
  }

  int n_;
};

template <int dim>
void refuse_turned_plates(const Discretization<dim> &discrete, int field,
                          const std::map<int, NodeFrame> &nodes, const std::string &origin) {
  for (const auto &tie : discrete.description().ties) {
    if (tie.component.field != field)
      continue;
    const std::vector<bool> marked = discrete.space(field).nodes_on(tie.region);
    discrete.system().ranks.together([&] {
      for (const auto &[node, held] : nodes)
        for (const int c : discrete.description().components(tie.component))
          if (marked[node] && held.frame[c][c] != 1)
            throw InputError(origin,
                             "a sliding support is slanted against the plate " +
                                 quote(tie.region.name()) + " at " +
                                 describe(discrete.space(field).layout()->positions[node], dim) +
                                 ". End the one before the other.");
    });
  }
}

/// The largest play of the faces at a node that lie on the side with this normal.
template <typename Normals>
double play_along(const Coordinates &normal, const Normals &normals,
                  const std::map<int, double> &play) {
  double most = 0;
  for (const auto &[integral, face] : normals)
    if (inner(unit(integral), normal) > corner_cosine)
      most = std::max(most, play.at(face));
  return most;
}

} // namespace

template <int dim>
Sliding find_sliding(const Discretization<dim> &discrete, int field,
                     const std::vector<const Expression *> &along_axes) {
  const DofLayout &layout = *discrete.space(field).layout();
  const int n = layout.n_components;
  const auto &prescribed = discrete.description().prescribed;
  std::map<int, NodeFrame> nodes;
  std::optional<std::string> origin;
  for (auto support = prescribed.rbegin(); support != prescribed.rend(); ++support) {
    if (!support->normal || support->component.field != field)
      continue;
    origin = support->value.origin();
    const auto all = face_normals(discrete, field, *support);
    const std::map<int, double> play = play_of_faces(all);
    for (const auto &[node, normals] : all)
      for (const Coordinates &normal : sides_of(normals))
        nodes.try_emplace(node, n, &along_axes[node * n])
            .first->second.hold(normal, support->value, play_along(normal, normals, play));
  }

  Sliding sliding;
  for (auto &[node, held] : nodes) {
    bool hangs = true;
    for (int c = 0; c < n; ++c) {
      hangs = hangs && layout.constraints.is_tied(node * n + c);
      if (!held.values[c].empty())
        sliding.values[node * n + c] = held.values[c];
      if (held.play[c] > least_play)
        sliding.play[node * n + c] = held.play[c];
    }
    if (held.complete() && !hangs)
      sliding.frames[node] = held.frame;
  }
  if (origin)
    refuse_turned_plates(discrete, field, nodes, *origin);
  return sliding;
}

template Sliding find_sliding(const Discretization<1> &, int,
                              const std::vector<const Expression *> &);
template Sliding find_sliding(const Discretization<2> &, int,
                              const std::vector<const Expression *> &);
template Sliding find_sliding(const Discretization<3> &, int,
                              const std::vector<const Expression *> &);

} // namespace multirate::internal
