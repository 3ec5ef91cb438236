// A field's nodes between those of the file count where the set goes on from the boundary into the
// body, or lists a middle node. They do not where it only passes on both sides of a corner or a
// thin part, or where it leaves out a middle node between others that it lists.
#include "mesh/readers/node_sets.h"

#include "algebra/coordinates.h"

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

bool NodeSetReader::Listed::covers(const Corners &sorted) const {
  const auto at = spans_at.find(sorted[0]);
  return at != spans_at.end() &&
         std::any_of(at->second.begin(), at->second.end(), [&](const Corners *span) {
           return std::includes(span->begin(), span->end(), sorted.begin(), sorted.end());
         });
}

template <typename Range>
bool NodeSetReader::lies_between(const Listed &listed, const Range &corners) const {
  if (!listed.has_all(corners))
    return false;
  for (const int a : corners)
    for (const int b : corners)
      if (a < b && listed.spans_at.count(a) > 0 && listed.spans_at.count(b) > 0 &&
          halved_.count({a, b}) > 0 && !listed.covers({a, b}))
        return false;
  return true;
}

void NodeSetReader::index_the_mesh() {
  faces_by_last_.resize(mesh_.vertices.size());
  for (const auto &face : faces_)
    faces_by_last_[face.first.back()].push_back(&face);
  for (const auto &[node, ends] : file_.middles)
    if (ends.size() == 2) {
      const auto [a, b] = std::minmax(numbers_.vertex[ends[0]], numbers_.vertex[ends[1]]);
      halved_.insert({a, b});
    }
}

NodeSetReader::Meaning NodeSetReader::read(const std::vector<int> &nodes) {
  if (faces_by_last_.empty())
    index_the_mesh();
  const Listed listed = sort_out(nodes);
  Meaning meaning{listed.corners, listed.between[listed.between[0].empty() ? 1 : 0], {}, {}};
  find_held(listed, meaning);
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
  for (const Corners &span : listed.spans)
    for (const int corner : span)
      listed.spans_at[corner].push_back(&span);
  for (const int vertex : listed.corners)
    for (const auto *face : faces_by_last_[vertex])
      if (lies_between(listed, face->first))
        listed.between[face->second.n_cells - 1].push_back(face->first);
  return listed;
}

void NodeSetReader::find_held(const Listed &listed, Meaning &meaning) const {
  MeshData::NodeSet set{{}, listed.between[0], listed.lone_middles};
  std::set<int> loose = listed.corners;
  std::set<Corners> spans = listed.spans;
  cover(set.faces, loose, spans);
  if (loose.empty() && spans.empty() && set.points.empty()) {
    meaning.is_doubtful = listed.spans.empty() && listed.corners.size() == mesh_.vertices.size();
    return;
  }
  std::set<int> inner = loose;
  for (const Corners &span : spans)
    inner.insert(span.begin(), span.end());
  for (const FaceKey &face : listed.between[1])
    if (std::any_of(face.begin(), face.end(), [&](int v) { return inner.count(v) > 0; }))
      set.faces.push_back(face);
  set.cells = held_cells(listed, loose, meaning.names_cells);
  cover(set.faces, loose, spans);
  for (const int vertex : loose)
    set.points.push_back(mesh_.vertices[vertex]);
  for (const Corners &span : spans)
    if (span.size() == 2)
      loose.insert(span.begin(), span.end());
  if (mesh_.dimension == 3 && !loose.empty())
    set.edges = edges_at(loose, listed);
  meaning.held = std::move(set);
}

/// All cells between the corners, if any shows that the set is a body.
std::vector<int> NodeSetReader::held_cells(const Listed &listed, const std::set<int> &inner,
                                           bool &named) const {
  std::vector<int> cells;
  bool is_body = listed.corners.size() == mesh_.vertices.size() && !inner.empty();
  for (const Element &cell : mesh_.cells)
    if (lies_between(listed, cell.corners)) {
      cells.push_back(static_cast<int>(&cell - mesh_.cells.data()));
      if (named)
        continue;
      Corners corners = cell.corners;
      std::sort(corners.begin(), corners.end());
      named = listed.covers(corners);
      if (is_body)
        continue;
      const std::set<Corners> edges = edges_of(cell);
      is_body =
          named ||
          std::all_of(corners.begin(), corners.end(), [&](int v) { return inner.count(v) > 0; }) ||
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
    if (reaches(ends) && lies_between(listed, ends))
      edges.push_back({mesh_.vertices[ends[0]], mesh_.vertices[ends[1]],
                       mean_of(mesh_.vertices, ends) + mesh_.bulges.of(ends)});
  return edges;
}

} // namespace multirate::internal
