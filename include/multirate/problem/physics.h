// The base of a physics that runs from a parameter file.
#pragma once

#include <multirate/base/key.h>
#include <multirate/problem/input.h>
#include <multirate/problem/problem.h>

#include <algorithm>

namespace multirate {

/// A physics declares its keys as members, and has a method
///
///     template <int dim> void define(Problem<dim> &problem, const Input &input) const;
///
/// The keys of its fields, and all goals, probes and clocks, come from the framework.
class Physics {
public:
  /// The keys in the order of declaration.
  const std::vector<Key> &keys() const { return keys_; }

protected:
  /// A property in `Material` subsections, which may vary in space. With `arguments` it may also
  /// depend on these variables. Without a `fallback` it must be set wherever a term uses it.
  Key material(const std::string &name, const std::string &meaning,
               const std::string &fallback = "", Range range = {},
               const std::vector<std::string> &arguments = {}) {
    return keys_.emplace_back(Key{"Material", name, meaning, fallback, range, false, arguments});
  }

  /// A load in `Material` subsections, which may vary in space and time. It is zero unless set.
  Key source(const std::string &name, const std::string &meaning) {
    return keys_.emplace_back(Key{"Material", name, meaning, "0", {}, true});
  }

  /// A load in `Boundary` subsections, which may vary in space and time. Such loads add up.
  Key boundary(const std::string &name, const std::string &meaning) {
    return keys_.emplace_back(Key{"Boundary", name, meaning, "", {}, true});
  }

  /// A property in `Boundary` subsections, which may vary in space and time. A later one wins.
  Key boundary_property(const std::string &name, const std::string &meaning, Range range = {}) {
    return keys_.emplace_back(Key{"Boundary", name, meaning, "", range, true, {}, false});
  }

  /// A load at a point, which may vary in time, in subsections `section NAME` with a `Point`.
  Key point_source(const std::string &section, const std::string &name,
                   const std::string &meaning) {
    if (std::none_of(keys_.begin(), keys_.end(),
                     [&](const Key &key) { return key.section == section; }))
      keys_.push_back({section, "Point", "Where it is.", ""});
    return keys_.emplace_back(Key{section, name, meaning, "", {}, true});
  }

  /// A number, a vector or a switch in the subsection `Model`.
  Key model(const std::string &name, const std::string &meaning, const std::string &fallback = "",
            Range range = {}) {
    return keys_.emplace_back(Key{"Model", name, meaning, fallback, range});
  }

  /// Any other key.
  Key declare(Key key) { return keys_.emplace_back(std::move(key)); }

private:
  std::vector<Key> keys_;
};

} // namespace multirate
