// The syntax of a parameter file: a tree of subsections and entries that remembers their lines.
#pragma once

#include <multirate/base/expression.h>

#include <filesystem>
#include <functional>
#include <list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace multirate::internal {

struct Entry {
  std::string key;
  std::string value;
  std::string origin;              ///< "file:line: Section/Key"
  std::filesystem::path directory; ///< What a path in the value is relative to.
  std::filesystem::path file{};    ///< That holds it, unless it comes from elsewhere.
};

struct Section {
  std::string title;  ///< "Material clay"
  std::string path;   ///< "Time/pressure"
  std::string origin; ///< "file:line: Section"
  std::vector<Entry> entries;
  std::list<Section> sections;
  /// Of the root: receives what is doubtful in its values.
  std::function<void(const std::string &)> warn{};
  std::string first_line{};                            ///< Of the root.
  decltype(Scope::tables) tables{};                    ///< Of the root, once they are read.
  std::optional<std::pair<double, double>> run_time{}; ///< Of the root, once it is read.
  /// Of the root, and shared with its copies. By origin, the warning for a value that no phase has
  /// used so far, and nothing for one that some phase has.
  std::shared_ptr<std::map<std::string, std::string>> unused{};
  bool is_last_phase = true; ///< Of the root.

  /// The first word of the title, and the rest.
  std::string word() const;
  std::string name() const;

  /// The entry, unless it is missing or empty.
  const Entry *find(const std::string &key) const;
  /// The entry. Throws an InputError if it is missing or empty.
  const Entry &require(const std::string &key) const;
  /// The subsection with that title, or an empty one.
  Section subsection(const std::string &wanted) const;
  /// The subsections whose title starts with the word, in order.
  std::vector<const Section *> all(const std::string &first_word) const;

  /// The subsection with that title, made if need be.
  Section &open(const std::string &wanted, const std::string &location = "");
  /// Overrides or adds an entry. An empty value removes it.
  void set(const std::string &key, const std::string &value, const std::string &location = "");
};

/// Parses UTF-8 text. `file` names it in messages, and is the base of relative paths.
Section parse_parameters(const std::string &text, const std::filesystem::path &file);

Section read_parameters(const std::filesystem::path &file);

/// Changes one of the `Constants`, and keeps the others.
void set_constant(Section &root, const std::string &name, const std::string &value,
                  const std::string &location);
/// Applies "PATH=VALUE" from the command line.
void apply_setting(Section &root, const std::string &setting);

/// Text that parses as the same tree.
std::string print_parameters(const Section &root);

} // namespace multirate::internal
