// How fields on different clocks see each other.
#pragma once

#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem that make a coarse clock serve a fine one.
template <int dim>
class OwnClocks {
public:
  /// The L2 projection in time of a field onto another subproblem's clock. It starts at the field's
  /// initial value, serves as a trial field, and is neither output nor counted as an unknown.
  template <typename F>
  auto projection(const F &field, Subproblem onto) {
    auto entry = problem().description().fields.at(field.index);
    entry.name += " on the clock of " + problem().description().subproblems.at(onto.index).name;
    entry.subproblem = onto.index;
    entry.projection_of = field.index;
    entry.projects_smooth = internal::operand(field).smooth;
    return std::conditional_t<internal::is_vector<F>, VectorField, ScalarField>{
        problem().description().add_field(entry)};
  }

  /// Makes an equation without a time derivative hold at the end of each dG step, and not in the
  /// mean over the step. So it answers to the loads and the fields of that instant.
  void hold_at_step_ends(const Field &field) {
    problem().description().at_step_ends.push_back(field.index);
  }

  /// For a field whose equation is linear in it and has no time derivative: it also holds between
  /// the field's own steps, on the clocks of all fields that it is coupled to. They get the answer
  /// of equal fine steps, while the field is only solved for when they take a new shape in space.
  ///
  /// A term of add_to_preconditioner() that stands in for the field's response makes that faster.
  void balance_between_steps(const Field &field) {
    problem().description().balanced.push_back(field.index);
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }
};

} // namespace multirate
