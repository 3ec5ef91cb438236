// Which nodes of a field a set of the file's nodes holds, and which group a name means.
#include "support/mesh_writer.h"
#include "support/program.h"

using namespace support;

namespace {

/// Two unit squares, one above the other. The nodes from 7 on lie in the middles of edges.
const std::string column_nodes = "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,1,2\n6,0,2\n"
                                 "7,.5,0\n8,1,.5\n9,.5,1\n10,0,.5\n11,1,1.5\n12,.5,2\n13,0,1.5\n";
const std::string linear_column = column_nodes + "*Element,type=CPE4\n1,1,2,3,4\n2,4,3,5,6\n";
const std::string quadratic_column =
    column_nodes + "*Element,type=CPE8\n1,1,2,3,4,7,8,9,10\n2,4,3,5,6,9,11,12,13\n";
const std::string cube = "*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n"
                         "8,0,1,1\n*Element,type=C3D8\n1,1,2,3,4,5,6,7,8\n";

/// A heavy body that hangs on the group `held`.
Output hang(const std::string &mesh, const Words &settings = {}) {
  return run(case_file("hanging"),
             Words{"Mesh/File=" + new_file("body.inp", mesh).string()} + settings);
}

bool stays(const std::string &mesh, const std::string &point, const Words &settings = {}) {
  const double sag =
      hang(mesh, settings + Words{"Probe p/Point=" + point}).at("p.displacement_y", 1);
  return std::abs(sag) < 1e-12;
}

} // namespace

TEST(NodeSets, HoldTheInsideOfAColumnThatIsOneCellWide) {
  for (const std::string &mesh :
       {linear_column + "*Elset,elset=low\n1\n*Nset,nset=held,elset=low\n",
        quadratic_column + "*Nset,nset=held\n1,2,3,4,7,8,9,10\n"}) {
    EXPECT_TRUE(stays(mesh, "0.5,0.5"));
    EXPECT_TRUE(stays(mesh, "0.5,1"));
    EXPECT_FALSE(stays(mesh, "0.5,1.5"));
  }
  EXPECT_FALSE(stays(quadratic_column + "*Nset,nset=held\n1,2,3,4,7,8,10\n", "0.5,1"));
}

TEST(NodeSets, OnBothFacesOfAThinLayerLeaveItsInsideFree) {
  const std::string sides = quadratic_column + "*Nset,nset=held\n1,2,3,4,5,6,8,10,11,13\n";
  EXPECT_FALSE(stays(sides, "0.5,1"));
  EXPECT_NEAR(hang(sides)["regions/faces/held"], 4, 1e-12);
  const std::string corners = linear_column + "*Nset,nset=held\n1,2,3,4,5,6\n";
  EXPECT_FALSE(stays(corners, "0.5,1"));
  EXPECT_TRUE(warns(hang(corners), {"all corners", "elset="}));
}

TEST(NodeSets, DoNotCrossTheCornerBetweenAWallAndTheBase) {
  const std::string mesh =
      "*Node\n1,0,0\n2,1,0\n3,1,1\n4,2,0\n5,.5,0\n6,1,.5\n7,.5,.5\n8,1.5,0\n9,1.5,.5\n"
      "*Element,type=CPE6\n1,1,2,3,5,6,7\n2,2,4,3,8,9,6\n*Nset,nset=held\n1,2,3,4,5,6,8\n";
  EXPECT_TRUE(stays(mesh, "1,0.5"));
  EXPECT_FALSE(stays(mesh, "0.5,0.5"));
}

TEST(NodeSets, OfElementsHoldThemWhenCutOrBesideASurfaceOfTheirName) {
  const std::string held = "*Elset,elset=low\n1\n*Nset,nset=held,elset=low\n";
  const std::string mixed =
      replaced(linear_column, "2,4,3,5,6\n", "*Element,type=CPE3\n2,4,3,5\n3,4,5,6\n");
  for (const std::string &mesh :
       {mixed + held, linear_column + held + "*Surface,name=held\n1,S1\n1,S2\n1,S4\n"})
    EXPECT_TRUE(stays(mesh, "0.7,0.3", {"Mesh/Refinements=2"}));
}

