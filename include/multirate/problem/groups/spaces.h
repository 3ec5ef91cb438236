// Fields with other elements than continuous ones, or on a mesh of their own.
#pragma once

#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem that declare such fields.
template <int dim>
class Spaces {
public:
  /// A field of discontinuous Lagrange elements of degree 0 or more. Its cells meet in the terms on
  /// inner_faces().
  ScalarField discontinuous_field(const std::string &name, Subproblem subproblem, int degree) {
    return {declare(name, subproblem, degree, false, internal::SpaceKind::discontinuous)};
  }

  /// The same with one component per axis.
  VectorField discontinuous_vector_field(const std::string &name, Subproblem subproblem,
                                         int degree) {
    return {declare(name, subproblem, degree, true, internal::SpaceKind::discontinuous)};
  }

  /// A flux of Raviart-Thomas elements, whose normal component is continuous and whose divergence
  /// has this degree, from 0. Its boundary values come from prescribe_normal(). In the results it
  /// is an output.
  VectorField raviart_thomas_field(const std::string &name, Subproblem subproblem, int degree) {
    const VectorField field{
        {declare(name, subproblem, degree + 1, false, internal::SpaceKind::raviart_thomas).index,
         dim}};
    problem().make_auxiliary(field);
    problem().description().outputs.push_back(
        internal::make_output<dim>(name, uses(field), [](auto &q, auto &) { return q.value; }));
    return field;
  }

  /// One number for the whole region of a subproblem, such as the pressure in a circuit. A form
  /// sees it as a constant field. The terms that hold no other field have once() as their site.
  ScalarField global_unknown(const std::string &name, Subproblem subproblem) {
    return {declare(name, subproblem, 0, false, internal::SpaceKind::global)};
  }

  /// A site on which an integral is simply its integrand: one point of a field's region.
  Region once(const Field &field) {
    const auto &subproblems = problem().description().subproblems;
    return problem().mesh().somewhere(subproblems.at(problem().subproblem_of(field).index).cells);
  }

  /// Makes the last `times` uniform refinements of the mesh count for this subproblem only. Those
  /// for which this is not called live on the coarser cells. Call it before a physics declares its
  /// fields, since that may have to stabilise them.
  void refine_only(const std::string &subproblem, int times) {
    if (times < 0)
      throw std::invalid_argument("A subproblem cannot be refined less than 0 times.");
    problem().description().own_refinements[subproblem] = times;
  }

  /// How many of the mesh's refinements a field does without.
  int coarsening(const Field &field) { return problem().description().coarsening(field.index); }

  /// Gives a field the mesh of another subproblem. It keeps its clock.
  void use_mesh_of(const Field &field, Subproblem subproblem) {
    problem().description().fields.at(field.index).mesh_of = subproblem.index;
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }

  Field declare(const std::string &name, Subproblem subproblem, int degree, bool is_vector,
                internal::SpaceKind kind) {
    internal::Description::FieldEntry entry{name, subproblem.index, degree, 1, is_vector};
    entry.kind = kind;
    if (is_vector)
      entry.n_components = dim;
    return problem().description().add_field(entry);
  }
};

} // namespace multirate
