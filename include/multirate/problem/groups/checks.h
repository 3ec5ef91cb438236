// What a physics asks a run to look out for.
#pragma once

#include <multirate/problem/internal/group.h>

namespace multirate {

/// The methods of Problem that refuse, stop or warn, and change no result.
template <int dim>
class Checks {
public:
  /// Refuses a problem in which `field` is prescribed at a node where `partner` is not, as a system
  /// of first order needs it. Both must have the same subproblem and degree.
  template <typename F>
  void prescribe_together(const F &field, const F &partner) {
    problem().description().partners.emplace_back(field.index, partner.index);
  }

  /// Stops a run in which form(fields..., at) is not positive at a node of these cells, at the end
  /// of a step. The message has the `fault`, the place and the `remedy`.
  template <typename... F, typename Form>
  void require_positive(const Region &cells, const std::tuple<F...> &fields, const Form &form,
                        const std::string &fault, const std::string &remedy) {
    static_assert(sizeof...(F) > 0, "A requirement uses at least one field.");
    problem().description().requirements.push_back(
        {internal::goal_form<dim>(cells, fields, form), fault, remedy});
  }

  /// The same for the integral of the form over a site. The message has no place.
  template <typename... F, typename Form>
  void require_positive_integral(const Site &site, const std::tuple<F...> &fields, const Form &form,
                                 const std::string &fault, const std::string &remedy) {
    static_assert(sizeof...(F) > 0, "A requirement uses at least one field.");
    problem().description().requirements.push_back(
        {internal::goal_form<dim>(site, fields, form), fault, remedy, true});
  }

  /// For a field that diffuses at this rate, in length² per time: a run warns where the field
  /// would change only in a layer that is thinner than the cells. Where the rate is negative, the
  /// field has no effect and nothing is checked. The rate is asked for along Place::outward.
  void warn_of_thin_layers(const ScalarField &field, const Coefficient &diffusivity) {
    problem().description().diffusivities.emplace_back(field.index, diffusivity);
  }

  /// A run warns, with this remedy, if anything flows through a value of the field that is
  /// prescribed at a single point. In 2D and 3D, the cells would decide how much.
  void warn_of_flow_at_points(const ScalarField &field, const std::string &remedy) {
    problem().description().point_flow_remedies.emplace_back(field.index, remedy);
  }

  /// What a check of a state says, and when.
  struct Doubt {
    double tolerance;     ///< Of the miss over the size.
    std::string origin;   ///< A place in a file, or empty.
    std::string fault;    ///< The place follows it.
    std::string remedy;   ///< The sentences after that.
    bool refuses = false; ///< If so, a hundredth of the volume must be at fault. If not, it warns.
  };

  /// Checks the first state. form(fields..., at) returns `std::pair(miss, size)`. Where the size is
  /// small, a tenth of the largest stands for it.
  template <typename... F, typename Form>
  void doubt_start(const Region &cells, const std::tuple<F...> &fields, const Form &form,
                   const Doubt &doubt) {
    const auto both = [form](const auto &...arguments) {
      const auto [miss, size] = form(arguments...);
      return dealii::Tensor<1, 2>({miss, size});
    };
    problem().description().doubts.push_back({cells, internal::make_output<dim>("", fields, both),
                                              doubt.tolerance, doubt.origin, doubt.fault,
                                              doubt.remedy, doubt.refuses});
  }

  /// Warns once if form(displacement, at) exceeds the tolerance in the course of a run. So that a
  /// singular corner does not count, it must do so in a twentieth of the volume that moves at least
  /// half as far as any. In cells that a stage has added, it sees the change since the last stage.
  template <typename Form>
  void doubt_motion(const Region &cells, const VectorField &displacement, const Form &form,
                    const Doubt &doubt) {
    doubt_start(
        cells, uses(displacement),
        [form](const auto &w, const auto &at) { return std::pair(form(w, at), w.value.norm()); },
        doubt);
    problem().description().doubts.back().is_of_motion = true;
  }

private:
  Problem<dim> &problem() { return static_cast<Problem<dim> &>(*this); }
};

} // namespace multirate
