#include "physics/biot_stresses.h"

namespace multirate::internal {
namespace {

/// In three dimensions always, since plane strain has a stress across its plane.
using Stress = dealii::SymmetricTensor<2, 3>;

const Stress identity = dealii::unit_symmetric_tensor<3>();

/// Against gravity, or else along the last axis.
dealii::Tensor<1, 3> vertical(const Coordinates &gravity, int dimension) {
  const dealii::Tensor<1, 3> g({gravity[0], gravity[1], gravity[2]});
  return g.norm() > 0 ? g / g.norm() : dealii::Point<3>::unit_vector(dimension - 1);
}

/// What makes the horizontal stresses K0 times the vertical one.
Stress lateral_change(const Stress &stress, double k0, const dealii::Tensor<1, 3> &up) {
  const dealii::Tensor<2, 3> level = dealii::Tensor<2, 3>(identity) - outer_product(up, up);
  return symmetrize(k0 * (up * stress * up) * level - level * dealii::Tensor<2, 3>(stress) * level);
}

} // namespace

template <int dim>
void add_stresses(Problem<dim> &problem, const BiotData &data, const BiotFields &fields,
                  const std::optional<Swelling> &swelling) {
  const auto [u, p] = fields;
  const Swelling agent = swelling.value_or(Swelling{p}); // which then has no effect
  const auto s = or_zero(agent.field);
  const Expression reference =
      agent.refers_to_start ? 0 : agent.varying_reference.value_or(agent.reference);
  const auto elastic = [lambda = data.lame_lambda, mu = data.shear_modulus](auto &w, auto &at) {
    Stress stress = lambda(at) * w.divergence * identity;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j <= i; ++j)
        stress[i][j] += 2 * mu(at) * w.strain[i][j];
    return stress;
  };
  const auto skeleton = [=](auto &w, auto &t, auto &at) {
    return elastic(w, at) - agent.stress(at) * (t.value - reference(at.x)) * identity;
  };
  const auto prestress =
      [skeleton, elastic, is_plain = agent.refers_to_start, k0 = data.k0.value_or(-1),
       up = vertical(data.gravity, problem.mesh().dimension())](auto &w, auto &t, auto &at) {
        return k0(at) >= 0
                   ? lateral_change(is_plain ? elastic(w, at) : skeleton(w, t, at), k0(at), up)
                   : Stress();
      };
  const auto effective = [=](auto &w, auto &t, auto &w_rest, auto &w_plain, auto &t_plain,
                             auto &at) {
    // Unless the run starts from rest, those states are zero.
    const Stress change = skeleton(w, t, at);
    return w_rest.gradient.norm_square() == 0 && t_plain.value == 0
               ? change
               : change + elastic(w_rest, at) + prestress(w_plain, t_plain, at);
  };
  const auto states = uses(u, since_start(s, agent.refers_to_start), at_rest(u),
                           before_prestress(u), before_prestress(s));
  problem.add_output("effective stress", states, effective);
  problem.add_output(
      "stress", std::tuple_cat(uses(or_zero(p)), states),
      [effective, alpha = data.biot_coefficient](auto &r, auto &w, auto &t, auto &w_rest,
                                                 auto &w_plain, auto &t_plain, auto &at) {
        return effective(w, t, w_rest, w_plain, t_plain, at) - alpha(at) * r.value * identity;
      });

  if (data.k0)
    problem.add_prestress(problem.mesh().cells(), test(u),
                          uses(before_prestress(u), before_prestress(s)),
                          [prestress](auto &v, auto &w, auto &t, auto &at) {
                            const Stress stress = prestress(w, t, at);
                            double work = 0;
                            for (int i = 0; i < dim * dim; ++i)
                              work += stress[i / dim][i % dim] * v.strain[i / dim][i % dim];
                            return work;
                          });
}

template void add_stresses(Problem<1> &, const BiotData &, const BiotFields &,
                           const std::optional<Swelling> &);
template void add_stresses(Problem<2> &, const BiotData &, const BiotFields &,
                           const std::optional<Swelling> &);
template void add_stresses(Problem<3> &, const BiotData &, const BiotFields &,
                           const std::optional<Swelling> &);

} // namespace multirate::internal
