// Handles for the subproblems and fields of a Problem, and the words that a weak form is made of.
#pragma once

#include <cmath>
#include <stdexcept>
#include <tuple>

namespace multirate {

/// A group of fields that share a region and a clock.
struct Subproblem {
  int index; ///< Its number in the order of declaration.
};

/// Any field.
struct Field {
  int index;        ///< Its number in the order of declaration.
  int n_components; ///< 1, or the dimension.
};

/// One component of a field, or the whole field.
struct Component {
  /// Component `c` of a field, or with -1 all of them.
  Component(const Field &of, int c = -1) : field(of.index), index(c) {
    if (c < -1 || c >= of.n_components)
      throw std::out_of_range("The field has no such component.");
  }

  int field; ///< The field's number.
  int index; ///< The component's number, or -1.
};

/// A field with one value at each point.
struct ScalarField : Field {};

/// A field with one value per axis.
struct VectorField : Field {
  /// The component along an axis.
  Component operator[](int axis) const { return {*this, axis}; }
};

/// The test functions of a field.
template <typename F>
struct Test {
  F field; ///< The field.
};

/// The time derivative of a field.
template <typename F>
struct Rate : F {};

/// A field on the far side of an interface.
template <typename F>
struct FarSide : F {};

/// On an interface, a field that lives on both sides is taken from the near one. This takes it from
/// the far one, in test(), rate() and uses() too.
template <typename F>
FarSide<F> far_side(const F &field) {
  return {field};
}

/// The jump of a field across a face.
template <typename F>
struct Jump : F {};

/// The mean of a field's two sides.
template <typename F>
struct Mean : F {};

/// On inner_faces() or an interface(): the near side less the far one, which the normal points to.
/// It serves in test(), rate() and uses() too.
template <typename F>
Jump<F> jump(const F &field) {
  return {field};
}

/// The same for the mean of the two sides.
template <typename F>
Mean<F> mean(const F &field) {
  return {field};
}

/// The gradient of a scalar field, as a vector field.
struct GradientOf : VectorField {};

/// A form receives this as a vector whose `gradient` holds the second derivatives inside the cell,
/// and whose `divergence` is the Laplacian.
inline GradientOf gradient_of(const ScalarField &field) { return {{{field.index, 1}}}; }

/// A field that is continuous in time for the finer clocks.
template <typename F>
struct ContinuousInTime : F {};

/// A dG field jumps at the start of each step, and a finer clock feels all of that in its first
/// step. This gives finer clocks the field's continuous reconstruction instead, in rate() and
/// Problem::projection() too. It is for a field whose equation has a time derivative.
template <typename F>
ContinuousInTime<F> continuous_in_time(const F &field) {
  return {field};
}

/// A dG field whose jumps a finer clock is meant to feel.
template <typename F>
struct WithJumps : F {};

/// The field as it is. A run warns of the rate() of a coarser dG field, which loses order, unless
/// that field is continuous_in_time() or marked with this.
template <typename F>
WithJumps<F> with_jumps(const F &field) {
  return {field};
}

/// A field that an output or a goal may use where it does not live.
template <typename F>
struct OrZero : F {};

/// In the uses() of an output or a goal, takes a field as zero outside its region.
template <typename F>
OrZero<F> or_zero(const F &field) {
  return {field};
}

/// A field less its value at the start.
template <typename F>
struct SinceStart : F {
  bool applies;            ///< If not, it is the field itself.
  double time = -HUGE_VAL; ///< See since().
};

/// In Problem::add(), an output or a goal: the change of a field since the start of the run. In the
/// steady state that a run may start from, it is zero.
template <typename F>
SinceStart<F> since_start(const F &field, bool applies = true) {
  return {field, applies};
}

/// The same for the change since a time at which a stage changed the problem.
template <typename F>
SinceStart<F> since(const F &field, double time) {
  return {field, true, time};
}

/// What a field was at rest: see Problem::start_from_rest().
template <typename F>
struct AtRest : F {
  bool prestressed; ///< Whether the forms of Problem::add_prestress() have acted on it.
};

/// In the uses() of an output or a goal: the state from which a field counts. It is zero unless the
/// run starts from rest.
template <typename F>
AtRest<F> at_rest(const F &field) {
  return {field, true};
}

/// The same before any prestress has acted, which is what a prestress may use.
template <typename F>
AtRest<F> before_prestress(const F &field) {
  return {field, false};
}

/// Marks the field whose equation a term belongs to.
template <typename F>
Test<F> test(const F &field) {
  return {field};
}

/// Marks the time derivative of a field. On a dG clock it includes the jumps.
template <typename F>
Rate<F> rate(const F &field) {
  return {field};
}

/// Lists the fields and rates that a residual or an output receives, in that order.
template <typename... Operands>
std::tuple<Operands...> uses(const Operands &...operands) {
  return {operands...};
}

} // namespace multirate
