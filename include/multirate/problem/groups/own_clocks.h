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

  /// As hold_at_step_ends(), and the equation also holds between the field's own steps, on the
  /// clocks of all fields that it is coupled to. So these get the answer of equal fine steps. If
  /// only linear terms use the field, it is solved for only when they take a new shape in space,
  /// and a term of add_to_preconditioner() that stands in for its response makes that faster.
  void balance_between_steps(const Field &field) {
    hold_at_step_ends(field);
    problem().description().balanced.push_back(field.index);
  }

  /// On a cG(r) clock, shows the other subproblems the projection of this one's fields on degree
  /// r − 1. That is what their own equations are tested with, so the coupling keeps its energy on
  /// clocks that are not nested.
  void show_projection(Subproblem subproblem) {
    problem().description().subproblems.at(subproblem.index).shows_projection = true;
  }

  /// Makes the block solver factorise these subproblems together, step by step. That is for a
  /// coupling so strong that solving one after the other would hardly converge.
  void solve_together(Subproblem a, Subproblem b) {
    auto &list = problem().description().solved_together;
    list.insert(list.end(), {a.index, b.index});
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }
};

} // namespace multirate
