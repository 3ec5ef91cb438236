// Stress from strain and history, at a point.
#pragma once

#include <multirate/base/error.h>
#include <multirate/problem/spectral.h>
#include <multirate/space/place.h>

#include <functional>
#include <memory>

namespace multirate {

/// A stress or a strain. It has three dimensions on any mesh, and tension is positive.
template <typename Number = double>
using Symmetric3 = dealii::SymmetricTensor<2, 3, Number>;

/// The derivative of a stress by a strain.
using Tangent = dealii::SymmetricTensor<4, 3>;

/// A point of the ground in one step.
struct LawPoint {
  const Place &at;     ///< Its place and the time at the step's end, for Coefficient.
  Symmetric3<> stress; ///< The effective stress at the step's start.
  Symmetric3<> strain; ///< The strain then.
  double duration;     ///< Of the step.
  /// The law's own numbers at the step's start. It changes them to those at the end.
  double *variables;
  Symmetric3<> plastic_strain; ///< The law adds that of the step.
  double reduction = 1; ///< By which the strength is divided, in the search for a safety factor.
};

/// Wraps a class that gives the stress at the end of a step, in one of two ways:
///
///     template <typename Number>
///     Symmetric3<Number> stress(const Symmetric3<Number> &increment, LawPoint &point) const;
///
///     Symmetric3<> stress(const Symmetric3<> &increment, LawPoint &point, Tangent &tangent) const;
///
/// The first is called with doubles and with Dual numbers, which give its tangent. An InputError
/// from either shortens the step. The class may also have
///
///     int n_variables() const;                  // how many numbers it remembers
///     void start(LawPoint &point) const;        // sets them from the stress that it starts with
///     double horizontal_stress(double vertical, const Place &at) const;   // at rest, unless K0 is
///     set
class Law {
public:
  /// Copies the class. It is called from several threads.
  template <typename Model, typename = std::enable_if_t<!std::is_same_v<Model, Law>>>
  Law(Model model) {
    const auto own = std::make_shared<const Model>(std::move(model));
    stress_ = [own](const Symmetric3<> &increment, LawPoint &point, Tangent *tangent) {
      return respond(*own, increment, point, tangent, 0);
    };
    read_variables(own, 0);
    read_start(own, 0);
    read_rest(own, 0);
  }

  /// The stress at the end of the step. Also writes the tangent, unless that is null.
  Symmetric3<> stress(const Symmetric3<> &increment, LawPoint &point,
                      Tangent *tangent = nullptr) const {
    return stress_(increment, point, tangent);
  }
  /// How many numbers it remembers.
  int n_variables() const { return n_variables_; }
  /// Sets them, from zeros.
  void start(LawPoint &point) const { start_(point); }
  /// Whether it has a horizontal stress at rest.
  bool has_rest() const { return horizontal_ != nullptr; }
  /// That stress, for a vertical one.
  double horizontal_stress(double vertical, const Place &at) const {
    return horizontal_(vertical, at);
  }

private:
  // Each overload with an int is taken if the class has that method.
  template <typename Model>
  static auto respond(const Model &model, const Symmetric3<> &increment, LawPoint &point,
                      Tangent *tangent, int /*preferred*/)
      -> decltype(model.stress(increment, point, *tangent)) {
    Tangent unused;
    return model.stress(increment, point, tangent != nullptr ? *tangent : unused);
  }
  template <typename Model>
  static Symmetric3<> respond(const Model &model, const Symmetric3<> &increment, LawPoint &point,
                              Tangent *tangent, long /*otherwise*/) {
    if (tangent == nullptr)
      return model.stress(increment, point);
    Symmetric3<Dual<6>> variables;
    for (int k = 0; k < 6; ++k)
      variables.access_raw_entry(k) = Dual<6>(increment.access_raw_entry(k), k);
    const Symmetric3<Dual<6>> result = model.stress(variables, point);
    Symmetric3<> stress;
    for (int i = 0; i < 6; ++i) {
      stress.access_raw_entry(i) = result.access_raw_entry(i).value();
      const auto row = Symmetric3<>::unrolled_to_component_indices(i);
      for (int k = 0; k < 6; ++k) { // a shear entry stands for two
        const auto column = Symmetric3<>::unrolled_to_component_indices(k);
        (*tangent)[row[0]][row[1]][column[0]][column[1]] =
            result.access_raw_entry(i).derivative(k) / (k < 3 ? 1 : 2);
      }
    }
    return stress;
  }
  template <typename Pointer>
  auto read_variables(const Pointer &model, int /*preferred*/)
      -> decltype(void(model->n_variables())) {
    n_variables_ = model->n_variables();
  }
  template <typename Pointer>
  auto read_start(const Pointer &model, int /*preferred*/)
      -> decltype(model->start(std::declval<LawPoint &>())) {
    start_ = [model](LawPoint &point) { model->start(point); };
  }
  template <typename Pointer>
  auto read_rest(const Pointer &model, int /*preferred*/)
      -> decltype(void(model->horizontal_stress(0.0, Place()))) {
    horizontal_ = [model](double vertical, const Place &at) {
      return model->horizontal_stress(vertical, at);
    };
  }
  template <typename Pointer>
  void read_variables(const Pointer & /*model*/, long /*otherwise*/) {}
  template <typename Pointer>
  void read_start(const Pointer & /*model*/, long /*otherwise*/) {}
  template <typename Pointer>
  void read_rest(const Pointer & /*model*/, long /*otherwise*/) {}

  std::function<Symmetric3<>(const Symmetric3<> &, LawPoint &, Tangent *)> stress_;
  std::function<void(LawPoint &)> start_ = [](LawPoint &) {};
  std::function<double(double, const Place &)> horizontal_;
  int n_variables_ = 0;
};

/// A tensor without its derivatives.
template <typename Number>
Symmetric3<> value_of(const Symmetric3<Number> &tensor) {
  Symmetric3<> result;
  for (int k = 0; k < 6; ++k)
    result.access_raw_entry(k) = value_of(tensor.access_raw_entry(k));
  return result;
}

/// a + factor · I, for any kind of number.
template <typename Number, typename Factor>
Symmetric3<Number> plus_isotropic(Symmetric3<Number> a, const Factor &factor) {
  for (int d = 0; d < 3; ++d)
    a[d][d] += factor;
  return a;
}

/// a + factor · b, for any kind of number.
template <typename Number, typename Factor>
Symmetric3<Number> plus_scaled(const Symmetric3<> &a, const Factor &factor, Symmetric3<Number> b) {
  for (int k = 0; k < 6; ++k)
    b.access_raw_entry(k) = a.access_raw_entry(k) + factor * b.access_raw_entry(k);
  return b;
}

/// The stress after an elastic increment of the strain.
template <typename Number>
Symmetric3<Number> elastic_stress(const Symmetric3<> &stress, double lambda, double mu,
                                  const Symmetric3<Number> &increment) {
  return plus_isotropic(plus_scaled(stress, 2 * mu, increment), lambda * trace(increment));
}

} // namespace multirate
