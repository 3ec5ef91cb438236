#include "input/parameter_file.h"
#include "support/mesh_writer.h"
#include "support/program.h"

#include <algorithm>

using namespace support;

TEST(Input, AFileTypedAnywhereGivesTheSameResult) {
  const std::string text = content(case_file("terzaghi"));
  const double expected = run(case_file("terzaghi")).at("base.pressure", 1);
  std::string upper = text;
  std::transform(text.begin(), text.end(), upper.begin(), [](char c) { return std::toupper(c); });
  for (const std::string &variant :
       {"\xEF\xBB\xBF" + text, utf16(replaced(text, "\n", "\r\n"), true), utf16(text, false),
        "# Gr\xF6\xDF" + text, replaced(text, " ", " \t"), replaced(text, "\n", "\r\r"),
        replaced(upper, "BASE", "base"), replaced(replaced(text, "= 40", "= 4e1"), "dG(1)", "DG1")})
    EXPECT_EQ(run(new_file("a b.prm", variant)).at("base.pressure", 1), expected);
}

TEST(Input, FaultsAreRefusedInTheUsersTerms) {
  struct Fault {
    std::string file;
    Words settings, message;
  };
  const std::vector<Fault> faults{
      {"mandel", {"Material all/Permeabilty=1"}, {"Permeabilty", "Did you mean 'Permeability'"}},
      {"mandel", {"Material all/Permeability=1,5e-13"}, {"Permeability", "comma"}},
      {"mandel", {"Material all/Permeability="}, {"Permeability", "no value"}},
      {"mandel", {"Material all/Permeability=t"}, {"Permeability", "'t' has no value"}},
      {"mandel", {"Material all/Shear modulus=50 - x"}, {"Shear modulus", "greater than 0"}},
      {"mandel", {"Material all/Lame lambda=-1e8"}, {"Lame lambda", "-2/3"}},
      {"mandel", {"Material all/Young modulus=1"}, {"Young modulus", "two ways"}},
      {"mandel", {"Material all/Storage=1"}, {"mandel.prm:3", "Biot modulus", "two ways"}},
      {"mandel", {"Boundary top/Pressure=0"}, {"'top'", "xmin, xmax, ymin, ymax"}},
      {"mandel", {"Boundary ymax/Traction z=1"}, {"Traction z", "2D"}},
      {"mandel", {"Boundary ymax/Presure=1"}, {"Did you mean 'Pressure'"}},
      {"mandel", {"Boundary ymax/Traction x=log(x - 50)"}, {"Traction x", "NaN"}},
      {"mandel", {"Boundary xmin/Displacement x="}, {"free to move along x"}},
      {"mandel",
       {"Boundary xmin/Displacement x=", "Boundary ymin/Displacement y=",
        "Boundary xmin/Displacement y=0", "Boundary ymin/Displacement x=0"},
       {"rotate"}},
      {"mandel",
       {"Boundary xmax/Pressure=", "Initial values/From=equilibrium"},
       {"equilibrium", "pressure", "constant"}},
      {"mandel", {"Boundary xmax/Plate force y=1"}, {"Boundary ymin/Displacement y", "plate"}},
      {"mandel", {"Probe centre/Point=200,0"}, {"centre", "outside"}},
      {"mandel", {"Well w/Point=200,0", "Well w/Rate=1"}, {"Well w/Point", "outside"}},
      {"mandel", {"Well w/Point=1,1"}, {"Well w", "either a 'Rate' or a 'Pressure'"}},
      {"mandel", {"Goal J/Type=L2 error"}, {"mandel.prm:", "Exact solution"}},
      {"mandel", {"Region r/Cells=x > 100"}, {"Region r/Cells", "empty"}},
      {"mandel", {"Time/Slabs=1e12"}, {"Slabs", "whole number"}},
      {"mandel", {"Time/End=-1"}, {"Time/End", "later"}},
      {"mandel", {"Time/Growth=2"}, {"Time/Growth", "closer to 1"}},
      {"mandel", {"Time/Points=0,1"}, {"Time/Points", "takes the place"}},
      {"mandel",
       {"Time/pressure/Steps per slab=", "Time/pressure/Points=0,1e6,5e6"},
       {"pressure/Points", "miss t = 4000"}},
      {"mandel", {"Time/presure/Element=dG(1)"}, {"Did you mean 'pressure'"}},
      {"mandel", {"Mesh/Refinements=30"}, {"Refinements", "limit"}},
      {"mandel", {"Mesh/Cells=1e5,1e5"}, {"Mesh/Cells", "limit"}},
      {"mandel",
       {"Mesh/Cells=100,100", "Time/pressure/Steps per slab=1e5", "Time/pressure/Element=dG(2)"},
       {"Steps per slab", "limit"}},
      {"mandel", {"Mesh/Slabs=1"}, {"The subsection 'Time' has one"}},
      {"mandel", {"Materiel all/Storage=1"}, {"Did you mean 'Material'"}},
      {"mandel", {"Physics=boit"}, {"Did you mean 'biot'"}},
      {"mandel", {"Adaptivity/Tolerance=1e-3"}, {"'Goal' is missing"}},
      {"patch_2d",
       {"Material all/Storage=0", "Boundary boundary/Pressure="},
       {"pressure", "up to a constant"}},
      {"patch_2d",
       mesh_file(new_file("a.msh", gmsh_2(unit_box(2, 2, true, 1), false))) +
           Words{"Model/Degree=2"},
       {"Degree", "simplices"}},
      {"mandel", {"Goal J/Fields=displacement, displacement y"}, {"Goal J", "twice"}},
      {"mandel", {"Probe a\\/Point=1,1"}, {"backslash"}},
      {"soft_tissue",
       {"Constants=pressure=1", "Material all/Permeability=pressure"},
       {"Rename the constant"}},
      {"at_rest", {"Material clay/Permeability=0"}, {"nothing determines the pressure at"}},
      {"patch_2d",
       mesh_file(new_file("a.msh", gmsh_2(unit_box(2, 2, true, 1), false))) +
           Words{"Boundary middle/Normal traction=1"},
       {"middle/Normal traction", "components"}},
      {"heat_wave_1d",
       {"Boundary xmax/Solid displacement=0"},
       {"xmax/Solid displacement", "Set 'Solid velocity' at (4)"}},
      {"heat_wave_1d", {"Region solid/Cells=x > 1"}, {"Region solid", "overlap"}},
      {"heat_wave_1d", {"Region solid/Cells=x > 3"}, {"share no face"}}};
  for (const Fault &fault : faults)
    EXPECT_TRUE(refuses([&] { run(case_file(fault.file), fault.settings); },
                        fault.message + Words{fault.file + ".prm"}))
        << fault.settings[0];
}

