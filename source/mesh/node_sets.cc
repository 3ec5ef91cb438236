// A field's nodes between those of the file count where the set goes on from the boundary into the
// body, or lists a middle node. They do not where it only passes on both sides of a corner or a
// thin part.
#include "mesh/node_sets.h"

#include "mesh/vectors.h"

namespace multirate::internal {
namespace {

std::set<std::vector<int>> edges_of(const Element &cell) {
  std::set<std::vector<int>> edges;
  for (const std::vector<int> &face : faces_of(cell))
    for (std::size_t i = 0; i < face.size(); ++i) {
      const auto [a, b] = std::minmax(face[i], face[(i + 1) % face.size()]);
      edges.insert({a, b});
    }
  return edges;
}

/// Removes the corners of the faces, and the spans that lie in one.
void cover(const std::vector<FaceKey> &faces, std::set<int> &corners,
           std::set<std::vector<int>> &spans) {
  for (const FaceKey &key : faces)
    for (auto a = std::upper_bound(key.begin(), key.end(), -1); a != key.end(); ++a) {
      corners.erase(*a);
      spans.erase({a, key.end()});
      for (auto b = a + 1; b != key.end(); ++b)
        spans.erase({*a, *b});
    }
}

} // namespace

NodeSetReader::Meaning NodeSetReader::read(const std::vector<int> &nodes) {
  const Listed listed = sort_out(nodes);
  Meaning meaning{
      listed.corners, listed.between[listed.between[0].empty() ? 1 : 0], {}, held(listed)};
  if (meaning.faces.empty()) {
    meaning.points = listed.lone_middles;
    for (const int vertex : listed.corners)
      meaning.points.push_back(mesh_.vertices[vertex]);
  }
  return meaning;
}

NodeSetReader::Listed NodeSetReader::sort_out(const std::vector<int> &nodes) {
  Listed listed;
  for (const int node : nodes)
    if (numbers_.vertex[node] >= 0)
      listed.corners.insert(numbers_.vertex[node]);
  for (const int node : nodes) {
    const auto middle = file_.middles.find(node);
    if (middle == file_.middles.end() || numbers_.vertex[node] >= 0)
      continue;
    std::set<int> span;
    for (const int corner : middle->second)
      span.insert(numbers_.vertex[corner]);
    if (span.count(-1) == 0 && listed.has_all(span))
      listed.spans.emplace(span.begin(), span.end());
    else if (span.count(-1) == 0)
      listed.lone_middles.push_back(file_.vertices[node]);
  }
  if (faces_by_last_.empty()) {
    faces_by_last_.resize(mesh_.vertices.size());
    for (const auto &face : faces_)
      faces_by_last_[face.first.back()].push_back(&face);
  }
  for (const int vertex : listed.corners)
    for (const auto *face : faces_by_last_[vertex])
      if (listed.has_all(face->first))
        listed.between[face->second.n_cells - 1].push_back(face->first);
  return listed;
}

std::optional<MeshData::NodeSet> NodeSetReader::held(const Listed &listed) const {
  MeshData::NodeSet set{{}, listed.between[0], listed.lone_middles};
  std::set<int> loose = listed.corners;
  std::set<Corners> spans = listed.spans;
  cover(set.faces, loose, spans);
  if (loose.empty() && spans.empty() && set.points.empty() &&
      listed.corners.size() < mesh_.vertices.size())
    return std::nullopt;
  std::set<int> inner = loose;
  for (const Corners &span : spans)
    inner.insert(span.begin(), span.end());
  for (const FaceKey &face : listed.between[1])
    if (std::any_of(face.begin(), face.end(), [&](int v) { return inner.count(v) > 0; }))
      set.faces.push_back(face);
  set.cells = held_cells(listed, loose);
  cover(set.faces, loose, spans);
  for (const int vertex : loose)
    set.points.push_back(mesh_.vertices[vertex]);
  for (const Corners &span : spans)
    if (span.size() == 2)
      loose.insert(span.begin(), span.end());
  if (mesh_.dimension == 3 && !loose.empty())
    set.edges = edges_at(loose, listed);
  return set;
}

/// All cells between the corners, if any shows that the set is a body.
std::vector<int> NodeSetReader::held_cells(const Listed &listed, const std::set<int> &inner) const {
  std::vector<int> cells;
  bool is_body = listed.corners.size() == mesh_.vertices.size();
  for (const Element &cell : mesh_.cells)
    if (listed.has_all(cell.corners)) {
      cells.push_back(static_cast<int>(&cell - mesh_.cells.data()));
      if (is_body)
        continue;
      const std::set<int> corners(cell.corners.begin(), cell.corners.end());
      const std::set<Corners> edges = edges_of(cell);
      is_body =
          std::all_of(corners.begin(), corners.end(), [&](int v) { return inner.count(v) > 0; }) ||
          listed.spans.count({corners.begin(), corners.end()}) > 0 ||
          std::all_of(edges.begin(), edges.end(),
                      [&](const Corners &edge) { return listed.spans.count(edge) > 0; });
    }
  return is_body ? cells : std::vector<int>();
}

/// Those between the corners that end at a `loose` one.
std::vector<Edge> NodeSetReader::edges_at(const std::set<int> &loose, const Listed &listed) const {
  const auto reaches = [&](const Corners &corners) {
    return std::any_of(corners.begin(), corners.end(), [&](int v) { return loose.count(v) > 0; });
  };
  std::set<Corners> found;
  for (const Element &cell : mesh_.cells)
    if (reaches(cell.corners))
      found.merge(edges_of(cell));
  std::vector<Edge> edges;
  for (const Corners &ends : found)
    if (reaches(ends) && listed.has_all(ends))
      edges.push_back({mesh_.vertices[ends[0]], mesh_.vertices[ends[1]],
                       mean_of(mesh_.vertices, ends) + mesh_.bulges.of(ends)});
  return edges;
}

} // namespace multirate::internal
