// Bisection against geometry: it fills the same body, face to face, with cells of a few shapes.
#include "algebra/coordinates.h"
#include "mesh/mesh_data.h"
#include "mesh/refinement/bisection.h"
#include "support/mesh_writer.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace bisection_test {

using namespace multirate;
using namespace multirate::internal;

Bisection of_unit_box(int dimension, double distortion, const std::string &tree = "") {
  const support::TestMesh mesh = support::unit_box(dimension, 2, true, 5, distortion);
  std::vector<std::vector<int>> cells;
  for (const auto &element : mesh.elements)
    if (element.dimension == dimension)
      cells.push_back(element.nodes);
  return {mesh.nodes, cells, tree};
}

/// With its sign.
double volume(const Bisection &mesh, int cell) {
  const std::vector<int> &c = mesh[cell].corners;
  const auto edge = [&](int i) { return mesh.vertices()[c[i]] - mesh.vertices()[c[0]]; };
  const Coordinates normal = cross(edge(1), edge(2));
  return c.size() == 3 ? normal[2] / 2 : inner(normal, edge(3)) / 6;
}

/// The squared edges over the longest, rounded: the same for similar cells.
std::multiset<long> shape_class(const Bisection &mesh, int cell) {
  std::multiset<double> squares;
  for (const int a : mesh[cell].corners)
    for (const int b : mesh[cell].corners)
      if (const Coordinates edge = mesh.vertices()[a] - mesh.vertices()[b]; a < b)
        squares.insert(inner(edge, edge));
  std::multiset<long> shape;
  for (const double square : squares)
    shape.insert(std::lround(1e6 * square / *squares.rbegin()));
  return shape;
}

double least_angle(const Bisection &mesh) {
  double least = M_PI;
  for (const int cell : mesh.leaves())
    for (int i = 0; i < 3; ++i) {
      const auto x = [&](int k) { return mesh.vertices()[mesh[cell].corners[(i + k) % 3]]; };
      least = std::min(least, std::atan2(length(cross(x(1) - x(0), x(2) - x(0))),
                                         inner(x(1) - x(0), x(2) - x(0))));
    }
  return least;
}

/// Cuts a few cells at random, and always the last one, which so gets very small.
void refine(Bisection &mesh, int rounds) {
  std::mt19937 random(1);
  for (int round = 0; round < rounds; ++round) {
    const std::vector<int> leaves = mesh.leaves();
    for (const int leaf : leaves)
      if (leaf == leaves.back() || random() % leaves.size() < 4)
        mesh.cut(leaf, 1 + round % 2);
    mesh.close();
  }
}

class Bisecting : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Dimension, Bisecting, testing::Values(2, 3));

TEST_P(Bisecting, LeavesEveryInnerFaceBetweenTwoCells) {
  const int dimension = GetParam();
  Bisection mesh = of_unit_box(dimension, 0.2);
  refine(mesh, 8);
  std::map<std::vector<int>, int> n_cells_at;
  for (const int leaf : mesh.leaves())
    for (std::vector<int> face : faces_of({dimension, mesh[leaf].corners})) {
      std::sort(face.begin(), face.end());
      ++n_cells_at[face];
    }
  EXPECT_GT(n_cells_at.size(), 200);
  for (const auto &[face, n_cells] : n_cells_at) {
    const Coordinates x = mean_of(mesh.vertices(), face);
    const bool is_outer = std::any_of(x.begin(), x.begin() + dimension,
                                      [](double s) { return s < 1e-12 || s > 1 - 1e-12; });
    EXPECT_EQ(n_cells, is_outer ? 1 : 2);
  }
}

TEST_P(Bisecting, KeepsTheVolumeAndOrientationOfEachGivenCell) {
  Bisection mesh = of_unit_box(GetParam(), 0.2);
  refine(mesh, 8);
  std::map<int, double> shares;
  double total = 0;
  for (const int leaf : mesh.leaves()) {
    const double share = volume(mesh, leaf) / volume(mesh, mesh[leaf].root);
    EXPECT_GT(share, 0);
    shares[mesh[leaf].root] += share;
    total += std::abs(volume(mesh, leaf));
  }
  EXPECT_NEAR(total, 1, 1e-13);
  for (const auto &[root, share] : shares)
    EXPECT_NEAR(share, 1, 1e-13) << root;
}

// Half a square is cut into two of its like, and a sixth of a cube is after three cuts.
TEST_P(Bisecting, GivesThePartsOfACubeOneShapePerDimensionAtMost) {
  Bisection mesh = of_unit_box(GetParam(), 0);
  refine(mesh, 10);
  std::set<std::multiset<long>> shapes;
  for (const int leaf : mesh.leaves())
    shapes.insert(shape_class(mesh, leaf));
  EXPECT_EQ(shapes.size(), GetParam() == 2 ? 1 : 3);
}

TEST_P(Bisecting, IsRepeatedByItsTree) {
  Bisection mesh = of_unit_box(GetParam(), 0.2);
  refine(mesh, 5);
  const auto centres = [](const Bisection &of) {
    std::vector<Coordinates> found;
    for (const int leaf : of.leaves())
      found.push_back(mean_of(of.vertices(), of[leaf].corners));
    return found;
  };
  EXPECT_EQ(centres(of_unit_box(GetParam(), 0.2, mesh.tree())), centres(mesh));
}

// The bound of Rosenberg and Stenger.
TEST(Bisection, KeepsHalfOfTheLeastAngleOfAnyTriangles) {
  Bisection mesh = of_unit_box(2, 0.3);
  const double given = least_angle(mesh);
  refine(mesh, 16);
  EXPECT_GE(least_angle(mesh), given / 2);
}

} // namespace bisection_test
