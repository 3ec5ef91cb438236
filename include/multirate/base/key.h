// The declaration of a key of the parameter file.
#pragma once

#include <multirate/base/numbers.h>

#include <string>
#include <vector>

namespace multirate {

/// A key with its documentation. Physics declares one, and Input reads it.
struct Key {
  std::string section;  ///< The first word of its subsection. Empty at the top of the file.
  std::string name;     ///< A name that ends in " x/y/z" stands for one key per axis.
  std::string meaning;  ///< One or two sentences for the reference.
  std::string fallback; ///< The value if it is not set. Empty if there is none.
  Range range{};        ///< The values that it may take.
  bool time = false;    ///< Whether it may depend on t.
  std::vector<std::string> arguments{}; ///< Further variables that it may depend on.
  bool adds = true; ///< In `Boundary` subsections: whether values that overlap add up.

  /// Its names in a file for a mesh of that dimension: one, or one per axis.
  std::vector<std::string> names(int dimension) const {
    const std::size_t axes = name.rfind(" x/y/z");
    if (axes == std::string::npos)
      return {name};
    const std::string stem = name.substr(0, axes);
    std::vector<std::string> result{stem + " x", stem + " y", stem + " z"};
    result.resize(dimension);
    return result;
  }
};

} // namespace multirate
