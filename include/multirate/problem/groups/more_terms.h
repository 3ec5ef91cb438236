// Terms and conditions that only some physics need.
#pragma once

#include <multirate/problem/internal/content.h>
#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem for special terms and conditions.
template <int dim>
class MoreTerms {
public:
  /// As add(), with each row of the matrix summed onto its diagonal.
  template <typename V, typename W, typename Form>
  void add_lumped(const Site &site, const Test<V> &test, const W &trial, const Form &form) {
    if (test.field.index != trial.index)
      throw std::invalid_argument("A lumped term needs the same test and trial field.");
    problem().description().bilinears.push_back(
        internal::bilinear<dim>(site, test, trial, form, internal::Use::lumped));
  }

  /// As add(), for the block solver's preconditioner only. It changes the number of iterations but
  /// not the solution. A good one stands in for the response of the earlier subproblems.
  template <typename V, typename W, typename Form>
  void add_to_preconditioner(const Site &site, const Test<V> &test, const W &trial,
                             const Form &form) {
    problem().description().bilinears.push_back(
        internal::bilinear<dim>(site, test, trial, form, internal::Use::preconditioner));
  }

  /// The term ∫ a · v + b · ∇v, where form(operands..., at) returns `std::pair(a, b)`. It is a
  /// residual whose form runs once per point, and not once per test function.
  template <typename V, typename... F, typename Form>
  void add_flux_residual(const Site &site, const Test<V> &test, const std::tuple<F...> &operands,
                         const Form &form) {
    problem().description().residuals.push_back(
        internal::flux_residual<dim>(site, test.field, operands, form));
  }

  /// The term ∫ capacity(w) ∂t w v, for a capacity whose one argument is the field. It is taken as
  /// the rate of the content ∫ capacity dw, which steps of any length then conserve, whatever peaks
  /// and switches the capacity has.
  void add_capacity(const Site &site, const ScalarField &w, const Coefficient &capacity) {
    add_flux_residual(site, test(w), uses(w, rate(w)),
                      [content = internal::Content(capacity)](auto &now, auto &change, auto &at) {
                        return std::pair(content.gain(at, now.value, change.value),
                                         dealii::Tensor<1, dim>());
                      });
    problem().description().residuals.back().operands[1].is_change = true;
  }

  /// The term ∫ conductance (w − outer) v over the cells or faces on which the conductance is set.
  /// Both may depend on the time, and are integrated as accurately as a load. On faces, what it
  /// supplies counts in a reaction there.
  void add_exchange(const ScalarField &w, const Coefficient &conductance,
                    const Coefficient &outer) {
    if (conductance.is_zero())
      return;
    const Region site = conductance.support().value_or(problem().mesh().cells());
    problem().description().exchanges.push_back({site, w.index, conductance, outer});
    const Coefficient steady = conductance.depends_on_time() ? 1 : conductance;
    const auto mass = [steady](auto &v, auto &r, auto &at) {
      return steady(at) * v.value * r.value;
    };
    problem().add_load(site, test(w), outer,
                       [steady](auto &v, auto &at) { return steady(at) * v.value; });
    if (!conductance.depends_on_time())
      return problem().add(site, test(w), w, mass);
    problem().add_residual(site, test(w), uses(w), mass);
    problem().description().residuals.back().factor = conductance;
    if (!outer.is_zero())
      problem().description().loads.back().factor = conductance;
  }

  /// Prescribes the outward normal component on boundary faces, along which the field slides
  /// freely. At a corner, each side's condition holds.
  void prescribe_normal(const Region &faces, const VectorField &field, const Expression &value) {
    problem().description().prescribed.push_back({faces, field, value, true});
  }

  /// Lets a channel that the cells cannot resolve feed a field.
  void add_conduit(const ScalarField &field, Conduit conduit) {
    problem().description().conduits.emplace_back(field.index, std::move(conduit));
  }

  /// As prescribe(), for the change since a time at which a stage changed the problem.
  void prescribe_since(const Region &region, const Component &component, const Expression &change,
                       double time) {
    problem().description().prescribed.push_back({region, component, change, false, time});
  }

  /// A force against the displacement along an axis, or for -1 along the normal: per area on faces,
  /// and in all at points. It counts in a reaction there. With a `time` it is slack until then.
  void add_spring(const Region &region, const VectorField &field, int axis,
                  const Expression &stiffness, double time = -HUGE_VAL) {
    problem().description().springs.push_back({region, field.index, axis, stiffness, time});
    problem().add(region, test(field), SinceStart<VectorField>{field, std::isfinite(time), time},
                  internal::spring_form(axis, stiffness));
  }

  /// Makes a component take one unknown value on a whole region, as under a rigid plate.
  void tie(const Region &region, const Component &component) {
    problem().description().ties.push_back({region, component, 0});
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }
};

} // namespace multirate
