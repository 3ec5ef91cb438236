#include "mesh/mesh_data.h"

#include "algebra/coordinates.h"
#include "base/text.h"
#include "mesh/tolerances.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

/// A middle node that lies less than the first share of its part's radius aside is straight. Far
/// from the origin a file's few digits allow for more, up to the second share.
constexpr double least_sag = 1e-9, most_noise = 1e-5;

} // namespace

bool Element::repeats_a_corner() const {
  for (auto corner = corners.begin(); corner != corners.end(); ++corner)
    if (std::find(corners.begin(), corner, *corner) != corner)
      return true;
  return false;
}

int MeshFile::add_vertex(long tag, const Coordinates &x) {
  if (!std::all_of(x.begin(), x.end(),
                   [](double value) { return std::abs(value) < tolerances::greatest_length; }))
    throw InputError("node " + std::to_string(tag) + " has a coordinate beyond 1e50.");
  vertices.push_back(x);
  return static_cast<int>(vertices.size()) - 1;
}

int MeshFile::dimension() const {
  int most = 0;
  for (const Element &element : elements)
    most = std::max(most, element.dimension);
  return most;
}

void MeshFile::set_middle(const std::vector<int> &corners, const Coordinates &middle) {
  const Coordinates mean = mean_of(vertices, corners);
  const double radius = length(mean - vertices[corners[0]]);
  // Files with few digits put the middle of a straight edge a little aside.
  const double noise = std::min(tolerances::file_digits * length(mean), most_noise * radius);
  bulges.set(corners, middle - mean, std::max(noise, least_sag * radius));
}

void MeshFile::note(const std::string &text) {
  if (std::find(notes.begin(), notes.end(), text) == notes.end())
    notes.push_back(text);
}

std::string MeshData::name_of(const Element &cell) const {
  const std::string &instance = instances[cell.instance];
  return std::to_string(cell.tag) + (instance.empty() ? "" : " of " + quote(instance));
}

Coordinates mean_of(const std::vector<Coordinates> &vertices, const std::vector<int> &corners) {
  Coordinates mean{};
  for (const int corner : corners)
    mean = mean + vertices[corner];
  return 1 / static_cast<double>(corners.size()) * mean;
}

FaceKey face_key(const std::vector<int> &corners) {
  FaceKey key{-1, -1, -1, -1};
  std::copy_n(corners.begin(), std::min(corners.size(), key.size()), key.begin());
  std::sort(key.begin(), key.end());
  return key;
}

std::vector<std::vector<int>> faces_of(const Element &cell) {
  const int n = static_cast<int>(cell.corners.size());
  std::vector<std::vector<int>> faces;
  if (cell.dimension == 1)
    faces = {{0}, {1}};
  else if (cell.dimension == 2)
    for (int i = 0; i < n; ++i)
      faces.push_back({i, (i + 1) % n});
  else if (n == 4)
    faces = {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}};
  else if (n == 5)
    faces = {{0, 1, 2, 3}, {0, 4, 1}, {1, 4, 2}, {2, 4, 3}, {3, 4, 0}};
  else if (n == 6)
    faces = {{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}};
  else if (n == 8)
    faces = {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}};
  for (auto &face : faces) {
    for (int &corner : face)
      corner = cell.corners[corner];
    face.erase(std::unique(face.begin(), face.end()), face.end());
    if (face.size() > 1 && face.front() == face.back())
      face.pop_back();
  }
  return faces;
}

} // namespace multirate::internal
