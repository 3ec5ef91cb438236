#include "mesh/readers/abaqus_syntax.h"

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>

namespace multirate::internal::abaqus {
namespace {

const std::vector<std::string_view> keywords{"assembly",
                                             "beamgeneralsection",
                                             "beamsection",
                                             "contact",
                                             "contactpair",
                                             "coupling",
                                             "distributingcoupling",
                                             "elcopy",
                                             "element",
                                             "elgen",
                                             "elset",
                                             "embeddedelement",
                                             "endassembly",
                                             "endinstance",
                                             "endpart",
                                             "equation",
                                             "foundation",
                                             "imperfection",
                                             "include",
                                             "instance",
                                             "kinematiccoupling",
                                             "membranesection",
                                             "modelchange",
                                             "mpc",
                                             "ncopy",
                                             "nfill",
                                             "ngen",
                                             "nmap",
                                             "node",
                                             "nset",
                                             "part",
                                             "rebar",
                                             "rigidbody",
                                             "shellsection",
                                             "shelltosolidcoupling",
                                             "solidsection",
                                             "surface",
                                             "system",
                                             "tie",
                                             "transform"};

const std::vector<std::string_view> parameters{
    "combine", "crop", "elset", "generate", "input",  "instance", "internal",
    "library", "name", "nset",  "part",     "system", "type",     "unsorted"};

/// Files also end a keyword line with a comma when data follow.
bool holds_parameters(std::string_view line) {
  const std::string first = spelled_out(std::string(line.substr(0, line.find(','))), parameters);
  return line[0] != '*' && (line.find('=') != std::string_view::npos || first == "generate" ||
                            first == "internal" || first == "unsorted");
}

Keyword keyword_of(const std::string &line) {
  Fields fields = fields_of(line.substr(1));
  fields.resize(std::max<std::size_t>(fields.size(), 1));
  Keyword keyword{spelled_out(fields[0], keywords), "*" + squeeze(fields[0]), {}};
  for (std::size_t i = 1; i < fields.size(); ++i) {
    const std::size_t equals = std::min(fields[i].find('='), fields[i].size());
    const std::string name = spelled_out(fields[i].substr(0, equals), parameters);
    const bool known = std::count(parameters.begin(), parameters.end(), name) > 0;
    const bool defines_set = keyword.name == "nset" || keyword.name == "elset";
    if (defines_set && !known && !name.empty())
      throw InputError(quote(fields[i]) + " is no parameter of " + keyword.written +
                       ", or too short to tell. Spell it out.");
    keyword.parameters[name] = trim(fields[i].substr(std::min(equals + 1, fields[i].size())));
  }
  return keyword;
}

/// An error that names its line already.
struct Located : InputError {
  using InputError::InputError;
};

class Scanner {
public:
  Scanner(std::filesystem::path job, const Include &include, Listener &listener)
      : job_(std::move(job)), include_(include), listener_(listener) {}

  void scan(std::string_view bytes, const std::filesystem::path &file) {
    const std::string text = decode(bytes);
    std::string heading;
    long number = 0;
    long heading_number = 0;
    const auto place = [&] {
      return file.string() + ":" + std::to_string(heading.empty() ? number : heading_number);
    };
    const auto finish_heading = [&] {
      listener_.place = place();
      if (!heading.empty())
        take(keyword_of(heading), file);
      heading.clear();
    };
    try {
      for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
        end = std::min(text.find('\n', start), text.size());
        const std::string_view line = trim(std::string_view(text).substr(start, end - start));
        ++number;
        if (line.empty() || line.substr(0, 2) == "**")
          continue;
        if (!heading.empty() && heading.back() == ',' && holds_parameters(line)) {
          heading += line;
          continue;
        }
        if (!heading.empty())
          finish_heading();
        if (line[0] == '*') {
          heading = line;
          heading_number = number;
        } else if (const Fields fields = fields_of(line); !fields.empty()) {
          listener_.data(fields);
        }
      }
      finish_heading();
    } catch (const Located &) {
      throw;
    } catch (const InputError &error) {
      throw Located(place(), error.what());
    }
  }

private:
  void take(const Keyword &keyword, const std::filesystem::path &file) {
    if (keyword.name != "include")
      listener_.keyword(keyword);
    if (keyword.name != "include" &&
        !(keyword.has("input") && (keyword.name == "node" || keyword.name == "element")))
      return;
    if (++n_included_ > limits::included_files)
      throw InputError("more than " + std::to_string(limits::included_files) +
                       " files are included. Does a file include itself?");
    std::string name = keyword["input"];
    std::replace(name.begin(), name.end(), '\\', '/'); // as written on Windows
    const std::filesystem::path path = locate(name, file);
    scan(include_(path), path);
  }

  /// Abaqus and CalculiX look in the job's folder. Other programs look beside the including file.
  std::filesystem::path locate(const std::string &name, const std::filesystem::path &file) const {
    std::filesystem::path in_job = job_.parent_path() / name;
    std::filesystem::path beside = file.parent_path() / name;
    std::error_code ignored;
    const auto is_same = [&](const std::filesystem::path &other) {
      return in_job == other || std::filesystem::equivalent(in_job, other, ignored);
    };
    if (is_same(beside) || !std::filesystem::is_regular_file(beside, ignored))
      return in_job;
    if (is_same(job_) || !std::filesystem::is_regular_file(in_job, ignored))
      return beside;
    listener_.note(listener_.place + " includes " + quote(name) + " from the job's folder, as " +
                   "Abaqus does, and not " + beside.string() + ". For that one, write its path " +
                   "from the job's folder.");
    return in_job;
  }

  std::filesystem::path job_; ///< The file that includes all others.
  const Include &include_;
  Listener &listener_;
  int n_included_ = 0;
};

} // namespace

void scan(std::string_view bytes, const std::string &file, const Include &include,
          Listener &listener) {
  Scanner(file, include, listener).scan(bytes, file);
}

bool describes_mesh(std::string_view text) {
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = trim(text.substr(start, end - start));
    if (line.substr(0, 1) != "*")
      continue;
    const std::string name = spelled_out(std::string(line.substr(1, line.find(',') - 1)), keywords);
    if (name == "node" || name == "element" || name == "include")
      return true;
  }
  return false;
}

std::string spelled_out(const std::string &text, const std::vector<std::string_view> &words) {
  std::string word = fold(text);
  word.erase(std::remove(word.begin(), word.end(), ' '), word.end());
  const auto continues = [&](std::string_view whole) {
    return whole.substr(0, word.size()) == word;
  };
  if (std::count_if(words.begin(), words.end(), continues) == 1 && !word.empty())
    return std::string(*std::find_if(words.begin(), words.end(), continues));
  return word;
}

double number(const std::string &field) {
  if (const auto plain = to_number(field))
    return *plain;
  std::string text = fold(field);
  std::replace(text.begin(), text.end(), 'd', 'e'); // Fortran's exponent
  const auto value = text.empty() ? 0 : to_number(text);
  if (!value)
    throw InputError("expected a number, but found " + quote(field) + ".");
  return *value;
}

long label(const std::string &field) {
  const double value = number(field);
  if (field.empty() || value != std::floor(value) || std::abs(value) > 1e15)
    throw InputError("expected a whole number, but found " + quote(field) + ".");
  return static_cast<long>(value);
}

} // namespace multirate::internal::abaqus
