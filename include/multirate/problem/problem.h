// What a physics writes: subproblems, fields, and a weak form in space with one statement per term.
#pragma once

#include <multirate/problem/groups/checks.h>
#include <multirate/problem/groups/histories.h>
#include <multirate/problem/groups/interfaces.h>
#include <multirate/problem/groups/more_results.h>
#include <multirate/problem/groups/more_terms.h>
#include <multirate/problem/groups/own_clocks.h>
#include <multirate/problem/groups/spaces.h>
#include <multirate/problem/groups/starts.h>
#include <multirate/problem/spectral.h>

namespace multirate {

/// A coupled problem. Its equations read: the sum of the terms equals the sum of the loads.
///
/// A form is a lambda that returns the integrand at one point. It receives a ScalarShape or a
/// VectorShape for each function, and an At. It is kept for later and may be called from several
/// threads, so it captures by value and changes nothing. An integral is cut to where its fields
/// live.
///
/// The methods here are all that most physics need. The base classes hold the others, by topic.
template <int dim>
class Problem : public MoreTerms<dim>,
                public Spaces<dim>,
                public Histories<dim>,
                public OwnClocks<dim>,
                public Interfaces<dim>,
                public Starts<dim>,
                public Checks<dim>,
                public MoreResults<dim> {
public:
  /// An empty problem on a mesh.
  explicit Problem(Mesh<dim> mesh) : mesh_(std::move(mesh)) {}

  /// The mesh.
  const Mesh<dim> &mesh() const { return mesh_; }

  /// @name Unknowns
  /// @{

  /// A subproblem on all cells. The block solver sweeps over subproblems in this order.
  Subproblem subproblem(const std::string &name) { return subproblem(name, mesh_.cells()); }

  /// A subproblem on a region of cells.
  Subproblem subproblem(const std::string &name, const Region &cells) {
    return description_.add_subproblem(name, mesh_.present(cells));
  }

  /// The subproblem that a field belongs to.
  Subproblem subproblem_of(const Field &field) const {
    return {description_.fields.at(field.index).subproblem};
  }

  /// A field of continuous Lagrange elements.
  ScalarField scalar_field(const std::string &name, Subproblem subproblem, int degree) {
    return {description_.add_field({name, subproblem.index, degree, 1, false})};
  }

  /// A field of continuous Lagrange elements with one component per axis.
  VectorField vector_field(const std::string &name, Subproblem subproblem, int degree) {
    return {description_.add_field({name, subproblem.index, degree, dim, true})};
  }

  /// @}
  /// @name The weak form
  /// @{

  /// The term ∫ form(v, w, at), linear in the test function v and in w, a field or its rate().
  template <typename V, typename W, typename Form>
  void add(const Site &site, const Test<V> &test, const W &trial, const Form &form) {
    description_.bilinears.push_back(
        internal::bilinear<dim>(site, test, trial, form, internal::Use::plain));
  }

  /// The term ∫ form(v, operands..., at), linear in v only. It may depend on At::time. The form is
  /// called with doubles and with Dual numbers, so it takes its arguments as `const auto &`.
  template <typename V, typename... F, typename Form>
  void add_residual(const Site &site, const Test<V> &test, const std::tuple<F...> &operands,
                    const Form &form) {
    static_assert(internal::is_integrand<dim, Form, V, F...>,
                  "A residual's form takes (test, operands..., at) and returns a number.");
    description_.residuals.push_back({site, internal::operand(test.field),
                                      internal::operands(operands),
                                      internal::residual_kernel<dim, V, F...>(form),
                                      internal::jacobian_kernel<dim, V, F...>(form)});
  }

  /// The load ∫ coefficient · form(v, at). Only the coefficient may depend on the time.
  template <typename V, typename Form>
  void add_load(const Site &site, const Test<V> &test, const Coefficient &coefficient,
                const Form &form) {
    static_assert(internal::is_integrand<dim, Form, V>,
                  "A load's form takes (test, at) and returns a number.");
    if (!coefficient.is_zero())
      description_.loads.push_back(
          {site, internal::operand(test.field), coefficient, internal::load_kernel<dim, V>(form)});
  }

  /// The load ∫ f v over the cells or faces on which f is set.
  void add_load(const Test<ScalarField> &test, const Coefficient &f) {
    add_load(f.support().value_or(mesh_.cells()), test, f, [](auto &v, auto &) { return v.value; });
  }

  /// The load ∫ f · v over the cells or faces on which f is set.
  void add_load(const Test<VectorField> &test, const VectorCoefficient &f) {
    for (int d = 0; d < dim; ++d)
      add_load(f[d].support().value_or(mesh_.cells()), test, f[d],
               [d](auto &v, auto &) { return v.value[d]; });
  }

  /// @}
  /// @name Conditions
  /// @{

  /// Prescribes a field or a component at the nodes of a region. A later call wins.
  void prescribe(const Region &region, const Component &component, const Expression &value) {
    description_.prescribed.push_back({region, component, value});
  }

  /// The value at the start time, in place of zero.
  void set_initial_value(const Component &component, const Expression &value) {
    for (const int c : description_.components(component))
      description_.initial[{component.field, c}] = value;
  }

  /// @}
  /// @name Results
  /// @{

  /// The exact solution, for the error goals.
  void set_exact_solution(const Component &component, const Expression &value) {
    for (const int c : description_.components(component))
      description_.exact[{component.field, c}] = value;
  }

  /// A goal that each run computes.
  void add_goal(Goal goal) { description_.add_goal(std::move(goal)); }

  /// The goal ∫ form(fields..., at) over a site, and over the time unless it is taken at the end.
  /// The form may be nonlinear, and is written like that of add_residual().
  template <typename... F, typename Form>
  void add_goal(const std::string &name, const Site &site, const std::tuple<F...> &fields,
                const Form &form, bool at_final_time = false) {
    add_goal({name, Goal::Type::integral, {std::get<0>(fields)}, {}, 1, at_final_time});
    description_.goal_forms.emplace(name, internal::goal_form<dim>(site, fields, form));
  }

  /// Offers form(fields..., at) to VTU files, goals and probes: a number, a vector or a tensor.
  template <typename... F, typename Form>
  void add_output(const std::string &name, const std::tuple<F...> &fields, const Form &form) {
    static_assert(internal::are_fields<F...>, "An output uses fields, not their rates.");
    description_.add_output(internal::make_output<dim>(name, fields, form));
  }

  /// @}

  /// @cond INTERNAL
  const internal::Description &description() const { return description_; }
  internal::Description &description() { return description_; }
  /// @endcond

private:
  Mesh<dim> mesh_;
  internal::Description description_;
};

/// A problem on a revolved() mesh as one in 2D, for a Simulation. Its fields keep their handles.
inline Problem<2> half_section(const Problem<3> &body) {
  if (body.mesh().section() == nullptr)
    throw std::invalid_argument("Only a problem on a revolved() mesh has a half section.");
  Problem<2> problem(*body.mesh().section());
  problem.description() = internal::half_section(body.description());
  return problem;
}

} // namespace multirate