TEST(Input, WhatIsLegalButDoubtfulGetsAWarning) {
  const auto warnings = [](const Words &settings) {
    testing::internal::CaptureStderr();
    run(case_file("terzaghi"), settings);
    return testing::internal::GetCapturedStderr();
  };
  const Words continuous{"Time/displacement/Element=cG1", "Time/pressure/Element=cG1",
                         "Time/pressure/Steps per slab=1", "Model/Sub-step correction=true"};
  EXPECT_EQ(warnings(continuous), "");
  for (const char *jolt : {"Time/pressure/Steps per slab=2", "Time/pressure/Element=dG0",
                           "Boundary xmax/Traction x=t > 0.5"})
    EXPECT_TRUE(
        holds(warnings(continuous + Words{jolt}), {"ring", "Use a dG element for 'displacement'"}));
  EXPECT_TRUE(holds(warnings({"Well w/Point=10", "Well w/Rate=1"}), {"Well w/Rate", "no effect"}));
  EXPECT_TRUE(
      holds(warnings({"Material all/Shear modulus=if(x > 5, 1e11, 3)"}), {"nearly singular"}));
}

TEST(Input, ThePrintedParametersRunOnceTheBlanksAreFilled) {
  const Finished printed = execute(program({"parameters", "biot"}));
  EXPECT_TRUE(holds(printed.out, {"set Effective traction z", "subsection Well NAME",
                                  "subsection pressure", "set Displacement x"}));
  const Output output =
      run(new_file("a.prm", printed.out),
          {"Mesh/Lower corner=0", "Mesh/Upper corner=1", "Mesh/Cells=2", "Time/End=1",
           "Time/Slabs=1", "Material all/Young modulus=1", "Material all/Poisson ratio=0",
           "Material all/Permeability=1", "Boundary boundary/Displacement x=0",
           "Boundary boundary/Pressure=3", "Probe a/Point=0.5"});
  EXPECT_NEAR(output.at("a.pressure", 1), 3, 1e-13);
}

TEST(Input, ThePrintedParametersNameTheRegionsThatAreNeeded) {
  for (const char *physics : {"fsi", "heat-wave"})
    EXPECT_TRUE(holds(execute(program({"parameters", physics})).out,
                      {"subsection Region fluid\n#   set Cells", "subsection Region solid"}));
}

TEST(Input, AGoalSpansRegionsAndASwitchTakesAConstant) {
  const std::string constants =
      multirate::internal::read_parameters(case_file("patch_2d")).require("Constants").value;
  const Output output =
      run(case_file("patch_2d"),
          {"Constants=" + constants + ", last=1", "Goal g/Type=integral", "Goal g/Fields=pressure",
           "Goal g/Over=xmin, xmax", "Goal g/At final time=last"});
  EXPECT_NEAR(output["goals/g"], 2 + 4, 1e-12); // p = 2 x + 4 y
}
