// The syntax of an Abaqus input file: keyword lines, their parameters, data lines and includes.
#pragma once

#include "mesh/mesh_data.h"

namespace multirate::internal::abaqus {

/// A keyword line. The names that a mesh needs are spelled out, in lower case and without blanks.
struct Keyword {
  std::string name;
  std::string written; ///< As in the file, for messages.
  std::map<std::string, std::string> parameters;

  bool has(const std::string &parameter) const { return parameters.count(parameter) > 0; }
  /// Empty if it is missing.
  std::string operator[](const std::string &parameter) const {
    return has(parameter) ? parameters.at(parameter) : "";
  }
};

using Fields = std::vector<std::string>;

struct Listener {
  std::function<void(const Keyword &)> keyword;
  std::function<void(const Fields &)> data;
  std::function<void(const std::string &)> note;
  std::string place; ///< "file:line" of the present keyword line.
};

/// Reads a file and those that it includes. Errors, those of the listener too, name the line.
void scan(std::string_view bytes, const std::string &file, const Include &include,
          Listener &listener);

/// Whether a text has a keyword line for nodes, for elements or for a file that may hold them.
bool describes_mesh(std::string_view text);

/// The one of `words` that `text` spells or abbreviates, in any case and with any blanks, or `text`
/// in that form.
std::string spelled_out(const std::string &text, const std::vector<std::string_view> &words);

double number(const std::string &field);
long label(const std::string &field);

} // namespace multirate::internal::abaqus
