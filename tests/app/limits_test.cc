// The limits of doc/formats.md, and those that a batch system sets.
#include "support/program.h"

using namespace support;

namespace {

/// Terzaghi's column with `n` more subsections.
fs::path with_subsections(int n, const std::function<std::string(const std::string &)> &one) {
  std::string text = content(case_file("terzaghi"));
  for (int i = 1; i <= n; ++i)
    text += one(std::to_string(i));
  return new_file("many.prm", text);
}

} // namespace

TEST(Limits, TheLastOfManyMaterialsWins) {
  const auto material = [](const std::string &i) {
    return "subsection Material all\nset Permeability = " + i + " / 2000\nend\n";
  };
  EXPECT_EQ(run(with_subsections(3000, material)).at("base.pressure", 1),
            run(case_file("terzaghi")).at("base.pressure", 1));
}

TEST(Limits, AFileWithTheMostSubsectionsRunsAndRepeats) {
  const auto probe = [](const std::string &i) {
    return "subsection Probe p" + i + "\nset Point = " + i + " / 1000\nend\n";
  };
  const Output output = run(with_subsections(9994, probe), {"Time/Slabs=1", "Mesh/Cells=2"});
  EXPECT_EQ(run(output.folder / "parameters.prm").probes, output.probes);
  EXPECT_TRUE(refuses([&] { run(with_subsections(10'001, probe)); }, {"limit of 10000"}));
}

TEST(Limits, TooManyCellsAreRefusedBeforeTheMeshIsMade) {
  const Finished finished =
      execute(program({"check", case_file("patch_3d"), "--set", "Mesh/Cells=151,151,151"}));
  EXPECT_EQ(finished.status, 2);
  EXPECT_TRUE(holds(finished.err, {"patch_3d.prm", ": Mesh: ", "limit"}));
}

#ifndef __SANITIZE_ADDRESS__ // it maps terabytes
TEST(Limits, UnderALimitOfTheProcessARunEndsWithItsResultOrTheCause) {
  int n_refused = 0;
  for (const long megabytes : {300, 400, 500, 4000}) {
    const Finished finished =
        execute(Words{"timeout", "-s", "KILL", "60", "prlimit",
                      "--data=" + std::to_string(megabytes << 20)} +
                    program(Words{"run", case_file("patch_3d"), "--output", new_folder()} +
                            set({"Mesh/Cells=7,7,7", "Solver/Type=block", "Time/Slabs=1"})),
                {"OPENBLAS_NUM_THREADS=2"});
    n_refused += finished.status != 0 ? 1 : 0;
    EXPECT_TRUE(finished.status == 0 || holds(finished.err, {"memory", "ulimit -d"}))
        << megabytes << ": " << finished.status << finished.err;
  }
  EXPECT_GT(n_refused, 0);
  EXPECT_LT(n_refused, 4);
}
#endif
