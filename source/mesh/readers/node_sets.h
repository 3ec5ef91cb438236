// What a file's set of nodes means for fields, which have other nodes than the file.
#pragma once

#include "mesh/readers/mesh_steps.h"

#include <algorithm>
#include <optional>
#include <set>

namespace multirate::internal {

class NodeSetReader {
public:
  struct Meaning {
    std::set<int> corners; ///< Those of its nodes that are vertices of the mesh.
    /// For a load: the boundary faces between its nodes, or else the inner ones, or else the
    /// points.
    std::vector<FaceKey> faces;
    std::vector<Coordinates> points;
    /// For a prescribed value, unless that is just the boundary faces.
    std::optional<MeshData::NodeSet> held;
    bool names_cells = false; ///< Whether it lists the centre of one, so that it is surely a body.
    bool is_doubtful = false; ///< Whether it is taken for the boundary, but might mean the body.
  };

  NodeSetReader(const MeshFile &file, const Renumbering &numbers, const Faces &faces,
                const MeshData &mesh)
      : file_(file), numbers_(numbers), faces_(faces), mesh_(mesh) {}

  /// `nodes` are vertices of the file.
  Meaning read(const std::vector<int> &nodes);

private:
  using Corners = std::vector<int>;

  struct Listed {
    std::set<int> corners;
    std::set<Corners> spans; ///< The sorted corners around each middle node, if all are listed.
    std::map<int, std::vector<const Corners *>> spans_at; ///< By each of their corners.
    std::vector<Coordinates> lone_middles;                ///< The other middle nodes.
    std::array<std::vector<FaceKey>, 2> between; ///< The faces on the boundary, and inside.

    template <typename Range>
    bool has_all(const Range &range) const {
      return std::all_of(range.begin(), range.end(),
                         [&](int v) { return v < 0 || corners.count(v) > 0; });
    }
    /// Whether one span has all these sorted corners.
    bool covers(const Corners &sorted) const;
  };

  Listed sort_out(const std::vector<int> &nodes);
  void index_the_mesh();
  template <typename Range>
  bool lies_between(const Listed &listed, const Range &corners) const;
  void find_held(const Listed &listed, Meaning &meaning) const;
  std::vector<int> held_cells(const Listed &listed, const std::set<int> &inner, bool &named) const;
  std::vector<Edge> edges_at(const std::set<int> &loose, const Listed &listed) const;

  const MeshFile &file_;
  const Renumbering &numbers_;
  const Faces &faces_;
  const MeshData &mesh_;
  std::vector<std::vector<const Faces::value_type *>> faces_by_last_; ///< By their greatest corner.
  std::set<Corners> halved_; ///< The edges that have a middle node in the file.
};

} // namespace multirate::internal
