#include "support/mesh_writer.h"
#include "support/program.h"

#include <cmath>
#include <csignal>
#include <thread>

using namespace support;

TEST(Solvers, AllGiveTheSameResult) {
  const std::vector<std::pair<std::string, Words>> cases{
      {"footing", {"Mesh/Cells=4,4,4", "Time/Slabs=3", "Model/Sub-step correction=true"}},
      {"mandel",
       {"Time/Slabs=40", "Time/pressure/Element=cG(2)", "Time/displacement/Element=dG(1)"}},
      {"mandel", {"Time/Slabs=3", "Material all/Permeability=1e-13 * exp(pressure / 1e6)"}},
      {"heat_wave_2d_solid", {"Mesh/Cells=48,24", "Time/Slabs=5", "Time/fluid/Steps per slab=3"}}};
  for (const auto &[name, settings] : cases) {
    const double direct = run(case_file(name), settings + Words{"Solver/Type=direct"})["goals/J"];
    for (const std::string type : {"block", "amg"}) {
      const Output output = run(case_file(name), settings + Words{"Solver/Type=" + type});
      EXPECT_EQ(output.solver, type);
      EXPECT_NEAR(output["goals/J"] / direct, 1, 1e-10) << name << " " << type;
    }
  }
}

TEST(BlockSolver, IterationsStayFlat) {
  // One slab, so that no earlier solution helps.
  const Words base{
      "Solver/Type=block", "Solver/Balance tolerance=0",          "Time/Slabs=1",
      "Mesh/Cells=8,8",    "Boundary xmin, xmax/Displacement x=", "Boundary ymin/Displacement x=0"};
  const std::string plain = "Model/Sub-step correction=false";
  for (const Words &material :
       {Words{"Material all/Storage=0"},
        {"Material all/Storage=1e-3"},
        {"Material all/Storage=1e-3", plain},
        {"Material all/Storage=0", "Time/pressure/Steps per slab=1", plain}})
    for (const Words &change : {Words{},
                                {"Mesh/Refinements=2"},
                                {"Time/pressure/Steps per slab=128"},
                                {"Material all/Young modulus=1e10"}})
      EXPECT_LE(run(case_file("saturated_clay"), base + change + material)["solver/iterations"], 22)
          << material[0];
}

TEST(BlockSolver, ConvergesOnceThePressureHasDrainedAway) {
  for (const char *name : {"terzaghi", "saturated_clay"})
    for (const char *end : {"Time/End=300", "Time/End=1e9"})
      EXPECT_NEAR(
          run(case_file(name), {"Solver/Type=block", end}).probes.at("base.pressure").back(), 0,
          2e-3);
}

TEST(Solvers, RefuseAHingeThatNoRigidMotionReveals) {
  const fs::path file = new_file(
      "hinge.inp", "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,2,1\n6,2,2\n7,1,2\n*Element,type=CPE4\n"
                   "1,1,2,3,4\n2,3,5,6,7\n*Nset,nset=xmin\n1,4\n*Nset,nset=xmax\n5,6\n");
  const Words settings{"Boundary xmin/Displacement y=0", "Probe base/Point=0,0",
                       "Probe below_top/Point=0,0", "Probe top/Point=0,0"};
  EXPECT_TRUE(refuses([&] { run(case_file("terzaghi"), mesh_file(file) + settings); },
                      {"no unique solution"}));
}

// The block moves as a rigid body, which the soft ground alone resists.
TEST(Solvers, KeepAStiffBlockOnSoftGroundFromDrifting) {
  const double direct = run(case_file("stiff_block"), {"Solver/Type=direct"})["goals/J"];
  for (const std::string type : {"block", "amg"})
    EXPECT_NEAR(run(case_file("stiff_block"), {"Solver/Type=" + type})["goals/J"] / direct, 1, 1e-2)
        << type;
}

TEST(Multigrid, SolvesALayerWhoseCornersAreAllHeld) {
  const Words layer{"Mesh/Cells=200,1", "Constants=C=1", "Boundary ymax/Displacement x=0",
                    "Boundary ymax/Displacement y=0", "Material all/Body force y=-1"};
  EXPECT_NEAR(run(case_file("stiff_block"), layer + Words{"Solver/Type=amg"})["goals/J"] /
                  run(case_file("stiff_block"), layer + Words{"Solver/Type=direct"})["goals/J"],
              1, 1e-8);
}

TEST(Multigrid, KeepsItsIterationsForStiffLayersAndLittleCompressibility) {
  const Words base{"Mesh/Cells=6,6,6", "Time/Slabs=1",           "Time/End=4e4",
                   "Solver/Type=amg",  "Solver/Tolerance=1e-12", "Material all/Lame lambda=1.5e8"};
  const double plain = run(case_file("footing"), base)["solver/inner_iterations"];
  for (const Words &change :
       {Words{"Material all/Lame lambda=49e8"},
        {"Region stiff/Cells=abs(z - 32) < 11", "Material stiff/Lame lambda=1.5e11",
         "Material stiff/Shear modulus=1e11"}}) {
    const Output output = run(case_file("footing"), base + change);
    EXPECT_LE(output["solver/inner_iterations"], 2 * plain) << change[0];
    EXPECT_NEAR(output["goals/J"] /
                    run(case_file("footing"),
                        base + change + Words{"Solver/Type=block", "Solver/Tolerance="})["goals/J"],
                1, 1e-8);
  }
}

TEST(ReducedBasis, SavesIterationsOnGrowingSlabsAndSurvivesAResume) {
  const Words base{"Mesh/Cells=32,32", "Solver/Type=block",
                   "Time/End=", "Time/Slabs=", "Output/Snapshots=0"};
  const std::string early = "Time/Points=0, 1e3, 3e3, 6e3, 1e4, 1.5e4";
  const Words all{early + ", 2.1e4, 2.8e4, 3.6e4, 4.5e4"};
  const Output whole = run(case_file("mandel"), base + all);
  EXPECT_LT(whole["solver/iterations"],
            0.85 *
                run(case_file("mandel"), base + Words{"Time/Points=0, 5e3"})["solver/iterations"]);
  const Output direct = run(case_file("mandel"), base + all + Words{"Solver/Type=direct"});
  EXPECT_NEAR(whole["goals/J"] / direct["goals/J"], 1, 1e-10);

  const fs::path folder = new_folder();
  const Words command = Words{"run", case_file("mandel"), "--output", folder} +
                        set(base + all + Words{"Output/Checkpoint interval=0"});
  const Process process(program(command));
  for (int i = 0; i < 60'000 && !fs::exists(folder / "checkpoint.bin"); ++i)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  process.signal(SIGTERM);
  const Finished stopped = process.wait();
  ASSERT_EQ(stopped.status, 1);
  ASSERT_TRUE(holds(stopped.err, {"interrupted after slab"}));
  ASSERT_FALSE(holds(stopped.err, {"after slab 9 of 9"})); // the basis must have work left
  const Finished resumed = execute(program(command + Words{"--resume"}));
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_TRUE(holds(resumed.out, {"Resuming after slab"}));
  EXPECT_EQ(Output(folder)["goals/J"], whole["goals/J"]);
}

TEST(Solvers, ALooserToleranceSavesIterations) {
  const Words base{"Time/Slabs=1", "Solver/Type=block"};
  const Output tight = run(case_file("mandel"), base);
  const Output loose = run(case_file("mandel"), base + Words{"Solver/Tolerance=1e-8"});
  EXPECT_LT(loose["solver/iterations"], tight["solver/iterations"]);
  EXPECT_NEAR(loose["goals/J"] / tight["goals/J"], 1, 1e-4);
}
