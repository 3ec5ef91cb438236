#include "app/fingerprint.h"

#include "app/release_1_0.h"
#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"
#include "output/files.h"

#include <map>
#include <set>

namespace multirate::internal {
namespace {

void add_facts(const Section &section, std::string &text) {
  std::set<std::string> lines;
  for (const Entry &entry : section.entries)
    if (!entry.value.empty())
      lines.insert(fold(section.path + "/" + entry.key) + " = " + squeeze(entry.value) + "\n");
  for (const std::string &line : lines)
    text += line;
  // Only the order among the subsections of one kind has a meaning, and none among the clocks.
  std::multimap<std::string, const Section *> children;
  for (const Section &child : section.sections)
    children.emplace(fold(section.path.empty() ? child.word() : child.title), &child);
  for (const auto &child : children)
    add_facts(*child.second, text);
}

} // namespace

std::string fingerprint(Section root, const std::vector<fs::path> &data_files) {
  remove_later_keys(root);
  root.open("Mesh").set("Cracks", "");
  if (const Entry *diagonals = root.open("Mesh").find("Diagonals");
      diagonals != nullptr && diagonals->value == "by round-off") // as release 1.1 did without it
    root.open("Mesh").set("Diagonals", "");
  root.open("Solver").entries.clear();
  root.open("Sensitivity").entries.clear();
  root.open("Output").set("Checkpoint interval", "");
  root.open("Adaptivity").set("Maximum cycles", "");
  root.open("Adaptivity").set("Maximum steps", "");
  root.open("Adaptivity").set("Maximum cells", "");
  for (Section &section : root.sections)
    if (const Entry *file = section.find("File");
        file != nullptr && find_name({"Mesh", "Table"}, section.word()))
      section.set("File", "checksum " + std::to_string(checksum(
                                            read_file(file->value, limits::mesh_file_bytes))));
  std::string text;
  add_facts(root, text);
  for (const fs::path &file : data_files)
    text += "file " + file.filename().string() + " = checksum " +
            std::to_string(checksum(read_file(file, limits::mesh_file_bytes))) + "\n";
  return text;
}

} // namespace multirate::internal
