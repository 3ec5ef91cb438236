// A locally refined mesh is the same on any number of ranks.
#include "support/program.h"

namespace local_refinement_test {

using namespace support;

/// A box with odd numbers of cells stays coarse, so p4est puts its cells in another order.
const Words odd_box{"Mesh/Cells=7,5", "Mesh/Refinements=0"};

Output on_ranks(int ranks, const fs::path &file, const Words &settings = {}) {
  const fs::path folder = new_folder();
  const Finished finished =
      execute(program(Words{"run", file, "--output", folder} + set(settings), ranks));
  EXPECT_EQ(finished.status, 0) << finished.err;
  return Output(folder);
}

TEST(LocalRefinements, AreFoundAndRepeatedAlikeOnOneRankAndOnTwo) {
  const Words settings = odd_box + Words{"Adaptivity/Tolerance=1e-2"};
  const Output one = run(case_file("bump"), settings);
  const Output two = on_ranks(2, case_file("bump"), settings);
  EXPECT_GT(one["cells"], 35);
  for (const Output &other :
       {two, run(two.folder / "parameters.prm"), on_ranks(2, one.folder / "parameters.prm")}) {
    EXPECT_EQ(other["cells"], one["cells"]);
    EXPECT_NEAR(other["goals/GOAL"] / one["goals/GOAL"], 1, 1e-7);
  }
}

} // namespace local_refinement_test
