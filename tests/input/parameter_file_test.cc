#include "input/values.h"
#include "support/mutate.h"
#include "support/program.h"

#include <multirate/base/error.h>

using namespace multirate;
using namespace multirate::internal;
using namespace support;

TEST(ParameterFile, ReadsCommentsContinuationsAndIncludes) {
  const fs::path file =
      new_file("a.prm", "SET A = 1 + \\\n  2 # three\nSubsection  Time\n include b.prm\nEND\n");
  overwrite(file.parent_path() / "b.prm", "\nset  Big   Key = x\\#y");
  const Section root = read_parameters(file);
  EXPECT_EQ(Values(root).count(root.require("a"), 0, 9), 3);
  const Entry entry = root.subsection("time").require("big key");
  EXPECT_EQ(entry.value, "x#y");
  EXPECT_TRUE(holds(entry.origin, {"b.prm:2: Time/Big Key"}));
}

TEST(ParameterFile, NamesTheLineOfAFault) {
  const std::map<std::string, Words> faults{
      {"set A = 1\nset a = 2", {"f:2", "twice", "f:1"}},
      {"subsection S\nset A = 1\nend\nsubsection s\nset A = 2\nend", {"f:5", "twice"}},
      {"\nsubsection S\n", {"f:2", "never closed"}},
      {"end", {"f:1", "closes no"}},
      {"\n\nA = 1", {"f:3", "set KEY = VALUE"}},
      {"set A = \\", {"f:1", "last line"}},
      {"include nothing", {"f:1", "nothing"}}};
  for (const auto &fault : faults)
    EXPECT_TRUE(refuses([&] { parse_parameters(fault.first, "f"); }, fault.second));
  EXPECT_TRUE(refuses([] { read_parameters(new_file("a.prm", "include a.prm")); }, {"itself"}));
}

TEST(ParameterFile, ASettingReplacesTheKeyInRepeatedSubsections) {
  Section root = parse_parameters(
      "subsection Boundary a,b\nset K = 1\nend\nsubsection Boundary a,b\nset K = 2\nend", "f");
  apply_setting(root, "boundary A, B/k=x==1");
  apply_setting(root, "Time/fast one/Element=dG1");
  apply_setting(root, "Goal m/s/Type=integral");
  EXPECT_EQ(root.all("Boundary")[0]->find("K"), nullptr);
  EXPECT_EQ(root.all("Boundary")[1]->require("K").value, "x==1");
  EXPECT_EQ(root.subsection("Time").subsection("fast one").require("Element").value, "dG1");
  EXPECT_EQ(root.all("Goal")[0]->name(), "m/s");
}

TEST(ParameterFile, ConstantsBuildOnEachOther) {
  const Section root = parse_parameters(
      "set Constants = a = max(1, 2), b = 3 * a\nset N = 1e1 * b\nset F = Yes", "f");
  EXPECT_EQ(Values(root).count(root.require("N"), 0, 100), 60);
  EXPECT_TRUE(Values(Section()).flag(root.require("F")));
  EXPECT_TRUE(
      refuses([] { Values(parse_parameters("set Constants = a = 1,5", "f")); }, {"f:1", "point"}));
}

TEST(ParameterFile, DamagedTextIsRefusedOrPrintsAsItReads) {
  const std::string sample = content(case_file("heat_wave_1d"));
  std::mt19937 random(2);
  int n_read = 0;
  for (int i = 0; i < 1000; ++i) {
    std::string printed;
    try {
      printed = print_parameters(read_parameters(new_file("a.prm", mutate(sample, random))));
    } catch (const InputError &error) {
      EXPECT_TRUE(holds(error.what(), {"a.prm:"}));
      continue;
    }
    ++n_read;
    EXPECT_EQ(print_parameters(parse_parameters(printed, "f")), printed);
  }
  EXPECT_GT(n_read, 100);
}
