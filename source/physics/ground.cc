// Ground that remembers its stress. Each step adds to that what the strain's increment gives.
//
// Elastic cells keep their linear terms, and a history load makes up the difference between these
// and the remembered stress, which only a stage changes. The cells of a law have a residual.
#include "physics/biot_stresses.h"

namespace multirate::internal {

struct GroundState {
  Symmetric3<> stress, strain, plastic_strain;
  double swelling = 0;
};

/// The Jacobian keeps this share of the elastic stiffness. At an apex, a law has none of its own.
constexpr double least_stiffness = 1e-6;

/// The laws at a point. A cell's numbers are a GroundState, then the law that has started there,
/// counted from 1, and that law's variables.
class Ground {
public:
  using Numbers = std::vector<double>;

  Ground(ElasticGround elastic, std::vector<BiotData::Yielding> laws,
         HistoryVariable<Numbers> memory, HistoryVariable<double> reduction)
      : elastic_(std::move(elastic)), laws_(std::move(laws)), memory_(memory),
        reduction_(reduction) {}

  static Numbers no_history(const std::vector<BiotData::Yielding> &laws) {
    int most = 0;
    for (const BiotData::Yielding &each : laws)
      most = std::max(most, each.law.n_variables());
    return Numbers(first_variable + most + 1); // never none, for a law that writes one anyway
  }

  GroundState state(const Place &at) const { return state_in(memory_(at)); }

  Numbers begin(const GroundState &first, const Place &at) const {
    Numbers numbers = no_history(laws_);
    write(first, numbers);
    if (const Law *law = law_at(at))
      point_of(*law, numbers, at);
    return numbers;
  }

  /// The numbers at the end of a step.
  Numbers after(const Symmetric3<> &strain, double swelling, const Place &at,
                Tangent *tangent = nullptr) const {
    Numbers numbers = memory_(at);
    GroundState now = state_in(numbers);
    const Symmetric3<> increment = plus_isotropic(
        strain - now.strain, -elastic_.free_swelling(at) * (swelling - now.swelling));
    if (const Law *law = law_at(at)) {
      LawPoint point = point_of(*law, numbers, at);
      now.stress = law->stress(increment, point, tangent);
      now.plastic_strain = point.plastic_strain;
    } else {
      now.stress += elastic_.elastic(increment, at);
      numbers[started] = 0;
    }
    write({now.stress, strain, now.plastic_strain, swelling}, numbers);
    return numbers;
  }

  /// The stress in the cell of a law, for doubles and for Dual numbers.
  template <int dim, typename Number>
  dealii::Tensor<2, dim, Number> stress(const VectorShape<dim, Number> &w, const Number &swelling,
                                        const Place &at) const {
    constexpr bool has_slopes = !std::is_same_v<Number, double>;
    const Symmetric3<Number> strain = ElasticGround::strain(w);
    Tangent tangent;
    const Symmetric3<> value =
        state_in(after(value_of(strain), value_of(swelling), at, has_slopes ? &tangent : nullptr))
            .stress;
    dealii::Tensor<2, dim, Number> result;
    for (int k = 0; k < dim * dim; ++k)
      result[k / dim][k % dim] = value[k / dim][k % dim];
    if constexpr (has_slopes)
      for (int k = 0; k < 6; ++k) {
        Symmetric3<> unit;
        unit.access_raw_entry(k) = 1;
        const Symmetric3<> column = tangent * unit + least_stiffness * elastic_.elastic(unit, at);
        Number change =
            strain.access_raw_entry(k) - (k < 3 ? elastic_.free_swelling(at) : 0) * swelling;
        change -= change.value();
        for (int i = 0; i < dim * dim; ++i)
          result[i / dim][i % dim] += column[i / dim][i % dim] * change;
      }
    return result;
  }

  const Law *law_at(const Place &at) const {
    for (const BiotData::Yielding &each : laws_)
      if (each.cells.contains(at.cell))
        return &each.law;
    return nullptr;
  }

  static GroundState state_in(const Numbers &numbers) {
    GroundState state;
    std::memcpy(static_cast<void *>(&state), numbers.data(), sizeof state);
    return state;
  }

private:
  static constexpr int started = sizeof(GroundState) / sizeof(double), first_variable = started + 1;

  static void write(const GroundState &state, Numbers &numbers) {
    std::memcpy(numbers.data(), static_cast<const void *>(&state), sizeof state);
  }

  /// A law starts anew where a stage has changed it for one with other variables.
  LawPoint point_of(const Law &law, Numbers &numbers, const Place &at) const {
    const GroundState now = state_in(numbers);
    LawPoint point{at,
                   now.stress,
                   now.strain,
                   memory_.elapsed(at),
                   &numbers[first_variable],
                   now.plastic_strain,
                   reduction_(at)};
    if (const double mark = 1 + law.n_variables(); std::exchange(numbers[started], mark) != mark) {
      std::fill(numbers.begin() + first_variable, numbers.end(), 0);
      law.start(point);
    }
    return point;
  }

