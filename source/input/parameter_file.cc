#include "input/parameter_file.h"

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <map>
#include <sstream>

namespace multirate::internal {
namespace {

namespace fs = std::filesystem;

std::string path_below(const Section &section, const std::string &name) {
  return section.path.empty() ? name : section.path + "/" + name;
}

Section &append(Section &parent, const std::string &title, const std::string &location) {
  const std::string path = path_below(parent, title);
  return parent.sections.emplace_back(
      Section{title, path, location.empty() ? parent.origin : location + ": " + path, {}, {}});
}

/// A title in the form in which it is compared, so that "a,b" equals "a, b".
std::string canonical(const std::string &title) { return join(split(fold(title))); }

/// The subsections with that title: those that match exactly, or else those in any letter case.
std::vector<Section *> matches(Section &parent, const std::string &title) {
  std::vector<Section *> exact;
  std::vector<Section *> loose;
  const std::string wanted = canonical(title);
  for (Section &section : parent.sections)
    if (section.title == title)
      exact.push_back(&section);
    else if (canonical(section.title) == wanted)
      loose.push_back(&section);
  return exact.empty() ? loose : exact;
}

std::pair<std::string, std::string> first_word_and_rest(const std::string &text) {
  const std::size_t end = std::min(text.find_first_of(" \t"), text.size());
  return {text.substr(0, end), std::string(trim(text.substr(end)))};
}

std::string without_comment(const std::string &line) {
  std::string result;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
    result += line.compare(i, 2, "\\#") == 0 ? line[++i] : line[i];
  return std::string(trim(result));
}

std::string escaped(const std::string &text) {
  std::string result;
  for (const char c : text)
    result += c == '#' ? "\\#" : std::string(1, c == '\n' ? ' ' : c);
  return result;
}

class Parser {
public:
  explicit Parser(Section &root) : open_{&root} {}

  void parse(const std::string &text, const fs::path &file) {
    const std::size_t depth = open_.size();
    std::istringstream lines(text);
    std::string statement;
    std::string location;
    std::size_t number = 0;
    for (std::string line; std::getline(lines, line);) {
      ++number;
      if (statement.empty())
        location = file.string() + ":" + std::to_string(number);
      statement += without_comment(line);
      if (!statement.empty() && statement.back() == '\\') {
        statement.pop_back();
      } else if (!statement.empty()) {
        execute(statement, location, file, depth);
        statement.clear();
      }
    }
    if (!statement.empty())
      throw InputError(location, "the last line ends with '\\'. Remove it, or continue the line.");
    if (open_.size() > depth)
      throw InputError(open_.back()->origin, "this subsection is never closed. Add an 'end'.");
  }

private:
  void execute(const std::string &statement, const std::string &location, const fs::path &file,
               std::size_t depth) {
    if (statement.find('\0') != std::string::npos)
      throw InputError(location, "this line holds binary data. Save the file as plain text.");
    const auto [word, rest] = first_word_and_rest(statement);
    if (same_word(word, "set"))
      set(rest, location, file);
    else if (same_word(word, "subsection") && !rest.empty())
      enter(squeeze(rest), location);
    else if (same_word(word, "include") && !rest.empty())
      include(file.parent_path() / rest, location);
    else if (!same_word(statement, "end"))
      throw InputError(location, "cannot read " + quote(statement) +
                                     ". A line is 'set KEY = VALUE', 'subsection NAME', 'end' or "
                                     "'include FILE'.");
    else if (open_.size() == depth)
      throw InputError(location, "this 'end' closes no subsection. Remove it.");
    else
      open_.pop_back();
  }

  void set(const std::string &assignment, const std::string &location, const fs::path &file) {
    const std::size_t equals = assignment.find('=');
    const std::string key = squeeze(assignment.substr(0, equals));
    if (equals == std::string::npos || key.empty())
      throw InputError(location, "cannot read " + quote(assignment) + ". Write 'set KEY = VALUE'.");
    Section &section = *open_.back();
    const std::string origin = location + ": " + path_below(section, key);
    if (section.entries.size() >= limits::keys)
      throw InputError(origin, "this subsection has more keys than the limit of " +
                                   std::to_string(limits::keys) + ".");
    for (const Entry &earlier : section.entries)
      if (same_word(earlier.key, key))
        throw InputError(origin, "this key is set twice, first at " + earlier.origin +
                                     ". Remove one of the two.");
    section.entries.push_back(
        {key, std::string(trim(assignment.substr(equals + 1))), origin, file.parent_path(), file});
  }

  void enter(const std::string &title, const std::string &location) {
    if (open_.size() > limits::nesting)
      throw InputError(location, "subsections nest deeper than the limit of " +
                                     std::to_string(limits::nesting) + ". Is an 'end' missing?");
    // The order of these decides which one wins, so a repeated one is not merged with the first.
    const std::string word = fold(first_word_and_rest(title).first);
    const bool ordered = word == "material" || word == "boundary";
    Section &parent = *open_.back();
    Section *&known = titles_[{&parent, title}];
    Section *&alike = canonical_titles_[{&parent, canonical(title)}];
    if (known == nullptr)
      known = alike;
    if (ordered || known == nullptr) {
      count(title, location);
      known = alike = &append(parent, title, location);
    }
    open_.push_back(known);
  }

  /// A completed file gains "Material all" and subsections without a name, and must stay legal.
  void count(const std::string &title, const std::string &location) {
    const bool named = title.find(' ') != std::string::npos && title != "Material all";
    if (++(named ? n_named_ : n_others_) > limits::subsections)
      throw InputError(location, "there are more subsections than the limit of " +
                                     std::to_string(limits::subsections) + ".");
  }

