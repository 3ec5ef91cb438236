// Thin layers that follow a rough ground, so that their cells are warped far beyond their
// thickness.
#include "algebra/coordinates.h"
#include "mesh/mesh_data.h"
#include "support/program.h"

#include <numeric>
#include <random>

namespace thin_layers_test {

using namespace multirate;
using namespace multirate::internal;
using namespace support;

constexpr int n = 4, n_layers = 3;
constexpr double thickness = 0.01;

/// Adds n × n × n_layers cells with nodes of their own in a random order, from a height on.
void add_layers(MeshFile &file, double base, bool with_prisms = false) {
  std::vector<int> numbers(std::size_t{n + 1} * (n + 1) * (n_layers + 1));
  std::iota(numbers.begin(), numbers.end(), file.vertices.size());
  std::shuffle(numbers.begin(), numbers.end(), std::mt19937(2));
  file.vertices.resize(file.vertices.size() + numbers.size());
  const auto node = [&](int i, int j, int k) {
    const int number = numbers[i + (n + 1) * (j + (n + 1) * k)];
    file.vertices[number] = {i + 0.2 * std::sin(3 * j), 1.0 * j,
                             base + k * thickness + 0.5 * std::sin(2 * i) * std::cos(3 * j)};
    return number;
  };
  for (int cell = 0; cell < n * n * n_layers; ++cell) {
    const int i = cell % n;
    const int j = cell / n % n;
    std::vector<int> c;
    for (const int k : {cell / (n * n), cell / (n * n) + 1})
      c.insert(c.end(),
               {node(i, j, k), node(i + 1, j, k), node(i + 1, j + 1, k), node(i, j + 1, k)});
    if (with_prisms && i == j) {
      file.elements.push_back({3, {c[0], c[1], c[2], c[4], c[5], c[6]}, cell + 1});
      c = {c[0], c[2], c[3], c[4], c[6], c[7]};
    }
    file.elements.push_back({3, c, cell + 1});
  }
}

/// Those of two stacks of layers.
Words warnings(double gap) {
  MeshFile file;
  add_layers(file, 0);
  add_layers(file, n_layers * thickness + gap);
  return check_mesh(file, "mesh").warnings;
}

TEST(WarpedLayers, GetAWarningOnlyIfTheyDoTouchOrOverlap) {
  EXPECT_EQ(warnings(100), Words());
  EXPECT_EQ(warnings(0.1 * thickness), Words());
  EXPECT_TRUE(holds(warnings(0).at(0), {"touch", "(32 faces"}));
  EXPECT_TRUE(holds(warnings(-0.5 * thickness).at(0), {"overlap"}));
}

TEST(WarpedLayers, BearBeingCutAmongPrisms) {
  MeshFile file;
  add_layers(file, 0, true);
  const MeshData mesh = check_mesh(file, "mesh");
  double volume = 0;
  for (const Element &cell : mesh.cells) {
    const auto edge = [&](int k) {
      return mesh.vertices[cell.corners[k]] - mesh.vertices[cell.corners[0]];
    };
    volume += inner(edge(1), cross(edge(2), edge(3))) / 6;
  }
  EXPECT_NEAR(volume, n * n * n_layers * thickness, 1e-12);
  EXPECT_EQ(mesh.warnings, Words());
}

TEST(Joints, AWarningNamesTheInstances) {
  const MeshData mesh = read_mesh(
      new_file("two.inp",
               "*Part, name=P\n*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*Element, type=CPE4\n1,1,2,3,4\n"
               "*End Part\n*Instance, name=a, part=P\n*End Instance\n"
               "*Instance, name=b, part=P\n1,0,0\n*End Instance\n"));
  EXPECT_TRUE(holds(mesh.warnings.at(0), {"1 of 'a' and 1 of 'b'"}));
}

} // namespace thin_layers_test
