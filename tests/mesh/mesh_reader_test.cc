#include "base/text.h"
#include "mesh/mesh_data.h"
#include "support/mesh_writer.h"
#include "support/mutate.h"
#include "support/program.h"

#include <multirate/base/error.h>

using namespace multirate;
using namespace multirate::internal;
using namespace support;

namespace {

/// Each format with its extension.
std::vector<std::pair<std::string, std::string>> formats(const TestMesh &mesh) {
  return {{".msh", gmsh_2(mesh, false)},
          {".msh", gmsh_4(mesh, false)},
          {".inp", abaqus(mesh)},
          {".msh", gmsh_2(mesh, true)},
          {".msh", gmsh_4(mesh, true)}};
}

MeshData parse(const std::string &extension, const std::string &bytes) {
  return check_mesh(
      extension == ".msh" ? parse_gmsh(bytes, "mesh") : parse_abaqus(bytes, "mesh", {}), "mesh");
}

/// Nodes and elements in Gmsh's format 2.
std::string sketch(const Words &nodes, const Words &elements) {
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + std::to_string(nodes.size()) + "\n" +
         join(nodes, "\n") + "\n$EndNodes\n$Elements\n" + std::to_string(elements.size()) + "\n" +
         join(elements, "\n") + "\n$EndElements\n";
}

const Words six_nodes{"1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0", "5 2 0 0", "6 2 1 0"};

} // namespace

class EveryCellType : public testing::TestWithParam<std::pair<int, bool>> {};
INSTANTIATE_TEST_SUITE_P(Mesh, EveryCellType,
                         testing::Values(std::pair{1, false}, std::pair{2, false},
                                         std::pair{2, true}, std::pair{3, false},
                                         std::pair{3, true}));

TEST_P(EveryCellType, KeepsItsGroupsAndALinearSolutionInEveryFormat) {
  const auto [dimension, simplices] = GetParam();
  const fs::path file = case_file("patch_" + std::to_string(dimension) + "d");
  int refinements = 0;
  for (const auto &[extension, bytes] :
       formats(unit_box(dimension, 2, simplices, dimension, 0.2))) {
    const Output output =
        run(file, mesh_file(new_file("mesh" + extension, bytes)) +
                      Words{"Mesh/Refinements=" + std::to_string(refinements++ / 4),
                            "Solver/Balance tolerance=0"});
    EXPECT_LT(output["goals/error"], 1e-11);
    for (const char *region : {"cells/all", "cells/whole", "faces/middle", "faces/xmax"})
      EXPECT_NEAR(output[std::string("regions/") + region], 1, 1e-13) << region;
    EXPECT_NEAR(output["regions/cells/left"], 0.5, 1e-13);
    EXPECT_NEAR(output["regions/faces/boundary"], 2 * dimension, 1e-13);
  }
}

TEST_P(EveryCellType, CouplesAcrossAnInterfaceWhateverItsOrientation) {
  // Fields that are linear in space and time, and meet the interface conditions with ν = λ = 1.
  const auto [dimension, simplices] = GetParam();
  const std::string across = std::string("x + y + z").substr(0, 4 * dimension - 3);
  Words settings =
      mesh_file(new_file("mesh.msh", gmsh_4(unit_box(dimension, 4, simplices, 7, 0.15), true))) +
      Words{"Region fluid/Cells=x < 0.5", "Region solid/Cells=x > 0.5",
            "Constants=nu=1, lambda=1",   "Time/Slabs=1",
            "Material fluid/Source=0",    "Material solid/Source=0"};
  const std::string tangential = "(" + across + " - x)";
  for (const char *section :
       {"Initial values/", "Boundary xmin/", "Boundary boundary/", "Exact solution/"})
    for (const char *part : {"Fluid", "Solid"}) {
      settings.push_back(section + (part + (" displacement=(1 + t) * " + tangential)) + " + 3");
      settings.push_back(section + (part + (" velocity=" + tangential)));
    }
  EXPECT_LT(run(case_file("heat_wave_1d"), settings)["goals/true_error"], 1e-10);
}

TEST(Mesh, AnImportedBoxGivesTheResultOfTheBuiltInOne) {
  const Words cube{"Region footing/Faces=z > 0.99 && x < 0.5", "Time/End=1e3", "Time/Slabs=2",
                   "Model/Degree=2"};
  const double built_in =
      run(case_file("footing"), cube + Words{"Mesh/Lower corner=0,0,0", "Mesh/Upper corner=1,1,1",
                                             "Mesh/Cells=2,2,2"})["goals/J"];
  const fs::path file = new_file("mesh.msh", gmsh_2(unit_box(3, 2, false, 11), false));
  EXPECT_NEAR(run(case_file("footing"), cube + mesh_file(file))["goals/J"] / built_in, 1, 1e-11);
}

