#include "physics/biot_stresses.h"

namespace multirate::internal {
namespace {

template <int dim>
void add_prestress(Problem<dim> &problem, const BiotData &data, const ElasticGround &ground,
                   const VectorField &u, const std::optional<Swelling> &s) {
  constexpr double tolerated = 0.15; // of the stress
  const Region &cells = problem.mesh().cells();
  if (s)
    problem.add_prestress(cells, test(u), uses(before_prestress(u), before_prestress(s->field)),
                          [ground](auto &v, auto &w, auto &t, auto &at) {
                            return work_of(ground.prestress(w, t, at), v);
                          });
  else
    problem.add_prestress(cells, test(u), uses(before_prestress(u)),
                          [ground](auto &v, auto &w, auto &at) {
                            return work_of(ground.prestress(w, ScalarShape<dim>(), at), v);
                          });
  const bool has_springs = std::any_of(data.springs.begin(), data.springs.end(),
                                       [](auto &spring) { return !std::isfinite(spring.since); });
  const auto departure = [ground](auto &w, auto &t, auto &w_rest, auto &w_plain, auto &t_plain,
                                  auto &at) {
    const Symmetric3<> stress = ground.effective(w, t, w_rest, w_plain, t_plain, at);
    return std::pair(at.is_from_rest ? (stress - ground.asked_for(stress, at)).norm() : 0,
                     stress.norm());
  };
  if (data.stress_at_rest)
    problem.slacken_springs_at_rest(u);
  if (data.stress_at_rest)
    problem.doubt_start(
        cells, ground.states(u), departure,
        {tolerated, "",
         "the given stress at rest does not balance the loads, and balancing it changed it much",
         std::string("Check it against the weight, the pore pressure and the tractions. "
                     "Compression is negative.") +
             (has_springs ? " A spring is slack under the given stress, so add a traction for what "
                            "it bears at rest."
                          : "")});
  else if (data.k0)
    problem.doubt_start(
        cells, ground.states(u), departure,
        {tolerated, data.k0->origin(), "the ground at rest departs from K0",
         std::string("A stiff part, an opening or a slope does that. Let a Stage add or remove it, "
                     "or give the 'Effective stress' in 'Initial values'.") +
             (has_springs ? " So does a spring that gives way or bears weight at rest. Give it a "
                            "'From', and a traction for what it bears until then."
                          : "")});
}

/// Whether the size of a strain means anything. Linear ground without weight gives twice the answer
/// for twice the load, and benchmarks load it with its own modulus. They also take a modulus and a
/// gravity of the order of one. The law of a parameter file is real ground in any units.
template <int dim>
bool has_scale(const Mesh<dim> &mesh, const BiotData &data, const Region &cells) {
  constexpr double order_of_one = 10;
  const double gravity = std::hypot(data.gravity[0], data.gravity[1], data.gravity[2]);
  const bool has_weight = gravity > 0 && !data.bulk_density.is_zero();
  if (std::any_of(data.laws.begin(), data.laws.end(),
                  [](auto &law) { return !law.origin.empty(); }))
    return true;
  return (has_weight || mesh.is_staged() || !data.laws.empty()) &&
         ((gravity > 0 && gravity != 1) || mesh.largest(cells, data.shear_modulus) > order_of_one);
}

constexpr double large_strain = 0.2, large_rotation = 0.1;

template <int dim>
void doubt_large_strains(Problem<dim> &problem, const Region &cells, const VectorField &u) {
  problem.doubt_motion(
      cells, u,
      [](auto &w, auto &) {
        const auto strains = eigenvalues(ElasticGround::strain(w));
        const double rotation = (w.gradient - transpose(w.gradient)).norm() / std::sqrt(8.0);
        return std::max(
            {strains[0] / large_strain, -strains[2] / large_strain, rotation / large_rotation});
      },
      {1, "", "the ground is strained by more than 20 %, or turned by more than 0.1 rad",
       "The theory is of small strains, so this is at best a rough answer. Check the stiffness, "
       "the strength, the loads and their units."});
}

} // namespace

Coordinates vertical_of(const Coordinates &gravity, int dimension) {
  const double size = std::hypot(gravity[0], gravity[1], gravity[2]);
  Coordinates up{};
  for (int d = 0; d < 3; ++d)
    up[d] = size > 0 ? -gravity[d] / size : static_cast<double>(d == dimension - 1);
  return up;
}

ElasticGround::ElasticGround(const BiotData &data, const Swelling &agent, int dimension)
    : lambda_(data.lame_lambda), mu_(data.shear_modulus), k0_(data.k0.value_or(-1)), agent_(agent),
      reference_(agent.refers_to_start ? 0 : agent.varying_reference.value_or(agent.reference)),
      given_(data.stress_at_rest), laws_(data.laws),
      has_prestress_(data.k0 || given_ || std::any_of(laws_.begin(), laws_.end(), [](auto &each) {
                       return each.law.has_rest();
                     })) {
  for (int d = 0; d < 3; ++d)
    up_[d] = vertical_of(data.gravity, dimension)[d];
}

Symmetric3<> ElasticGround::asked_for(const Symmetric3<> &plain, const Place &at) const {
  if (given_) {
    Symmetric3<> stress;
    for (int k = 0; k < 6; ++k)
      stress.access_raw_entry(k) = (*given_)[k](at);
    return stress;
  }
  const double vertical = up_ * plain * up_;
  std::optional<double> horizontal;
  for (const BiotData::Yielding &each : laws_)
    if (each.law.has_rest() && each.cells.contains(at.cell))
      horizontal = each.law.horizontal_stress(vertical, at);
  if (k0_(at) >= 0)
    horizontal = k0_(at) * vertical;
  if (!horizontal)
    return plain;
  const dealii::Tensor<2, 3> level =
      dealii::Tensor<2, 3>(dealii::unit_symmetric_tensor<3>()) - outer_product(up_, up_);
  return plain + symmetrize(*horizontal * level - level * dealii::Tensor<2, 3>(plain) * level);
}

template <int dim>
void add_stresses(Problem<dim> &problem, const BiotData &data, const BiotFields &fields,
                  const std::optional<Swelling> &swelling) {
  const auto [u, p] = fields;
  const Swelling agent = swelling.value_or(Swelling{p}); // which then has no effect
  const ElasticGround ground(data, agent, problem.mesh().dimension());
  if (data.safety_factor && data.laws.empty() && !problem.mesh().is_staged())
    throw InputError("elastic ground has no strength to reduce, and so no safety factor.");
  if (!data.laws.empty() || problem.mesh().is_staged())
    add_remembered_ground(problem, data, fields, ground, swelling);
  else
    add_stress_outputs(problem, data, p, ground.states(u),
                       [ground](auto &...all) { return ground.effective(all...); });
  if (ground.has_prestress())
    add_prestress(problem, data, ground, u, swelling);
  if (const Region cells = data.cells.value_or(problem.mesh().cells());
      has_scale(problem.mesh(), data, cells))
    doubt_large_strains(problem, cells, u);
}

template void add_stresses(Problem<1> &, const BiotData &, const BiotFields &,
                           const std::optional<Swelling> &);
template void add_stresses(Problem<2> &, const BiotData &, const BiotFields &,
                           const std::optional<Swelling> &);
template void add_stresses(Problem<3> &, const BiotData &, const BiotFields &,
                           const std::optional<Swelling> &);

} // namespace multirate::internal
