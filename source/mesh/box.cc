// The built-in box.
#include "mesh/mesh_data.h"

#include "base/communicator.h"
#include "base/text.h"
#include "mesh/tolerances.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

/// A narrower cell, as a share of its distance from the origin, has hardly any digits left.
constexpr double narrowest_cell = 1e-12;

void check_box(const Coordinates &lower, const Coordinates &upper, const std::vector<int> &cells) {
  for (std::size_t d = 0; d < cells.size(); ++d) {
    const double size = std::max(std::abs(lower[d]), std::abs(upper[d]));
    const double least = narrowest_cell * size + tolerances::least_length;
    if (cells[d] < 1 || !((upper[d] - lower[d]) / cells[d] > least) ||
        size > tolerances::greatest_length)
      throw InputError(std::string("the box has no usable extent along ") + "xyz"[d] +
                       ". The upper corner must lie above the lower one, with a cell between.");
  }
  check_size(std::accumulate(cells.begin(), cells.end(), 1.0, std::multiplies<>()),
             static_cast<int>(cells.size()), 0, Communicator::world().size());
}

/// The position of item `index` in a lattice with `n` items per axis.
std::array<int, 3> unravel(int index, const std::array<int, 3> &n) {
  return {index % n[0], index / n[0] % n[1], index / n[0] / n[1]};
}

} // namespace

MeshData make_box(const Coordinates &lower, const Coordinates &upper, std::vector<int> cells) {
  check_box(lower, upper, cells);
  // Every rank holds the coarse mesh, so leave as much as possible to refinement.
  int refinements = 0;
  for (; std::all_of(cells.begin(), cells.end(), [](int n) { return n % 2 == 0; }); ++refinements)
    for (int &n : cells)
      n /= 2;
  std::vector<std::vector<double>> axes(cells.size());
  for (std::size_t d = 0; d < cells.size(); ++d)
    for (int i = 0; i <= cells[d]; ++i)
      axes[d].push_back(i == cells[d] ? upper[d] : lower[d] + (upper[d] - lower[d]) * i / cells[d]);
  MeshData box = make_box(axes);
  box.refinements = refinements;
  return box;
}

/// A cell's length rises linearly with its distance from the focus, so the lengths grow
/// geometrically.
std::vector<double> graded_axis(double lower, double upper, int n_cells, double ratio,
                                double focus) {
  constexpr double steepest = 1e6;
  if (!(ratio >= 1 && ratio <= steepest) || focus < lower || focus > upper)
    throw InputError("the ratios must be from 1 to " + to_text(steepest) +
                     ", and the 'Focus', where the cells are shortest, must lie in the box.");
  const double slope = (ratio - 1) / std::max(focus - lower, upper - focus);
  const auto count = [&](double x) {
    return slope == 0 ? x - focus
                      : std::copysign(std::log1p(slope * std::abs(x - focus)), x - focus);
  };
  std::vector<double> nodes{lower};
  for (int i = 1; i < n_cells; ++i) {
    const double s = count(lower) + (count(upper) - count(lower)) * i / n_cells;
    nodes.push_back(focus + (slope == 0 ? s : std::copysign(std::expm1(std::abs(s)) / slope, s)));
  }
  nodes.push_back(upper);
  return nodes;
}

std::vector<double> through_planes(const std::vector<double> &nodes, std::vector<double> planes) {
  std::sort(planes.begin(), planes.end());
  if (!planes.empty() && (planes.front() < nodes.front() || planes.back() > nodes.back()))
    throw InputError("a plane lies outside the box. Remove it.");
  planes.insert(planes.begin(), nodes.front());
  planes.push_back(nodes.back());
  const auto are_one = [&](double a, double b) {
    return b - a <= 1e-10 * (nodes.back() - nodes.front());
  };
  planes.erase(std::unique(planes.begin(), planes.end(), are_one), planes.end());
  planes.back() = nodes.back();
  if (planes.size() > nodes.size())
    throw InputError("there are more layers between these planes than cells. Raise 'Cells'.");
  std::vector<double> result{nodes.front()};
  for (std::size_t k = 1; k < planes.size(); ++k) {
    const std::size_t from = result.size() - 1;
    const auto nearest = std::min_element(nodes.begin(), nodes.end(), [&](double a, double b) {
      return std::abs(a - planes[k]) < std::abs(b - planes[k]);
    });
    const std::size_t to = std::clamp<std::size_t>(nearest - nodes.begin(), from + 1,
                                                   nodes.size() - planes.size() + k);
    for (std::size_t i = from + 1; i < to; ++i)
      result.push_back(planes[k - 1] + (planes[k] - planes[k - 1]) * (nodes[i] - nodes[from]) /
                                           (nodes[to] - nodes[from]));
    result.push_back(planes[k]);
  }
  return result;
}

MeshData make_box(const std::vector<std::vector<double>> &axes) {
  MeshData box;
  const int dim = box.dimension = static_cast<int>(axes.size());
  std::array<int, 3> n{1, 1, 1};
  std::array<int, 3> points{1, 1, 1};
  for (int d = 0; d < dim; ++d) {
    points[d] = static_cast<int>(axes[d].size());
    n[d] = points[d] - 1;
    for (const char *side : {"min", "max"})
      box.face_groups.push_back({"xyz"[d] + std::string(side), {}});
  }
  box.vertices.resize(std::size_t{1} * points[0] * points[1] * points[2]);
  for (std::size_t v = 0; v < box.vertices.size(); ++v)
    for (int d = 0; d < dim; ++d)
      box.vertices[v][d] = axes[d][unravel(static_cast<int>(v), points)[d]];

  for (int c = 0; c < n[0] * n[1] * n[2]; ++c) {
    const auto at = unravel(c, n);
    Element cell{dim, {}, c + 1};
    for (int corner = 0; corner < 1 << dim; ++corner) {
      const int y = corner >> 1 & 1;
      const int x = (corner & 1) ^ y; // counter-clockwise
      cell.corners.push_back(at[0] + x +
                             points[0] * (at[1] + y + points[1] * (at[2] + corner / 4)));
    }
    const auto outer = [&](int d) { return d < dim && (at[d] == 0 || at[d] + 1 == n[d]); };
    for (const auto &face :
         outer(0) || outer(1) || outer(2) ? faces_of(cell) : std::vector<std::vector<int>>())
      for (int side = 0; side < 2 * dim; ++side)
        if (std::all_of(face.begin(), face.end(), [&](int v) {
              return unravel(v, points)[side / 2] == side % 2 * n[side / 2];
            }))
          box.face_groups[side].members.push_back(face_key(face));
    box.cells.push_back(std::move(cell));
  }
  return box;
}

} // namespace multirate::internal
