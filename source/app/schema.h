// Every key that a parameter file may hold. It checks a file, completes it, and prints the
// reference.
#pragma once

#include "input/parameter_file.h"

#include <multirate/base/key.h>
#include <multirate/problem/internal/description.h>

namespace multirate::internal {

class Schema {
public:
  struct NeededRegion {
    std::string name, key;
  };

  /// The framework's keys and those of a physics.
  explicit Schema(const std::vector<Key> &physics);

  /// Adds the clocks of the subproblems and the keys of the fields.
  void add_problem(const Description &problem);

  /// Refuses unknown subsections and keys, and keys that exclude each other. Until add_problem() it
  /// passes over what depends on the fields.
  void check(const Section &root, int dimension) const;

  /// Writes the defaults of all keys that are not set.
  void complete(Section &root, int dimension) const;

  /// A commented parameter file.
  std::string print(const std::string &physics, const std::vector<NeededRegion> &regions) const;

private:
  void add(const std::vector<Key> &keys);
  /// Key::section is a kind: "", a title such as "Time/pressure", or the first word of a named one.
  std::vector<std::string> kinds() const;
  std::vector<std::string> names(const std::string &kind, int dimension) const;
  std::string kind_of(const Section &section) const;
  void check_keys(const Section &section, const std::string &kind, int dimension) const;
  void complete_keys(Section &section, const std::string &kind, int dimension) const;
  std::string print_keys(const std::string &kind, const std::string &indent) const;

  std::vector<Key> keys_;
  bool knows_problem_ = false;
};

} // namespace multirate::internal
