#include "app/schema.h"

#include "app/framework_keys.h"
#include "base/text.h"

#include <multirate/base/error.h>

#include <algorithm>

namespace multirate::internal {
namespace {

/// The subsections that have no name, in the order in which they are printed around the named ones.
const std::vector<std::string> early_kinds{"Mesh", "Time", "Model"};
const std::vector<std::string> late_kinds{"Initial values", "Exact solution", "Solver",
                                          "Adaptivity",     "Sensitivity",    "Output"};

bool contains(const std::vector<std::string> &words, const std::string &word) {
  return find_name(words, word).has_value();
}
bool is_clock(const std::string &kind) { return kind.rfind("Time/", 0) == 0; }
/// Whether it belongs to one subproblem, as "Mesh/pressure" does.
bool is_nested(const std::string &kind) { return kind.find('/') != std::string::npos; }

bool is_named(const std::string &kind) {
  return !kind.empty() && !is_nested(kind) && !contains(early_kinds, kind) &&
         !contains(late_kinds, kind);
}

/// The key that takes the place of this one, if there is any.
std::string rival(const std::string &kind, const std::string &key) {
  if ((kind == "Time" && key != "Points") || (is_clock(kind) && key == "Steps per slab"))
    return "Points";
  if (kind == "Mesh" &&
      (contains({"Lower corner", "Upper corner", "Cells", "Grading", "Focus"}, key) ||
       key.rfind("Planes", 0) == 0))
    return "File";
  return kind == "Goal" && key == "Over" ? "Point" : "";
}

} // namespace

Schema::Schema(const std::vector<Key> &physics) : keys_(framework_keys()) { add(physics); }

void Schema::add(const std::vector<Key> &keys) {
  for (const Key &key : keys) {
    for (const std::string &name : key.names(3))
      if (contains(names(key.section, 3), name))
        throw std::invalid_argument("The physics gives the key " + quote(key.section + "/" + name) +
                                    " two meanings. Rename its key, or the field of that name.");
    keys_.push_back(key);
  }
}

void Schema::add_problem(const Description &problem) {
  for (const Key &key :
       keys_of(problem)) // a physics of release 1.0 may have its own key "Normal ..."
    if (key.name.rfind("Normal ", 0) != 0 || !contains(names(key.section, 3), key.name))
      add({key});
  knows_problem_ = true;
}

std::vector<std::string> Schema::kinds() const {
  std::vector<std::string> result = early_kinds;
  result.insert(result.end(), {"Region", "Material", "Boundary"});
  for (const Key &key : keys_)
    if (is_named(key.section) && !contains(result, key.section))
      result.push_back(key.section);
  result.insert(result.end(), late_kinds.begin(), late_kinds.end());
  return result;
}

std::vector<std::string> Schema::names(const std::string &kind, int dimension) const {
  std::vector<std::string> result;
  for (const Key &key : keys_)
    if (key.section == kind)
      for (const std::string &name : key.names(dimension))
        result.push_back(name);
  return result;
}

std::string Schema::kind_of(const Section &section) const {
  const std::vector<std::string> all = kinds();
  for (const std::string &kind : all)
    if (same_word(kind, is_named(kind) ? section.word() : section.title)) {
      if (is_named(kind) && section.name().empty())
        throw InputError(section.origin,
                         "this subsection needs a name. Write 'subsection " + kind + " NAME'.");
      return kind;
    }
  const bool has_name =
      !section.name().empty() && suggest(section.title, late_kinds).rfind("Did", 0) != 0;
  throw InputError(section.origin, "there is no such subsection. " +
                                       suggest(has_name ? section.word() : section.title, all));
}

void Schema::check_keys(const Section &section, const std::string &kind, int dimension) const {
  const std::vector<std::string> known = names(kind, 3);
  const bool holds_fields =
      kind == "Boundary" || kind == "Initial values" || kind == "Exact solution";
  for (const Entry &entry : section.entries) {
    const auto index = find_name(known, entry.key);
    if (!index && holds_fields && !knows_problem_)
      continue;
    if (!index) {
      const auto home = std::find_if(keys_.begin(), keys_.end(), [&](const Key &key) {
        return !key.section.empty() && contains(key.names(3), entry.key);
      });
      throw InputError(
          entry.origin,
          "there is no such key here. " +
              (home == keys_.end() ? "" : "The subsection " + quote(home->section) + " has one. ") +
              suggest(entry.key, names(kind, dimension)));
    }
    if (!entry.value.empty() && !contains(names(kind, dimension), entry.key))
      throw InputError(entry.origin,
                       "the mesh is " + std::to_string(dimension) +
                           "D and has no such axis. Remove this key, or see that the mesh has all "
                           "its cells: Gmsh saves only those in a physical group.");
    if (const Entry *other = section.find(rival(kind, known[*index]));
        other != nullptr && !entry.value.empty())
      throw InputError(other->origin, "this takes the place of " + quote(entry.key) +
                                          ", which is set too, at " + entry.origin +
                                          ". Remove one of the two.");
  }
  for (const Section &child : section.sections)
    if (!kind.empty() && kind != "Time" && kind != "Mesh")
      throw InputError(child.origin,
                       quote(section.title) + " has no subsections. Is an 'end' missing above?");
}

void Schema::check(const Section &root, int dimension) const {
  std::vector<std::string> clocks;
  for (const Key &key : keys_)
    if (is_clock(key.section) && !contains(clocks, key.section.substr(5)))
      clocks.push_back(key.section.substr(5));
  check_keys(root, "", dimension);
  for (const Section &section : root.sections) {
    check_keys(section, kind_of(section), dimension);
    for (const Section &clock : section.sections) {
      const auto index = find_name(clocks, clock.title);
      if (index)
        check_keys(clock, kind_of(section) + "/" + clocks[*index], dimension);
      else if (kind_of(section) == "Mesh" && !clock.entries.empty() &&
               !same_word(clock.entries[0].key, "Refinements") && !knows_problem_)
        throw InputError(clock.origin, "a subsection of 'Mesh' gives the 'Refinements' of a "
                                       "subproblem. Is an 'end' missing above?");
      else if (knows_problem_)
        throw InputError(clock.origin,
                         "there is no such subproblem. " + suggest(clock.title, clocks));
    }
  }
}

void Schema::complete_keys(Section &section, const std::string &kind, int dimension) const {
  for (const Key &key : keys_)
    if (key.section == kind && !key.fallback.empty() &&
        section.find(rival(kind, key.name)) == nullptr)
      for (const std::string &name : key.names(dimension))
        if (section.find(name) == nullptr)
          section.set(name, key.fallback, section.origin);
}

void Schema::complete(Section &root, int dimension) const {
  if (const auto materials = root.all("Material");
      knows_problem_ && (materials.empty() || materials[0]->title != "Material all")) {
    const auto first =
        std::find_if(root.sections.begin(), root.sections.end(), [&](const Section &section) {
          return !materials.empty() && &section == materials[0];
        });
    root.sections.insert(first, {"Material all", "Material all", root.origin, {}, {}});
  }
  for (const Key &key : keys_)
    if (is_clock(key.section))
      complete_keys(root.open("Time").open(key.section.substr(5)), key.section, dimension);
    else if (!key.fallback.empty() && !is_named(key.section))
      root.open(key.section);
  bool first_material = knows_problem_; // later ones inherit from it
  for (Section &section : root.sections)
    if (const std::string kind = kind_of(section);
        kind != "Material" || std::exchange(first_material, false))
      complete_keys(section, kind, dimension);
}

std::string Schema::print_keys(const std::string &kind, const std::string &indent) const {
  std::string text;
  for (const Key &key : keys_) {
    if (key.section != kind)
      continue;
    text += indent + "# " + key.meaning + (key.fallback.empty() ? "" : " [" + key.fallback + "]") +
            "\n";
    // A default is spelled out only where it cannot clash with the mesh or with another key. An
    // initial value that is spelled out would count as given.
    const bool spelled = !key.fallback.empty() && key.names(3).size() == 1 &&
                         rival(kind, key.name).empty() &&
                         (kind != "Initial values" || key.name == "From");
    for (const std::string &name : key.names(3))
      text.append(indent)
          .append("set ")
          .append(name)
          .append(spelled ? " = " + key.fallback : " =")
          .append("\n");
  }
  return text;
}

std::string Schema::print(const std::string &physics,
                          const std::vector<NeededRegion> &regions) const {
  std::string text =
      "# An empty value means that a key is not set. Defaults are in brackets.\n"
      "# A run needs the Mesh (a File, or a box), the End and the Slabs of Time, " +
      std::string(regions.empty() ? "" : "the regions\n# " + join(names_of(regions)) + ", ") +
      "and the Material.\n" + print_keys("", "");
  text.insert(text.find("set Physics =") + 13, " " + physics);
  for (const std::string &kind : kinds()) {
    for (const auto &[name, key] : kind == "Region" ? regions : std::vector<NeededRegion>())
      text.append("\n# This physics needs the region. Unless the mesh file names it, give a "
                  "condition.\n")
          .append("# subsection Region " + name + "\n#   set ")
          .append(key + " =\n# end\n");
    const std::string where = kind == "Material" ? " all" : (kind == "Boundary" ? " boundary" : "");
    const std::string off = is_named(kind) && where.empty() ? "# " : "";
    text += "\n" +
            std::string(where.empty()
                            ? ""
                            : "# Repeat this for any regions, with commas between their names.\n");
    text += off + "subsection " + kind + (off.empty() ? where : " NAME") + "\n" +
            print_keys(kind, off + "  ");
    for (const Key &key : keys_)
      if (key.section.rfind(kind + "/", 0) == 0 && (key.name == "Element" || kind == "Mesh"))
        text += "  subsection " + key.section.substr(5) + "\n" + print_keys(key.section, "    ") +
                "  end\n";
    text += off + "end\n";
  }
  return text;
}

} // namespace multirate::internal
