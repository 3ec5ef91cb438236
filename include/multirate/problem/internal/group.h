// Not part of the interface: what Problem and its groups of methods share.
#pragma once

#include <multirate/problem/internal/kernels.h>
#include <multirate/space/mesh.h>

namespace multirate {

template <int dim>
class Problem;

namespace internal {

using Use = Description::Bilinear::Use;

template <int dim, typename V, typename W, typename Form>
Description::Bilinear bilinear(const Site &site, const Test<V> &test, const W &trial,
                               const Form &form, Use use) {
  static_assert(is_integrand<dim, Form, V, W>,
                "A term's form takes (test, trial, at) and returns a number.");
  return {site,
          operand(test.field),
          operand(trial),
          use,
          bilinear_kernel<dim, V, W>(form),
          pairs_kernel<dim, V, W>(form)};
}

template <int dim, typename... F, typename Form>
Description::GoalForm goal_form(const Site &site, const std::tuple<F...> &fields,
                                const Form &form) {
  static_assert(are_fields<F...>, "A goal uses fields, not their rates.");
  static_assert(is_integrand<dim, Form, F...>,
                "A goal's form takes (fields..., at) and returns a number.");
  return {site, operands(fields), goal_kernel<dim, F...>(form)};
}

/// The work of a spring along an axis, or for -1 along the normal.
inline auto spring_form(int axis, const Expression &stiffness, double sign = 1) {
  return [=](auto &v, auto &w, auto &at) {
    return sign * stiffness(at.x) *
           (axis < 0 ? (v.value * at.normal()) * (w.value * at.normal())
                     : v.value[axis] * w.value[axis]);
  };
}

} // namespace internal
} // namespace multirate