  void include(const fs::path &file, const std::string &location) {
    if (++n_included_ > limits::included_files)
      throw InputError(location, "more than " + std::to_string(limits::included_files) +
                                     " files are included. Does a file include itself?");
    std::string text;
    try {
      text = decode(read_file(file, limits::parameter_file_bytes));
    } catch (const InputError &error) {
      throw InputError(location, error.what());
    }
    parse(text, file);
  }

  std::vector<Section *> open_;
  std::map<std::pair<const Section *, std::string>, Section *> titles_, canonical_titles_;
  int n_included_ = 0, n_named_ = 0, n_others_ = 0;
};

void print(const Section &section, const std::string &indent, std::string &text) {
  for (const Entry &entry : section.entries)
    if (!entry.value.empty())
      text += indent + "set " + escaped(entry.key) + " = " + escaped(entry.value) + "\n";
  for (const Section &child : section.sections) {
    text += (indent.empty() ? "\n" : indent) + "subsection " + escaped(child.title) + "\n";
    print(child, indent + "  ", text);
    text += indent + "end\n";
  }
}

} // namespace

std::string Section::word() const { return first_word_and_rest(title).first; }
std::string Section::name() const { return first_word_and_rest(title).second; }

const Entry *Section::find(const std::string &key) const {
  for (const Entry &entry : entries)
    if (!entry.value.empty() && same_word(entry.key, key))
      return &entry;
  return nullptr;
}

const Entry &Section::require(const std::string &key) const {
  if (const Entry *entry = find(key))
    return *entry;
  throw InputError(origin, quote(key) + " is missing. Add 'set " + key + " = ...'" +
                               (path.empty() ? "." : " to the subsection " + quote(path) + "."));
}

Section Section::subsection(const std::string &wanted) const {
  for (const Section &section : sections)
    if (same_word(section.title, wanted))
      return section;
  return {wanted, path_below(*this, wanted), origin, {}, {}};
}

std::vector<const Section *> Section::all(const std::string &first_word) const {
  std::vector<const Section *> result;
  for (const Section &section : sections)
    if (same_word(section.word(), first_word))
      result.push_back(&section);
  return result;
}

Section &Section::open(const std::string &wanted, const std::string &location) {
  const auto found = matches(*this, wanted);
  return found.empty() ? append(*this, wanted, location) : *found.back();
}

void Section::set(const std::string &key, const std::string &value, const std::string &location) {
  const Entry entry{key, value, location + ": " + path_below(*this, key), {}};
  const auto earlier = std::find_if(entries.begin(), entries.end(),
                                    [&](const Entry &each) { return same_word(each.key, key); });
  if (earlier == entries.end())
    entries.push_back(entry);
  else
    *earlier = entry;
}

Section parse_parameters(const std::string &text, const fs::path &file) {
  Section root;
  root.origin = file.string();
  root.first_line = text.substr(0, text.find('\n'));
  Parser(root).parse(text, file);
  return root;
}

Section read_parameters(const fs::path &file) {
  return parse_parameters(decode(read_file(file, limits::parameter_file_bytes)), file);
}

void set_constant(Section &root, const std::string &name, const std::string &value,
                  const std::string &location) {
  const Entry *entry = root.find("Constants");
  std::vector<std::string> definitions =
      entry != nullptr ? split(entry->value) : std::vector<std::string>();
  std::vector<std::string> names;
  names.reserve(definitions.size());
  for (const std::string &definition : definitions)
    names.emplace_back(trim(definition.substr(0, definition.find('='))));
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end())
    throw InputError(location,
                     "there is no constant " + quote(name) + ". " +
                         (names.empty() ? "Define it in 'Constants'." : suggest(name, names)));
  definitions[found - names.begin()] = name + " = " + value;
  root.set("Constants", join(definitions), location);
}

void apply_setting(Section &root, const std::string &setting) {
  const std::string location = root.origin + " (--set)";
  const std::size_t equals = setting.find('=');
  const std::string path = decode(setting.substr(0, equals));
  const std::size_t last = path.rfind('/');
  const std::string key = squeeze(path.substr(last + 1));
  if (equals == std::string::npos || key.empty() || last == 0)
    throw InputError(location, "cannot read " + quote(setting) +
                                   ". Write PATH=VALUE, such as \"Time/Slabs=100\".");
  if (setting.back() == '\\' || path.find("\\/") != std::string::npos)
    throw InputError(location, "in " + quote(setting) +
                                   ", a name or a value ends with a backslash, which a parameter "
                                   "file cannot hold. Remove it.");
  if (last != std::string::npos && same_word(squeeze(path.substr(0, last)), "Constants"))
    return set_constant(root, key, std::string(trim(decode(setting.substr(equals + 1)))), location);
  Section *section = &root;
  if (last != std::string::npos) {
    // A name may hold a slash, so only a title without a name has a subsection below it.
    std::string title = squeeze(path.substr(0, last));
    if (const std::size_t slash = title.find('/');
        slash != std::string::npos &&
        squeeze(title.substr(0, slash)).find(' ') == std::string::npos) {
      section = &root.open(squeeze(title.substr(0, slash)), location);
      title = squeeze(title.substr(slash + 1));
    }
    for (Section *repeated : matches(*section, title))
      repeated->set(key, "", location);
    section = &section->open(title, location);
  }
  section->set(key, std::string(trim(decode(setting.substr(equals + 1)))), location);
  for (Entry &entry : section->entries)
    if (entry.key == key)
      entry.directory = fs::path(root.origin).parent_path();
}

std::string print_parameters(const Section &root) {
  std::string text;
  print(root, "", text);
  return text;
}

} // namespace multirate::internal
