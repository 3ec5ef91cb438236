#include "app/slips.h"

#include "base/communicator.h"
#include "base/text.h"

namespace multirate::internal {

void warn_of_replaced_materials(const Section &root, const Regions &regions,
                                const Communicator &ranks) {
  const std::vector<const Section *> materials = root.all("Material");
  std::map<std::string, std::vector<bool>> is_set; // by key and cell
  const Section *first = nullptr;
  int count = 0;
  for (auto material = materials.rbegin(); material != materials.rend(); ++material) {
    const Section &section = **material;
    if (section.find("From") != nullptr)
      continue;
    const std::vector<unsigned int> cells =
        regions.find_all(section.name(), {Region::Kind::cells}, section.origin).touched_cells();
    bool has_values = false;
    bool counts = false;
    for (const Entry &entry : section.entries)
      if (!entry.value.empty()) {
        has_values = true;
        std::vector<bool> &marks = is_set[fold(entry.key)];
        marks.resize(std::max<std::size_t>(marks.size(), cells.empty() ? 0 : cells.back() + 1));
        for (const unsigned int cell : cells) {
          counts = counts || !marks[cell];
          marks[cell] = true;
        }
      }
    if (!ranks.any(counts) && has_values) {
      first = &section;
      ++count;
    }
  }
  if (first != nullptr)
    root.warn(first->origin + ": later Material subsections replace all its values in all its " +
              "cells, so it has no effect" +
              (count > 1 ? ", like " + std::to_string(count - 1) + " more" : "") +
              ". Move it below them, or remove it.");
}

void warn_of_repeated_loads(const Section &root, const std::vector<Key> &physics) {
  std::vector<std::string> loads;
  for (const Key &key : physics)
    if (key.section == "Boundary" && key.adds)
      for (const std::string &name : key.names(3))
        loads.push_back(name);
  std::map<std::pair<std::string, std::string>, const Entry *> earlier; // by region and key
  for (const Section *section : root.all("Boundary"))
    for (const Entry &entry : section->entries) {
      if (entry.value.empty() || entry.file.empty() || !find_name(loads, entry.key))
        continue;
      for (const std::string &region : split(section->name()))
        if (const Entry *other = std::exchange(earlier[{fold(region), fold(entry.key)}], &entry);
            other != nullptr && other->file != entry.file)
          root.warn(entry.origin + ": this load adds to the one at " + other->origin +
                    ", and does not replace it. If both are meant, write their sum in one place.");
    }
}

} // namespace multirate::internal
