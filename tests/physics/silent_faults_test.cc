// Inputs that invite a wrong answer. Each gives the right one, or a message.
#include "support/mesh_writer.h"
#include "support/program.h"

#include <cmath>
#include <random>

using namespace support;

namespace {

Words geotherm() { return {"Boundary ymin/Temperature=340", "Boundary ymax/Temperature=280"}; }

/// A cylinder of tetrahedra, whose rings of nodes are twisted against each other.
fs::path round_sample(double width) {
  TestMesh mesh = unit_box(3, 4, true, 1);
  for (auto &[x, y, z] : mesh.nodes) {
    const double radius = 2 * std::max(std::abs(x - 0.5), std::abs(y - 0.5));
    const double angle = std::atan2(y - 0.5, x - 0.5) + 0.1 * z * z;
    x = width * radius * std::cos(angle);
    y = radius * std::sin(angle);
  }
  return new_file("round.msh", gmsh_2(mesh, false));
}

} // namespace

TEST(ReferenceTemperature, IsThatOfTheStartHoweverItIsFound) {
  for (const Words &start :
       {Words{"Initial values/Temperature=293"},
        Words{"Initial values/Temperature=280+y^2/20", "Material all/Thermal conductivity=0"},
        geotherm() + Words{"Initial values/From=equilibrium"},
        geotherm() + Words{"Initial values/From=rest", "Initial values/Temperature=280-1.5*y"},
        geotherm() + Words{"Model/Reference temperature=280-1.5*y"},
        Words{"Initial values/Temperature=293", "Boundary ymax/Heat transfer=5"}}) {
    const Output output = run(case_file("warm_ground"), start);
    EXPECT_NEAR(output.at("top.displacement_y", 1e9), 0, 1e-12) << start.back();
    EXPECT_NEAR(output.at("deep.effective_stress_xx", 1e9), 0, 1e-3) << start.back();
  }
}

// Without lateral strain, a_s θ / 3 is the vertical strain and −E a_s θ / 3 the lateral stress.
TEST(ReferenceTemperature, LeavesTheChangeToAct) {
  const Words warming{"Initial values/Temperature=293", "Material all/Heat source=0.02",
                      "Time/temperature/Steps per slab=4"};
  for (const std::string correction : {"full", "true", "false"}) {
    const Output output =
        run(case_file("warm_ground"), warming + dg(1, {"displacement", "pressure", "temperature"}) +
                                          Words{"Model/Sub-step correction=" + correction});
    EXPECT_NEAR(output.at("top.displacement_y", 1e9), 40 * 1e-5 * 10, 1e-8);
    EXPECT_NEAR(output.at("deep.effective_stress_xx", 1e9), -1e9 * 1e-5 * 10, 1);
  }
}

TEST(Buoyancy, WaterInLayersStaysStill) {
  TestMesh triangles = unit_box(2, 4, true, 3, 0.2);
  for (auto &x : triangles.nodes)
    x = {10 * x[0], 40 * (x[1] - 1), 0};
  for (const Words &mesh : {Words{}, mesh_file(new_file("a.msh", gmsh_2(triangles, false)))})
    for (const std::string density : {"1000-0.4*(temperature-280)", "1000-0.6*y"}) {
      const Output output =
          run(case_file("warm_ground"),
              mesh + goal("heat", "reaction", "temperature", "Over=ymax") +
                  Words{"Model/Gravity=0,-10", "Material all/Bulk density=2000",
                        "Material all/Fluid density=" + density,
                        "Material all/Fluid heat capacity=4.2e6", "Boundary ymin/Temperature=280",
                        "Boundary ymax/Temperature=340", "Initial values/From=rest",
                        "Initial values/Temperature=340+1.5*y"});
      EXPECT_NEAR(output["goals/heat"], 10 * 2 * 1.5, 1e-4) << density;
      EXPECT_NEAR(output.at("deep.darcy_flux_y", 1e9), 0, 1e-13) << density;
    }
}

