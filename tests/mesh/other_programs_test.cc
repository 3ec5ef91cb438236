// Mesh files as meshio, CalculiX and others save them, and formats that are not read.
#include "mesh/mesh_data.h"
#include "support/mesh_writer.h"
#include "support/program.h"

namespace other_programs_test {

using namespace multirate;
using namespace multirate::internal;
using namespace support;

const std::string strip = "*Node\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n";
const std::string cube = "*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n"
                         "5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n";
const std::string by_meshio = "*HEADING\nAbaqus DataFile Version 6.14\nwritten by meshio v5.0.0\n";

std::string two_cells(const std::string &type) {
  return strip + "*Element, type=" + type + ", elset=plate\n1,1,2,5,4\n2,2,3,6,5\n";
}

MeshData read(const std::string &bytes, const std::string &name = "mesh.inp") {
  return read_mesh(new_file(name, bytes));
}

/// The middles of the faces of the first group.
std::vector<Coordinates> middles(const MeshData &mesh) {
  std::vector<Coordinates> found;
  for (const FaceKey &face : mesh.face_groups.at(0).members)
    found.push_back(
        mean_of(mesh.vertices, {std::upper_bound(face.begin(), face.end(), -1), face.end()}));
  return found;
}

TEST(Meshio, AMeshThatItsTypeRevolvesSaysSo) {
  const Words settings = mesh_file(new_file("mesh.inp", by_meshio + two_cells("CAX4P")));
  const auto check = [&](const Words &more) {
    return execute(program(Words{"check", case_file("patch_2d")} + set(settings + more)));
  };
  const Finished by_type = check({});
  EXPECT_TRUE(holds(by_type.out, {"2D, axisymmetric", "12.566"}));
  EXPECT_TRUE(holds(by_type.err, {"Note", "CAX4P", "meshio", "Axisymmetric = false"}));
  const Finished confirmed = check({"Mesh/Axisymmetric=true"});
  EXPECT_TRUE(holds(confirmed.out, {"2D, axisymmetric"}));
  EXPECT_EQ(confirmed.err, "");
  const Output plane = run(case_file("patch_2d"), settings + Words{"Mesh/Axisymmetric=false"});
  EXPECT_NEAR(plane["regions/cells/all"], 2, 1e-13);
  EXPECT_EQ(plane.warnings, Words());
  EXPECT_FALSE(holds(content(plane.folder / "summary.json"), {"axisymmetric"}));
  EXPECT_TRUE(holds(content(run(case_file("patch_2d"), settings).folder / "summary.json"),
                    {"\"axisymmetric\": true"}));
}

TEST(Meshio, FacesDoNotMakeABodyAxisymmetricAndGmshsEntitiesAreNoSet) {
  const MeshData mesh = read(by_meshio + cube +
                             "*ELEMENT, TYPE=CAX4P\n1,5,6,7,8\n"
                             "*ELEMENT, TYPE=C3D8RH\n2,1,2,3,4,5,6,7,8\n*ELSET, ELSET=top\n1.0\n"
                             "*ELSET, ELSET=gmsh:bounding_entities\n2,-1,17\n");
  EXPECT_EQ(mesh.axisymmetry, "");
  EXPECT_EQ(mesh.notes, Words());
  EXPECT_TRUE(mesh.cell_groups.empty());
  EXPECT_EQ(middles(mesh), (std::vector<Coordinates>{{0.5, 0.5, 1}}));
}

TEST(MeshFormat, FollowsFromTheContent) {
  const TestMesh square = unit_box(2, 2, false, 1);
  for (const std::string &bytes :
       {gmsh_2(square, true), utf16(gmsh_4(square, false), true), utf16(abaqus(square), false),
        "Grid of a solid\n** " + std::string(100'000, '-') + "\n" + abaqus(square)})
    for (const char *name : {"a.msh", "a.inp", "a.txt", "a"})
      EXPECT_EQ(read(bytes, name).cells.size(), 4) << name;
}

TEST(MeshFormat, IsNamedIfItIsNotRead) {
  const std::map<std::string, std::string> names{
      {"(1 \"meshio 5.0.0\")\n(2 3)\n", "gmsh22"},
      {"# vtk DataFile Version 5.1\n", "VTK"},
      {R"(<?xml version="1.0"?><VTKFile type="UnstructuredGrid">)", "VTK"},
      {"\x89HDF\r\n", "HDF5"},
      {"$ a comment\n*KEYWORD\n*NODE\n1 0 0 0\n", "LS-DYNA"},
      {"$ a comment\nBEGIN BULK\nGRID    1\n", "Nastran"},
      {"/PREP7\n*SET,a,1\nNBLOCK,6,SOLID\n", "APDL"},
      {"    -1\r\n  2411\r\n", "universal"},
      {"/*\n * A square\n */\nPoint(1) = {0, 0, 0};\n", "geometry script"},
      {" \n", "empty"},
      {"1 2 3\n", "no Gmsh mesh"}};
  for (const auto &each : names)
    EXPECT_TRUE(refuses([&] { read(each.first, "a.msh"); }, {"a.msh", each.second}));
}

TEST(Calculix, TheEdgesOfAShellCountFromS3) {
  const auto surface = [](const std::string &type, const std::string &face) {
    return read(two_cells(type) + "*Surface, name=s\n1, " + face + "\n");
  };
  const std::vector<Coordinates> edges{{0.5, 0, 0}, {1, 0.5, 0}, {0.5, 1, 0}, {0, 0.5, 0}};
  for (int i = 0; i < 4; ++i)
    for (const MeshData &mesh :
         {surface("S4", "S" + std::to_string(i + 3)), surface("M3D4R", "S" + std::to_string(i + 3)),
          surface("S4R", "E" + std::to_string(i + 1)),
          surface("CPE4", "S" + std::to_string(i + 1))})
      EXPECT_EQ(middles(mesh), std::vector{edges[i]});
  EXPECT_TRUE(surface("S4", "S2").face_groups.empty());
  EXPECT_TRUE(holds(surface("S4", "S1").notes.at(0), {"two sides", "S3 to S6"}));
  EXPECT_TRUE(refuses([&] { surface("S4", "S7"); }, {"mesh.inp:11", "no face 's7'"}));
  EXPECT_EQ(middles(read(cube + "*Element, type=C3D8\n1,1,2,3,4,5,6,7,8\n"
                                "*Element, type=S4\n2,5,6,7,8\n*Surface, name=s\n2, S2\n")),
            (std::vector<Coordinates>{{0.5, 0.5, 1}}));
}

TEST(LeftOutElements, MayTakeSeveralLines) {
  const std::string far =
      "*Element, type=CINPE5R, elset=far\n7, 3, 6,\n2, 5, 4\n8, 3, 6,\n1, 5, 4,\n";
  for (const std::string &text : {far + two_cells("CPE4"), two_cells("CPE4") + far}) {
    const MeshData mesh = read(text + "*Elset, elset=some\n2, 7, 8\n");
    ASSERT_EQ(mesh.cell_groups.size(), 2);
    EXPECT_EQ(mesh.cell_groups[0].members, (std::vector{0, 1}));
    EXPECT_EQ(mesh.cell_groups[1].members, std::vector{1});
  }
}

TEST(ConvectiveElements, AreCells) {
  EXPECT_EQ(read(two_cells("DCC2D4D")).cells.size(), 2);
  EXPECT_EQ(read(two_cells("DCC2D4")).axisymmetry, "");
  EXPECT_TRUE(holds(read(two_cells("DCCAX4")).axisymmetry, {"DCCAX4"}));
  EXPECT_EQ(read(cube + "*Element, type=DCC3D8\n1,1,2,3,4,5,6,7,8\n").dimension, 3);
  EXPECT_EQ(read(strip + "*Element, type=DCC1D2\n1,1,2\n").dimension, 1);
}

TEST(Includes, AreSoughtInTheJobsFolderAndThenBesideTheirFile) {
  const fs::path job = new_file("job.inp", "*Include, input=parts/all.inp\n");
  const fs::path folder = job.parent_path();
  fs::create_directory(folder / "parts");
  overwrite(folder / "parts/cells.inp", two_cells("CPE4"));
  for (const std::string name : {"parts/cells.inp", "parts\\cells.inp", "cells.inp"}) {
    overwrite(folder / "parts/all.inp", "*Include, input=" + name + "\n");
    EXPECT_EQ(read_mesh(job).cells.size(), 2);
    EXPECT_EQ(read_mesh(job).notes, Words());
  }
  overwrite(folder / "cells.inp", strip + "*Element, type=CPE4\n1,1,2,5,4\n");
  EXPECT_EQ(read_mesh(job).cells.size(), 1);
  EXPECT_TRUE(holds(read_mesh(job).notes.at(0), {"all.inp:1", "job's folder", "parts/cells.inp"}));
}

// A tetrahedron whose first edge is the parabola y = -x (1 - x).
TEST(IncompleteCells, HaveNodesOnlyOnTheirEdges) {
  const std::vector<Coordinates> corners{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (const auto &[type, order] : std::map<int, int>{{137, 3}, {32, 4}, {33, 5}, {79, 6}}) {
    std::vector<Coordinates> nodes = corners;
    for (const std::string edge : {"01", "12", "20", "30", "32", "31"})
      for (int i = 1; i < order; ++i) {
        const double s = 1.0 * i / order;
        Coordinates &x = nodes.emplace_back();
        for (int d = 0; d < 3; ++d)
          x[d] = (1 - s) * corners[edge[0] - '0'][d] + s * corners[edge[1] - '0'][d];
        x[1] -= edge == "01" ? s * (1 - s) : 0;
      }
    std::ostringstream file;
    file.precision(17);
    file << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << nodes.size() << "\n";
    for (std::size_t i = 0; i < nodes.size(); ++i)
      file << i + 1 << " " << nodes[i][0] << " " << nodes[i][1] << " " << nodes[i][2] << "\n";
    file << "$EndNodes\n$Elements\n1\n1 " << type << " 0";
    for (std::size_t i = 0; i < nodes.size(); ++i)
      file << " " << i + 1;
    const MeshData mesh = read(file.str() + "\n$EndElements\n");
    EXPECT_NEAR(mesh.bulges.of({0, 1})[1], -0.25, 1e-13) << type;
    EXPECT_EQ(mesh.bulges.of({1, 3}), Coordinates{}) << type;
  }
}

} // namespace other_programs_test