TEST(NodeSets, CarryASlidingSupportAsAWholeOrRefuseIt) {
  const std::string mesh =
      linear_column + "*Nset,nset=held\n1,2\n*Surface,name=wall\n1,S2\n*Nset,nset=wall\n2,3,5\n";
  const Words settings{"Boundary wall/Normal displacement=0.1", "Probe p/Point=1,2"};
  EXPECT_NEAR(hang(mesh, settings).at("p.displacement_x", 1), 0.1, 1e-12);
  EXPECT_TRUE(refuses(
      [&] {
        hang(quadratic_column + "*Nset,nset=held\n1,2,7\n*Nset,nset=wall\n3,5,11,10\n", settings);
      },
      {"outward normal"}));
}

TEST(NodeSets, HoldALoneMiddleNode) {
  const std::string mesh = quadratic_column + "*Nset,nset=held\n1,2,7,12\n";
  EXPECT_TRUE(stays(mesh, "0.5,2"));
  EXPECT_FALSE(stays(mesh, "0,2"));
}

TEST(NodeSets, HoldALineInSpaceAfterRefinement) {
  const std::string mesh = cube + "*Nset,nset=held\n1,2,3,4,5\n";
  const Words settings{"Mesh/Refinements=1", "Boundary held/Displacement z=0"};
  EXPECT_TRUE(stays(mesh, "0,0,0.3", settings));
  EXPECT_FALSE(stays(mesh, "1,0,0.3", settings));
}

TEST(NodeSets, ASetTakesAnotherAsItIsSoFar) {
  const std::string mesh =
      linear_column + "*Nset,nset=ends\n1,2\n*Nset,nset=held\nends\n*Nset,nset=ends\n5,6\n";
  const Output output = hang(mesh);
  EXPECT_NEAR(output["regions/faces/held"], 1, 1e-12);
  EXPECT_NEAR(output["regions/faces/ends"], 2, 1e-12);
}

TEST(GroupNames, ASurfaceOfNodesStaysApartFromTheSet) {
  const Output output =
      hang(linear_column + "*Nset,nset=held\n1,2\n*Surface,name=held,type=node\n2\n3\n5\n");
  EXPECT_NEAR(output["regions/faces/held (nodes)"], 1, 1e-12);
  EXPECT_NEAR(output["regions/faces/held (surface)"], 2, 1e-12);
}

TEST(GroupNames, AGroupThatResemblesTheWholeBoundaryGetsAWarning) {
  const std::string mesh = linear_column + "*Nset,nset=held\n1,2\n*Nset,nset=BOUNDARY\n5,6\n";
  EXPECT_TRUE(
      warns(hang(mesh, {"Boundary boundary/Pressure=0"}), {"whole boundary", "'BOUNDARY'"}));
  EXPECT_EQ(hang(mesh, {"Boundary BOUNDARY/Traction y=0"}).warnings, Words());
}

TEST(GroupNames, APointIsNotLostToFacesOfItsName) {
  TestMesh mesh = unit_box(2, 2, false, 1);
  for (TestMesh::Group &group : mesh.groups)
    if (group.name == "origin" || group.name == "ymax")
      group.name = "held";
  const Output output =
      run(case_file("hanging"), {"Mesh/File=" + new_file("box.msh", gmsh_4(mesh, false)).string()});
  EXPECT_EQ(output["regions/points/held (points)"], 1);
  EXPECT_TRUE(warns(output, {"'held (points)'"}));
}

TEST(FreeSurfaces, LoseTheFacesThatMergingCloses) {
  const std::string mesh = "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,0,1\n6,1,1\n7,1,2\n8,0,2\n*"
                           "Element,type=CPE4,elset=body\n"
                           "1,1,2,3,4\n2,5,6,7,8\n*Nset,nset=held\n1,2\n*Surface,name=skin\nbody\n";
  EXPECT_NEAR(hang(mesh, {"Mesh/Merge nodes=true"})["regions/faces/skin"], 6, 1e-12);
}

TEST(AbaqusSlips, AreNamedWithTheirRemedy) {
  const std::string held = "*Nset,nset=held\n1,2\n";
  EXPECT_TRUE(warns(hang(replaced(linear_column, "\n2,4,3", "\n*Elment,type=CPE4\n2,4,3") + held),
                    {"*Elment", "Did you mean *Element"}));
  EXPECT_TRUE(refuses([&] { hang(linear_column + "*Node\n3,7,7\n" + held); },
                      {"body.inp:18", "node 3", "twice"}));
  EXPECT_NEAR(hang(linear_column + "*Element,type=B21,elset=held\n3,1,2,6\n")["regions/faces/held"],
              1, 1e-12); // the third node only orients the beam
}
