// The stresses of Biot's equations: as outputs, and at rest.
#pragma once

#include <multirate/physics/biot.h>

namespace multirate::internal {

/// The effective stress of linear elasticity, with that at rest. Its functions take shapes.
class ElasticGround {
public:
  ElasticGround(const BiotData &data, const Swelling &agent, int dimension);

  /// What `effective` takes, in that order.
  auto states(const VectorField &u) const {
    const auto s = or_zero(agent_.field);
    return uses(u, since_start(s, agent_.refers_to_start), at_rest(u), before_prestress(u),
                before_prestress(s));
  }

  template <int dim, typename Number>
  static Symmetric3<Number> strain(const VectorShape<dim, Number> &w) {
    Symmetric3<Number> result;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j <= i; ++j)
        result[i][j] = w.strain[i][j];
    return result;
  }

  Symmetric3<> elastic(const Symmetric3<> &strain, const Place &at) const {
    return elastic_stress({}, lambda_(at), mu_(at), strain);
  }
  /// The strain along each axis that a rise of the swelling field makes in free ground.
  double free_swelling(const Place &at) const {
    return agent_.stress(at) / (3 * lambda_(at) + 2 * mu_(at));
  }

  /// What turns the stress of plain elasticity into the one that is asked for at rest.
  template <typename W, typename T>
  Symmetric3<> prestress(const W &w, const T &t, const Place &at) const {
    if (!has_prestress() || !at.is_from_rest)
      return {};
    const Symmetric3<> plain =
        agent_.refers_to_start ? elastic(strain(w), at) : skeleton(strain(w), t.value, at);
    return asked_for(plain, at) - plain;
  }

  template <typename W, typename T>
  Symmetric3<> effective(const W &w, const T &t, const W &w_rest, const W &w_plain,
                         const T &t_plain, const Place &at) const {
    return skeleton(strain(w), t.value, at) + elastic(strain(w_rest), at) +
           prestress(w_plain, t_plain, at);
  }

  bool has_prestress() const { return has_prestress_; }
  /// The stress at rest that is asked for, where that of elasticity is `plain`.
  Symmetric3<> asked_for(const Symmetric3<> &plain, const Place &at) const;

private:
  Symmetric3<> skeleton(const Symmetric3<> &strain, double s, const Place &at) const {
    return plus_isotropic(elastic(strain, at), -agent_.stress(at) * (s - reference_(at.x)));
  }

  Coefficient lambda_, mu_, k0_;
  Swelling agent_;
  Expression reference_;
  std::optional<std::array<Coefficient, 6>> given_;
  std::vector<BiotData::Yielding> laws_;
  dealii::Tensor<1, 3> up_;
  bool has_prestress_;
};

/// Against gravity, or else along the last axis.
Coordinates vertical_of(const Coordinates &gravity, int dimension);

/// σ : ε(v)
template <int dim>
double work_of(const Symmetric3<> &stress, const VectorShape<dim> &v) {
  return stress * ElasticGround::strain(v);
}

/// The outputs that follow from the effective stress, which is effective(states..., at).
template <int dim, typename States, typename Effective>
void add_stress_outputs(Problem<dim> &problem, const BiotData &data, const ScalarField &p,
                        const States &states, const Effective &effective) {
  problem.add_output("effective stress", states, effective);
  problem.add_output("stress", std::tuple_cat(uses(or_zero(p)), states),
                     [effective, alpha = data.biot_coefficient](auto &r, auto &...rest) {
                       const Place &at = std::get<sizeof...(rest) - 1>(std::tie(rest...));
                       return plus_isotropic(effective(rest...), -alpha(at) * r.value);
                     });
  const std::array names{"major", "intermediate", "minor"};
  for (int k = 0; k < 3; ++k)
    problem.add_output(
        std::string(names[k]) + " principal effective stress", states,
        [effective, k](auto &...all) { return eigenvalues(effective(all...))[2 - k]; });
}

/// Gives the ground a history: for its laws, and so that it keeps its stress through stages.
template <int dim>
void add_remembered_ground(Problem<dim> &problem, const BiotData &data, const BiotFields &fields,
                           const ElasticGround &ground, const std::optional<Swelling> &swelling);

template <int dim>
void add_stresses(Problem<dim> &problem, const BiotData &data, const BiotFields &fields,
                  const std::optional<Swelling> &swelling);

} // namespace multirate::internal
