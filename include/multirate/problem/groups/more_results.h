// Results that only some physics need.
#pragma once

#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem that shape goals, reactions and pictures.
template <int dim>
class MoreResults {
public:
  /// Marks a field that only serves the method. It has no boundary keys, and is not in the results.
  void make_auxiliary(const Field &field) {
    problem().description().fields.at(field.index).auxiliary = true;
  }

  /// Adds another integral to such a goal, which may so span several sites and fields.
  template <typename... F, typename Form>
  void add_to_goal(const std::string &name, const Site &site, const std::tuple<F...> &fields,
                   const Form &form) {
    problem().description().add_goal_form(name, internal::goal_form<dim>(site, fields, form));
  }

  /// As add_residual(), but only for prescribed values at the nodes of `nodes`. So it changes their
  /// reaction, as by taking off the share of the faces beside them.
  template <typename V, typename... F, typename Form>
  void add_to_reactions(const Region &nodes, const Site &site, const Test<V> &test,
                        const std::tuple<F...> &operands, const Form &form) {
    problem().add_residual(site, test, operands, form);
    problem().description().residuals.back().reactions_on = nodes;
  }

  /// The cells of this field's subproblem move with it, as a fluid's do with the motion of its
  /// mesh. The VTU files show that, and the goals of the type `integral` follow these cells.
  void move_cells_with(const VectorField &field) {
    problem().description().motions.push_back({field.index, true});
  }

  /// In the VTU files, the cells of this field are moved by it. For an auxiliary field this means
  /// move_cells_with().
  void draw_moved_by(const VectorField &field) {
    problem().description().motions.push_back({field.index, false});
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }
};

} // namespace multirate
