// Fields that meet on an interface.
#pragma once

#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem that bind one field to another.
template <int dim>
class Interfaces {
public:
  /// Makes `field` take the values of `source` on an interface, in place of its own equation there.
  /// The source does not feel it. The two may differ in degree and in their clocks: the values are
  /// met at the nodes of `field`, in space and in time. A prescribed value wins.
  template <typename F, typename Source>
  void set_equal(const Site &site, const F &field, const Source &source) {
    static_assert(std::is_base_of_v<F, Source>,
                  "A field equals one of its kind, or its continuous_in_time().");
    if (!site.beyond || field.index == source.index)
      throw std::invalid_argument(
          "Fields are equal on an interface(), and are two different ones.");
    problem().description().equalities.push_back({site, field.index, internal::operand(source)});
  }

  /// As set_equal(), but on the interface it wins over a prescribed value, as a mesh must stay on a
  /// moving wall.
  template <typename F, typename Source>
  void attach(const Site &site, const F &field, const Source &source) {
    set_equal(site, field, source);
    problem().description().equalities.back().wins = true;
  }

  /// As set_equal() for two velocities, but the force that it takes acts on the equation of
  /// `receiver`, a field on the clock of `source`. The forces balance on any two clocks.
  ///
  /// `inertia` and `friction` are upper bounds for the force per area with which the near side
  /// resists an acceleration and a velocity of 1. They keep a source with shorter steps stable.
  template <typename F>
  void join(const Site &site, const F &field, const F &source, const Test<F> &receiver,
            const Coefficient &inertia, const Coefficient &friction) {
    if (problem().subproblem_of(receiver.field).index != problem().subproblem_of(source).index ||
        problem().subproblem_of(field).index == problem().subproblem_of(source).index)
      throw std::invalid_argument(
          "join() is for two subproblems, and its force acts on the source's.");
    set_equal(site, field, source);
    problem().description().equalities.back() = {
        site, field.index, internal::operand(source), receiver.field.index, inertia, friction};
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }
};

} // namespace multirate
