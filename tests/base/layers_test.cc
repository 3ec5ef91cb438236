// The layers of doc/architecture.md run one way.
#include "base/text.h"
#include "support/program.h"

#include <regex>

using namespace support;

namespace {

const Words layers{"base",  "formula", "input",    "algebra",  "time", "mesh",
                   "space", "problem", "material", "discrete", "slab", "solver",
                   "march", "adapt",   "output",   "physics",  "app"};

/// A released header keeps its path when its layer changes.
std::string layer_of(const fs::path &path, bool is_public) {
  if (is_public && *path.begin() == "space")
    return "mesh";
  if (is_public && path == "base/expression.h")
    return "formula";
  return is_public && path == "march/simulation.h" ? "app" : path.begin()->string();
}

void for_each_file(const std::function<void(const std::string &layer, const fs::path &)> &visit) {
  int n_files = 0;
  for (const char *top : {"include/multirate", "source"})
    for (const auto &entry : fs::recursive_directory_iterator(source_folder() / top))
      if (const fs::path below = entry.path().lexically_relative(source_folder() / top);
          below.has_parent_path() && (below.extension() == ".h" || below.extension() == ".cc")) {
        visit(layer_of(below, top != std::string("source")), entry.path());
        ++n_files;
      }
  EXPECT_GT(n_files, 100);
}

bool may_include(const std::string &layer, const std::string &other) {
  if (layer == "physics")
    return other == "base" || other == "formula" || other == "problem" || other == "material" ||
           other == layer;
  if (layer == "algebra")
    return other == "base" || other == layer;
  if ((layer == "mesh" || layer == "space") && other == "time")
    return false;
  return std::find(layers.begin(), layers.end(), other) <=
         std::find(layers.begin(), layers.end(), layer);
}

} // namespace

TEST(Layers, IncludeOnlyThoseAboveThem) {
  const std::regex include(R"(#include ("|<multirate/)(\w+/[\w/.]+))");
  for_each_file([&](const std::string &layer, const fs::path &file) {
    EXPECT_NE(std::find(layers.begin(), layers.end(), layer), layers.end()) << file;
    const std::string text = content(file);
    for (std::sregex_iterator match(text.begin(), text.end(), include), end; match != end; ++match)
      EXPECT_TRUE(may_include(layer, layer_of((*match)[2].str(), (*match)[1] != "\"")))
          << file << " includes " << (*match)[2];
  });
}

TEST(Layers, OnlyTheLastTwoNameAPhysics) {
  const std::regex physics("biot|heat.?wave|poroelastic|darcy");
  for_each_file([&](const std::string &layer, const fs::path &file) {
    EXPECT_TRUE(layer == "physics" || layer == "app" ||
                !std::regex_search(multirate::internal::fold(content(file)), physics))
        << file;
  });
}

TEST(Layers, OnlyTheBridgeToSlabMatrixKnowsEpetra) {
  const Words allowed{"trilinos", "slab_matrix", "deal_ii_versions"};
  for_each_file([&](const std::string &, const fs::path &file) {
    EXPECT_TRUE(std::count(allowed.begin(), allowed.end(), file.stem()) > 0 ||
                content(file).find("Epetra") == std::string::npos)
        << file;
  });
}

TEST(Layers, NoFolderIsCrowded) {
  std::map<fs::path, int> counts;
  for_each_file([&](const std::string &, const fs::path &file) { ++counts[file.parent_path()]; });
  for (const auto &[folder, count] : counts)
    EXPECT_LE(count, 33) << folder;
}
