// Not part of the interface: the integral of a capacity over its argument, such as an enthalpy.
#pragma once

#include <multirate/problem/coefficient.h>
#include <multirate/problem/dual.h>

#include <map>

namespace multirate::internal {

class Content {
public:
  explicit Content(Coefficient capacity);

  /// What it has gained while the argument went through `change` to `value`.
  double gain(const Place &at, double value, double change) const;

  template <int n>
  Dual<n> gain(const Place &at, const Dual<n> &value, const Dual<n> &change) const {
    const Dual<n> before = value - change;
    return gain(at, value.value(), change.value()) +
           capacity_(at, value.value()) * (value - value.value()) -
           capacity_(at, before.value()) * (before - before.value());
  }

private:
  Coefficient capacity_;
  /// The formulas of its parts with t in place of the argument, since only that can be bounded.
  std::map<const Expression *, std::shared_ptr<const Node>> bounded_;
};

} // namespace multirate::internal
