// The errors that the library throws.
#pragma once

#include <stdexcept>
#include <string>

namespace multirate {

/// The user's input is wrong. The program ends with status 2.
class InputError : public std::runtime_error {
public:
  /// `message` says what is wrong and what would be right.
  explicit InputError(const std::string &message) : std::runtime_error(message) {}

  /// `origin` names the file, the line and the key. It may be empty.
  InputError(const std::string &origin, const std::string &message)
      : std::runtime_error(origin.empty() ? message : origin + ": " + message) {}
};

/// A slab could not be solved to full accuracy. The program ends with status 1.
class SolverError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace multirate
