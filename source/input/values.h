// Reads the value of an entry as a number, a count, a choice or an expression.
#pragma once

#include "input/parameter_file.h"

#include <multirate/base/expression.h>

namespace multirate::internal {

/// Every method throws an InputError that names the entry.
class Values {
public:
  /// Takes the `Constants` of the file.
  explicit Values(const Section &root);

  const std::map<std::string, double> &constants() const { return scope_.constants; }
  double number(const Entry &entry, Range range = {}) const;
  std::vector<double> numbers(const Entry &entry) const;
  int count(const Entry &entry, int least, int most) const;
  std::vector<int> counts(const Entry &entry, int least, int most) const;
  /// One number per axis.
  Coordinates point(const Entry &entry, int dimension) const;
  /// `scope` lacks only the constants and the origin.
  Expression expression(const Entry &entry, Scope scope) const;

  /// A word such as `true`, or an expression that is 0 or 1.
  /// `others` are further words that the key takes, for the message.
  bool flag(const Entry &entry, const std::vector<std::string> &others = {}) const;
  /// The index of the value among `choices`.
  static std::size_t choice(const Entry &entry, const std::vector<std::string> &choices);

private:
  mutable Scope scope_; ///< Holds the constants.
  decltype(Section::run_time) run_time_;
};

} // namespace multirate::internal
