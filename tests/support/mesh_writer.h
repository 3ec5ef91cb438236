// Small meshes of the unit box, written as other programs write them.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace support {

struct TestMesh {
  struct Element {
    int dimension;
    std::vector<int> nodes;  ///< From 0.
    std::vector<int> groups; ///< From 1.
  };
  struct Group {
    int dimension;
    std::string name;
  };

  std::vector<std::array<double, 3>> nodes;
  std::vector<Element> elements;
  std::vector<Group> groups;
};

/// With `n` cells per axis, or the simplices that they split into. Its groups are the sides `xmin`
/// ... `zmax`, the cells `left` (x < 1/2) and `whole`, the inner faces `middle` (x = 1/2), and the
/// point `origin`. `distortion` moves the inner nodes. `seed` shuffles the nodes and the cells, and
/// turns or mirrors each cell.
TestMesh unit_box(int dimension, int n, bool simplices, unsigned seed, double distortion = 0);

std::string gmsh_2(const TestMesh &mesh, bool binary);
std::string gmsh_4(const TestMesh &mesh, bool binary);
/// Groups of faces become sets of nodes.
std::string abaqus(const TestMesh &mesh);

std::string utf16(const std::string &ascii, bool little_endian);
std::string replaced(std::string text, const std::string &from, const std::string &to);

} // namespace support