TEST(Mesh, InnerFacesAndPointsTakeConditions) {
  // What flows in on the middle line drains to the right: p = q (1 − x) / K there, and flat before.
  const Output output = run(
      case_file("terzaghi"),
      mesh_file(new_file("mesh.msh", gmsh_4(unit_box(2, 4, true, 1), false))) +
          Words{"Boundary origin/Displacement y=0", "Boundary middle/Inflow=3", "Time/End=100",
                "Probe base/Point=0,0", "Probe below_top/Point=0.75,0.3", "Probe top/Point=1,1"});
  EXPECT_NEAR(output.at("base.pressure", 100), 1, 1e-9);
  EXPECT_NEAR(output.at("below_top.pressure", 100), 0.5, 1e-9);
  EXPECT_EQ(output.at("base.displacement_y", 100), 0);
}

TEST(MeshReader, TextMayComeInAnyEncoding) {
  const auto all = formats(unit_box(2, 2, true, 2, 0.1));
  for (int i = 0; i < 3; ++i) {
    const auto &[extension, text] = all[i];
    std::string upper = text;
    std::transform(text.begin(), text.end(), upper.begin(), [](char c) { return std::toupper(c); });
    for (const std::string &variant :
         {"\xEF\xBB\xBF" + text, utf16(text, true), utf16(text, false), upper,
          replaced(text, "\n", "\r\n\r\n"), replaced(text, " ", " \t")}) {
      EXPECT_EQ(parse(extension, variant).vertices, parse(extension, text).vertices);
      EXPECT_EQ(parse(extension, variant).face_groups.size(), 5);
    }
  }
}

TEST(MeshReader, KeepsStraightCellsOfHigherOrderStraightAndNumbersUnnamedGroups) {
  const MeshData mesh =
      parse(".msh", sketch({"1 0 0 0", "2 2 0 0", "3 0 2 0", "4 1 0 0", "5 1 1 0", "6 0 1 0"},
                           {"1 9 2 7 1 1 2 3 4 5 6"}));
  EXPECT_EQ(mesh.vertices.size(), 3);
  EXPECT_EQ(mesh.cell_groups.at(0).name, "7");
  EXPECT_TRUE(mesh.bulges.empty());
}

TEST(MeshReader, ReadsAbaqusSurfacesAndGeneratedSets) {
  const MeshData mesh =
      parse(".inp",
            "*NODE\n1,0.,0.\n2,1.,0.\n3,1.,1.\n4,0.,1.\n5,2.D0,0.\n6,2.,1.\n*ELEMENT,\nTYPE=CPE4P\n"
            "1,1,2,3,4\n2,2,5,\n6,3\n*Elset, elset=_s, internal, generate\n1, 2, 1\n"
            "*Surface, type=ELEMENT, name=\"the top\"\n_s, S3\n");
  EXPECT_TRUE(mesh.cell_groups.empty());
  EXPECT_EQ(mesh.face_groups.at(0).name, "the top");
  EXPECT_EQ(mesh.face_groups.at(0).members, (std::vector{face_key({2, 3}), face_key({2, 5})}));
}

TEST(MeshReader, RefusesWithTheCause) {
  const std::map<std::string, std::string> causes{

      {sketch(six_nodes, {"8 2 0 1 2 5"}), "element 8 at"},
      {sketch(six_nodes, {"1 3 0 1 2 4 3"}), "degenerate"},
      {sketch(six_nodes, {"1 2 0 1 2 3", "2 2 0 1 2 4"}), "overlaps"},
      {sketch(six_nodes, {"1 2 0 1 2 9"}), ":15: node 9"},
      {sketch({"1 0 0 0", "2 1 0 0", "3 0 1 1"}, {"1 2 0 1 2 3"}), "z varies"},
      {sketch(six_nodes, {}), "no cells"},
      {replaced(sketch(six_nodes, {}), "\n6\n", "\n999999999999\n"), "truncated"},
      {replaced(sketch(six_nodes, {}), "2.2", "4.0"), "4.1 or 2.2"},
      {"Point(1) = {0, 0, 0};", "no Gmsh mesh"}};
  for (const auto &cause : causes)
    EXPECT_TRUE(refuses([&] { parse(".msh", cause.first); }, {"mesh", cause.second}));
}

TEST(MeshReader, RefusesEveryTruncation) {
  for (const auto &format : formats(unit_box(2, 2, false, 3)))
    for (std::size_t size = 0; size + 2 < format.second.size(); size += 7) {
      const std::string start = format.second.substr(0, size);
      if (start.find("*End Part") == std::string::npos) { // a whole part is a mesh
        EXPECT_TRUE(refuses([&] { parse(format.first, start); }, {"mesh"})) << size;
      }
    }
}

TEST(MeshReader, DamagedFilesAreRefusedOrGiveSoundMeshes) {
  std::mt19937 random(6);
  for (const auto &[extension, bytes] : formats(unit_box(3, 2, false, 4)))
    for (int i = 0; i < 300; ++i)
      try {
        const MeshData mesh = parse(extension, mutate(bytes, random));
        for (const Element &cell : mesh.cells)
          EXPECT_LT(*std::max_element(cell.corners.begin(), cell.corners.end()),
                    mesh.vertices.size());
      } catch (const InputError &error) {
        EXPECT_TRUE(holds(error.what(), {"mesh"}));
      }
}