// 60 K across resistances of 40 / 2 and 1 / 0.1 drive 2 W/m².
TEST(Reaction, CountsWhatAnExchangeSupplies) {
  const Words settings{"Time/End=1e18", "Boundary ymin/Temperature=340",
                       "Boundary ymax/Heat transfer=0.1", "Boundary ymax/Outer temperature=280"};
  const Output output =
      run(case_file("warm_ground"), settings + goal("top", "reaction", "temperature", "Over=ymax") +
                                        goal("all", "reaction", "temperature", "Over=boundary"));
  EXPECT_NEAR(output["goals/top"], -20, 1e-6);
  EXPECT_NEAR(output["goals/all"], 0, 1e-6);
  EXPECT_TRUE(warns(run(case_file("warm_ground"),
                        settings + goal("side", "reaction", "temperature", "Over=xmin")),
                    {"only on the rim", "xmin"}));
}

TEST(Biot, ABodyOfDryCellsIsElasticityAlone) {
  const fs::path file = new_file("dry.prm", "set Physics = biot\n");
  const Words block{"Mesh/Lower corner=0,0",
                    "Mesh/Upper corner=1,2",
                    "Mesh/Cells=2,2",
                    "Time/End=1",
                    "Time/Slabs=1",
                    "Material all/Young modulus=1e4",
                    "Material all/Poisson ratio=0",
                    "Material all/Biot coefficient=0",
                    "Boundary xmin, ymin/Normal displacement=0",
                    "Boundary ymax/Traction y=-100*t",
                    "Probe top/Point=0.5,2"};
  EXPECT_NEAR(run(file, block).at("top.displacement_y", 1), -0.02, 1e-14);
  const Output from_rest =
      run(file, block + Words{"Initial values/From=rest", "Model/Gravity=0,-10",
                              "Material all/Bulk density=2"});
  EXPECT_NEAR(from_rest.at("top.displacement_y", 1), -0.02, 1e-14);
  EXPECT_EQ(from_rest.probes.count("top.pressure"), 0U);
  EXPECT_TRUE(warns(run(file, block + Words{"Boundary ymax/Inflow=1"}), {"Inflow", "dry"}));
}

TEST(SlidingSupport, AFacetedCylinderDoesNotStopARotation) {
  const fs::path file = new_file("round.prm", "set Physics = biot\n");
  const auto sample = [&](double width) {
    run(file, {"Mesh/File=" + round_sample(width).string(), "Time/End=1", "Time/Slabs=1",
               "Material all/Young modulus=1e4", "Material all/Poisson ratio=0.3",
               "Material all/Permeability=1",
               "Boundary xmin, xmax, ymin, ymax, zmin/Normal displacement=0",
               "Boundary zmax/Pressure=0", "Boundary zmax/Traction z=-1"});
  };
  EXPECT_TRUE(refuses([&] { sample(1); }, {"rotate"}));
  EXPECT_NO_THROW(sample(1.2));
}

TEST(ThinLayers, AreJudgedByWhatTheFieldDoes) {
  const Words sudden{"Time/End=1e4", "Material all/Solid expansion=0"};
  EXPECT_EQ(run(case_file("warm_ground"), sudden + Words{"Boundary ymin/Temperature=0"}).warnings,
            Words());
  EXPECT_TRUE(
      warns(run(case_file("warm_ground"),
                sudden + Words{"Boundary xmin/Temperature=0", "Boundary ymax/Heat transfer=1e6",
                               "Boundary ymax/Outer temperature=if(x>5,9,0)"}),
            {"(7.5, 0)", "thinner than"}));
}

TEST(Rest, AConstantSurchargeMovesNothingAndSaysSo) {
  const Words rest{"Initial values/From=rest", "Boundary ymax/Traction y=-50"};
  EXPECT_TRUE(warns(run(case_file("lifts"), rest), {"Traction y", "if(t > 0"}));
  EXPECT_EQ(run(case_file("lifts"), rest + Words{"Boundary ymax/Pressure=t/100"}).warnings,
            Words());
}

TEST(Rest, MultigridGivesATinyChangeItsOwnDigits) {
  const Words deep = dg(0) + Words{"Mesh/Cells=64,64",
                                   "Time/pressure/Steps per slab=1",
                                   "Initial values/From=rest",
                                   "Boundary xmax/Displacement x=0",
                                   "Boundary ymax/Pressure=3e4",
                                   "Boundary ymax/Traction y=-7e4-if(x<5,0.1,0)*t/240",
                                   "Solver/Type=amg"};
  const double exact =
      run(case_file("lifts"), deep + Words{"Solver/Type=block"}).at("top.displacement_y", 240);
  EXPECT_NEAR(run(case_file("lifts"), deep).at("top.displacement_y", 240) / exact, 1, 1e-5);
}
