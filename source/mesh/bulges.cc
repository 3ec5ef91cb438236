#include "mesh/mesh_data.h"

#include "algebra/coordinates.h"

#include <algorithm>

namespace multirate::internal {
namespace {

Bulges::Key key_of(std::vector<int> corners) {
  std::sort(corners.begin(), corners.end());
  return corners;
}

} // namespace

Coordinates Bulges::of(const std::vector<int> &corners) const {
  if (empty())
    return {};
  if (const auto found = listed_.find(key_of(corners)); found != listed_.end())
    return found->second;
  Coordinates sum{};
  // Gordon and Hall's blending. Each edge of a hexahedron belongs to two faces.
  if (corners.size() == 4 || corners.size() == 8)
    for (const auto &face : faces_of({corners.size() == 4 ? 2 : 3, corners})) {
      sum = sum + 0.5 * of(face);
      for (std::size_t i = 0; corners.size() == 8 && i < face.size(); ++i)
        sum = sum - 0.125 * of({face[i], face[(i + 1) % face.size()]});
    }
  return sum;
}

void Bulges::set(const std::vector<int> &corners, const Coordinates &bulge, double tolerance) {
  if (length(bulge - of(corners)) > tolerance)
    listed_[key_of(corners)] = bulge;
}

void Bulges::renumber(const std::vector<int> &new_vertex) {
  std::map<Key, Coordinates> renumbered;
  for (const auto &[old, bulge] : listed_) {
    Key key = old;
    for (int &vertex : key)
      vertex = new_vertex[vertex];
    if (key = key_of(key); key[0] >= 0)
      renumbered[key] = bulge;
  }
  listed_ = std::move(renumbered);
}

void Bulges::transform(const std::function<void(Coordinates &)> &change) {
  for (auto &entry : listed_)
    change(entry.second);
}

} // namespace multirate::internal