  ElasticGround elastic_;
  std::vector<BiotData::Yielding> laws_;
  HistoryVariable<Numbers> memory_;
  HistoryVariable<double> reduction_;
};

namespace {

template <int dim>
void add_law(Problem<dim> &problem, const BiotData::Yielding &law, const Ground &ground,
             const VectorField &u, const std::optional<Swelling> &swelling, bool is_stress_given) {
  constexpr double tolerated = 0.02; // of the stress
  if (swelling)
    problem.add_flux_residual(
        law.cells, test(u), uses(u, swelling->field), [ground](auto &w, auto &t, auto &at) {
          return std::pair(dealii::Tensor<1, dim>(), ground.stress(w, t.value, at));
        });
  else
    problem.add_flux_residual(law.cells, test(u), uses(u), [ground](auto &w, auto &at) {
      return std::pair(dealii::Tensor<1, dim>(), ground.stress(w, decltype(w.divergence)(), at));
    });
  problem.doubt_start(
      law.cells, uses(u),
      [ground](auto &, auto &at) {
        const GroundState first = ground.state(at);
        const GroundState relaxed =
            Ground::state_in(ground.after(first.strain, first.swelling, at));
        return std::pair((first.stress - relaxed.stress).norm(), first.stress.norm());
      },
      {tolerated, law.origin, "the stress at rest lies outside the yield surface",
       is_stress_given ? "Change K0, the given stress or the strength, or let the weight come on "
                         "during the run."
                       : "That is the stress of elastic ground. It yields in the first step, which "
                         "moves the ground without a load. Set K0, or start from equilibrium.",
       is_stress_given});
}

} // namespace

template <int dim>
void add_remembered_ground(Problem<dim> &problem, const BiotData &data, const BiotFields &fields,
                           const ElasticGround &elastic, const std::optional<Swelling> &swelling) {
  const auto [u, p] = fields;
  const Region &cells = problem.mesh().cells();
  const Subproblem solid = problem.subproblem_of(u);
  const auto memory = problem.history("ground", solid, Ground::no_history(data.laws));
  const auto reduction = problem.history("strength reduction", solid, 1.0);
  const Ground ground(elastic, data.laws, memory, reduction);
  const auto s = or_zero(swelling ? swelling->field : p); // which then has no effect

  problem.set_at_start(
      cells, memory, std::tuple_cat(uses(s), elastic.states(u)),
      [=](auto &t, auto &w, auto &t_since, auto &w_rest, auto &w_plain, auto &t_plain, auto &at) {
        return ground.begin({elastic.effective(w, t_since, w_rest, w_plain, t_plain, at),
                             ElasticGround::strain(w),
                             {},
                             t.value},
                            at);
      });
  problem.set_at_birth(cells, memory, uses(u, s), [ground](auto &w, auto &t, auto &at) {
    return ground.begin({{}, ElasticGround::strain(w), {}, t.value}, at);
  });
  problem.update_history(cells, memory, uses(u, s), [ground](auto &w, auto &t, auto &at) {
    return ground.after(ElasticGround::strain(w), t.value, at);
  });
  // The load of the state at rest holds the prestress, in the cells of a law too.
  problem.add_history_load(
      cells, test(u), elastic.states(u),
      [=](auto &v, auto &w, auto &t, auto &w_rest, auto &w_plain, auto &t_plain, auto &at) {
        return work_of(ground.law_at(at) == nullptr
                           ? ground.state(at).stress -
                                 elastic.effective(w, t, w_rest, w_plain, t_plain, at)
                           : -elastic.prestress(w_plain, t_plain, at),
                       v);
      });
  for (const BiotData::Yielding &law : data.laws)
    add_law(problem, law, ground, u, swelling, data.k0 || data.stress_at_rest);

  add_stress_outputs(problem, data, p, uses(u),
                     [ground](auto &, auto &at) { return ground.state(at).stress; });
  problem.add_output("plastic strain", uses(u),
                     [ground](auto &, auto &at) { return ground.state(at).plastic_strain; });
  problem.add_output("equivalent plastic strain", uses(u), [ground](auto &, auto &at) {
    return std::sqrt(2.0 / 3) * ground.state(at).plastic_strain.norm();
  });
  if (data.safety_factor)
    problem.find_limit("safety factor", u, reduction);
}

template void add_remembered_ground(Problem<1> &, const BiotData &, const BiotFields &,
                                    const ElasticGround &, const std::optional<Swelling> &);
template void add_remembered_ground(Problem<2> &, const BiotData &, const BiotFields &,
                                    const ElasticGround &, const std::optional<Swelling> &);
template void add_remembered_ground(Problem<3> &, const BiotData &, const BiotFields &,
                                    const ElasticGround &, const std::optional<Swelling> &);

} // namespace multirate::internal
