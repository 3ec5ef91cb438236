// The triangles that the quadrilaterals of a mixed mesh are cut into.
#include "base/text.h"
#include "mesh/mesh_data.h"
#include "support/mesh_writer.h"
#include "support/program.h"

#include <cmath>

namespace diagonals_test {

using namespace multirate;
using namespace multirate::internal;
using namespace support;

/// 6 × 6 squares and one triangle, turned, scaled and moved, and written with so many digits.
fs::path squares(double angle, double size, double shift, int digits = 17) {
  std::string text = "*Node\n";
  for (int node = 0; node < 50; ++node) {
    const int row = node / 7;
    const double x = size * (node % 7);
    const double y = size * row;
    text += join({std::to_string(node + 1),
                  to_text(shift + x * std::cos(angle) - y * std::sin(angle), digits),
                  to_text(shift + x * std::sin(angle) + y * std::cos(angle), digits)}) +
            "\n";
  }
  text += "*Element, type=CPE3\n100, 43, 44, 50\n*Element, type=CPE4\n";
  for (int cell = 0; cell < 36; ++cell) {
    const int first = 1 + cell % 6 + 7 * (cell / 6);
    for (const int node : {cell + 1, first, first + 1, first + 8})
      text += std::to_string(node) + ",";
    text += std::to_string(first + 7) + "\n";
  }
  return new_file("squares.inp", text);
}

std::vector<std::vector<int>> triangles(const MeshData &mesh) {
  std::vector<std::vector<int>> corners;
  corners.reserve(mesh.cells.size());
  for (const Element &cell : mesh.cells)
    corners.push_back(cell.corners);
  return corners;
}

TEST(Diagonals, DependNeitherOnUnitsNorOnTheOriginNorOnDigits) {
  const auto exact = triangles(read_mesh(squares(0, 1, 0)));
  for (const double angle : {0.0, 0.3})
    for (const fs::path &file : {squares(angle, 0.1, 0), squares(angle, 1e-3, 0.7),
                                 squares(angle, 0.3, 5e6), squares(angle, 304.8, 1e4, 7)})
      EXPECT_EQ(triangles(read_mesh(file)), exact);
}

TEST(Diagonals, TheShorterOneCutsARhombusAndTheInnerOneADart) {
  for (const char *third : {"3, 1.1, 1\n4, 0.1, 1", "3, 1, 1\n4, 0.7, 0.3"}) {
    const MeshData mesh = read_mesh(
        new_file("mesh.inp",
                 "*Node\n1, 0, 0\n2, 1, 0\n" + std::string(third) +
                     "\n5, 0, -1\n*Element, type=CPE4\n1,1,2,3,4\n*Element, type=CPE3\n2,1,5,2\n"));
    EXPECT_EQ(mesh.vertices[mesh.cells[0].corners[0]], (Coordinates{1, 0, 0}));
  }
}

TEST(Diagonals, WhatRelease11StoredKeepsItsTriangles) {
  const Words settings = mesh_file(squares(0.3, 0.1, 0)) + Words{"Material all/Fluid source=9"};
  const Words as_before = settings + Words{"Mesh/Diagonals=by round-off"};
  const Output now = run(case_file("patch_2d"), settings);
  const Output before = run(case_file("patch_2d"), as_before);
  EXPECT_GT(std::abs(now["goals/error"] / before["goals/error"] - 1), 1e-6);
  EXPECT_EQ(run(now.folder / "parameters.prm")["goals/error"], now["goals/error"]);

  const Output repeated =
      run(new_file("parameters.prm", replaced(content(before.folder / "parameters.prm"),
                                              "set Diagonals = by round-off", "")));
  EXPECT_EQ(repeated["goals/error"], before["goals/error"]);
  EXPECT_TRUE(warns(repeated, {"release 1.1", "Diagonals = by number"}));

  const auto prolong = [&](const Output &stored, const Words &more) {
    return execute(
        program(Words{"run", case_file("patch_2d"), "--resume", "--output", stored.folder} +
                set(settings + more + Words{"Time/End=2", "Time/Slabs=4"})));
  };
  EXPECT_TRUE(holds(prolong(before, {"Mesh/Diagonals=by number"}).err, {"another problem"}));
  for (const auto &[stored, given] : {std::pair{before, as_before}, {now, settings}}) {
    EXPECT_TRUE(holds(prolong(stored, {}).out, {"Resuming after slab 2"}));
    EXPECT_NEAR(
        Output(stored.folder)["goals/error"],
        run(case_file("patch_2d"), given + Words{"Time/End=2", "Time/Slabs=4"})["goals/error"],
        1e-10);
  }
}

} // namespace diagonals_test
