// Configuring with a deal.II that cannot serve. Each of these is only a package file.
#include "base/text.h"
#include "support/program.h"

using namespace support;

namespace {

/// The prefix of a deal.II that has all features, unless `change` says otherwise.
fs::path deal_ii(const std::string &version, const std::string &change) {
  fs::path prefix = new_folder();
  const fs::path package = prefix / "lib/cmake/deal.II";
  fs::create_directories(package);
  std::string text;
  for (const std::string feature : {"MPI", "P4EST", "METIS", "TRILINOS"})
    text += "set(DEAL_II_WITH_" + feature + " ON)\n";
  overwrite(package / "deal.IIConfig.cmake", text + change);
  overwrite(package / "deal.IIConfigVersion.cmake",
            "if(PACKAGE_FIND_VERSION VERSION_LESS_EQUAL " + version +
                ")\n set(PACKAGE_VERSION_COMPATIBLE ON)\nendif()\n");
  return prefix;
}

/// What CMake says when it refuses that prefix.
std::string refusal(const fs::path &prefix, const fs::path &build) {
  const Finished finished =
      execute({CMAKE, "-S", source_folder(), "-B", build, "-DDEAL_II_DIR=" + prefix.string()});
  EXPECT_NE(finished.status, 0);
  return multirate::internal::squeeze(finished.err);
}

} // namespace

TEST(Configure, NamesTheMissingFeatureOfTheDealIIThatWasGivenLast) {
  const fs::path build = new_folder();
  for (const std::string feature : {"DEAL_II_WITH_P4EST", "DEAL_II_WITH_METIS"})
    EXPECT_TRUE(
        holds(refusal(deal_ii("9.5", "set(" + feature + " OFF)"), build), {feature + " is ON"}));
  EXPECT_TRUE(holds(refusal(deal_ii("9.5", "set(DEAL_II_WITH_64BIT_INDICES ON)"), build),
                    {"64BIT_INDICES=OFF"}));
}

TEST(Configure, DoesNotFallBackToTheSystemsDealII) {
  const fs::path build = new_folder();
  for (const fs::path &prefix : {deal_ii("9.3", ""), new_folder()})
    EXPECT_TRUE(holds(refusal(prefix, build), {"DEAL_II_DIR is", "no deal.II 9.4 or later"}));
}
