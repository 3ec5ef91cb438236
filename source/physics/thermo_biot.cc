// The weak form of heat in the ground. With θ = T − T₀, K = λ + 2μ/3 and the Darcy flux q:
//
//   total stress     σ(u) − (α p + K a_s θ) I
//   fluid content    c p + α ∇·u − (φ a_f + (α − φ) a_s) θ
//   m (∂t T, ψ) + m_f (q·∇T, ψ) + (κ ∇T, ∇ψ) = (source, ψ) + ⟨inflow − transfer (T − outer), ψ⟩
#include <multirate/physics/thermo_biot.h>

namespace multirate {
namespace {

Swelling thermal_swelling(const ScalarField &temperature, const BiotData &ground,
                          const ThermalData &heat) {
  const Coefficient stress([lambda = ground.lame_lambda, mu = ground.shear_modulus,
                            solid = heat.solid_expansion](const Place &at) {
    return (lambda(at) + 2 * mu(at) / 3) * solid(at);
  });
  const Coefficient expelled([alpha = ground.biot_coefficient, phi = heat.porosity,
                              solid = heat.solid_expansion,
                              fluid = heat.fluid_expansion](const Place &at) {
    return phi(at) * fluid(at) + (alpha(at) - phi(at)) * solid(at);
  });
  return {
      temperature,          heat.reference_temperature, stress, expelled, heat.varying_reference,
      heat.refers_to_start, heat.fluid_heat_capacity};
}

/// κ times a vector.
class Conductivity {
public:
  Conductivity(const ThermalData &heat, int dimension)
      : entries_{heat.conductivity}, dimension_(dimension) {
    if (heat.conductivity_tensor)
      entries_.assign(heat.conductivity_tensor->begin(), heat.conductivity_tensor->end());
    varies_ = std::any_of(entries_.begin(), entries_.end(),
                          std::mem_fn(&Coefficient::depends_on_solution));
  }

  /// Whether it depends on the temperature.
  bool varies() const { return varies_; }

  template <int dim, typename Number>
  dealii::Tensor<1, dim, Number> operator()(const dealii::Tensor<1, dim, Number> &slope,
                                            const Number &t, const Place &at) const {
    const auto entry = [&](int i) {
      return varies_ ? entries_[i](at, t) : Number(entries_[i](at));
    };
    if (entries_.size() == 1)
      return entry(0) * slope;
    dealii::Tensor<1, dim, Number> flux;
    for (int a = 0; a < std::min(dim, dimension_); ++a)
      for (int b = 0; b < std::min(dim, dimension_); ++b) {
        const Number k = entry(a == b ? a : a + b + 2);
        if (a < b && k * k > entry(a) * entry(b))
          throw InputError(entries_[a + b + 2].origin(),
                           "with this entry heat would flow uphill. It may not "
                           "exceed the root of the product of its two diagonal ones.");
        flux[a] += k * slope[b];
      }
    return flux;
  }

private:
  std::vector<Coefficient> entries_;
  int dimension_;
  bool varies_;
};

/// w·∇T ψ, and along each edge the least further conduction that keeps the nodes from oscillating.
/// Up to a Péclet number of 2 along the edge that is none.
template <int dim, typename Number>
auto advection(const ScalarShape<dim, Number> &t, const dealii::Tensor<1, dim, Number> &w,
               const Conductivity &kappa, const At<dim> &at) {
  dealii::Tensor<1, dim, Number> conduction;
  at.for_each_edge([&](const auto &edge) {
    const Number lacking =
        abs(w * edge.share) / 2.0 - edge.share * kappa(edge.share, value_of(t.value), at);
    if (lacking > 0)
      conduction += lacking * (t.gradient * edge.along) * edge.along;
  });
  return std::pair(Number(w * t.gradient), conduction);
}

template <int dim>
void add_advection(Problem<dim> &problem, const ThermoBiotFields &fields, const BiotData &ground,
                   const ThermalData &heat) {
  const auto [u, p, T] = fields;
  const DarcyLaw darcy(ground, problem.mesh().dimension(), true);
  const auto form = [darcy, m_f = heat.fluid_heat_capacity,
                     kappa = Conductivity(heat, problem.mesh().dimension())](
                        auto &t, auto &r, const auto &strain, auto &at) {
    return advection(t, m_f(at) * darcy(r, strain, t, at), kappa, at);
  };
  const Region cells =
      problem.mesh().cells_where("the cells with a fluid heat capacity", [&](const Place &at) {
        return (!ground.cells || ground.cells->contains(at.cell)) &&
               heat.fluid_heat_capacity(at) != 0 && !darcy.is_dry(at);
      });
  if (cells.empty())
    return;
  if (darcy.permeability_varies())
    problem.add_flux_residual(
        cells, test(T), uses(T, p, u),
        [form](auto &t, auto &r, auto &w, auto &at) { return form(t, r, w.divergence, at); });
  else
    problem.add_flux_residual(cells, test(T), uses(T, p), [form](auto &t, auto &r, auto &at) {
      return form(t, r, decltype(t.value)(), at);
    });
}

template <int dim>
void add_conduction(Problem<dim> &problem, const ScalarField &T, int degree,
                    const ThermalData &heat) {
  const Region &cells = problem.mesh().cells();
  const auto capacity = [m = heat.heat_capacity](auto &psi, auto &t, auto &at) {
    return m(at) * psi.value * t.value;
  };
  const Conductivity kappa(heat, problem.mesh().dimension());
  if (heat.heat_capacity.depends_on_solution())
    problem.add_capacity(cells, T, heat.heat_capacity);
  else if (degree == 1 &&
           !heat.fluid_heat_capacity.is_zero()) // or else a sharp front has a dip ahead of it
    problem.add_lumped(cells, test(T), rate(T), capacity);
  else
    problem.add(cells, test(T), rate(T), capacity);
  if (kappa.varies())
    problem.add_flux_residual(cells, test(T), uses(T), [kappa](auto &t, auto &at) {
      return std::pair(0.0, kappa(t.gradient, t.value, at));
    });
  else
    problem.add(cells, test(T), T, [kappa](auto &psi, auto &t, auto &at) {
      return psi.gradient * kappa(t.gradient, 0.0, at);
    });
  problem.add_output("heat flux", uses(T),
                     [kappa](auto &t, auto &at) { return -kappa(t.gradient, t.value, at); });

  problem.add_load(test(T), heat.source);
  problem.add_load(test(T), heat.heat_flux);
  problem.add_exchange(T, heat.heat_transfer, heat.outer_temperature);
  for (const ThermalData::Heater &heater : heat.heaters)
    problem.add_load(heater.point, test(T), heater.power,
                     [](auto &psi, auto &) { return psi.value; });
  problem.set_initial_value(T, heat.varying_reference.value_or(heat.reference_temperature));
  problem.warn_of_thin_layers(
      T, Coefficient([heat, kappa](const Place &at) {
        const dealii::Tensor<1, 3> n({at.outward[0], at.outward[1], at.outward[2]});
        const bool is_known = heat.fluid_heat_capacity(at) == 0 && !kappa.varies() &&
                              !heat.heat_capacity.depends_on_solution();
        return is_known ? n * kappa(n, 0.0, at) / heat.heat_capacity(at) : -1;
      }));
}

} // namespace

template <int dim>
ThermoBiotFields add_thermo_biot(Problem<dim> &problem, const BiotData &ground,
                                 const ThermalData &heat) {
  const BiotFields biot = add_biot_fields(problem, ground);
  const ScalarField T = problem.scalar_field(
      "temperature",
      problem.subproblem("temperature", ground.cells.value_or(problem.mesh().cells())),
      ground.degree);
  add_biot_equations(problem, ground, biot, thermal_swelling(T, ground, heat));
  add_conduction(problem, T, ground.degree, heat);
  const ThermoBiotFields fields{biot.displacement, biot.pressure, T};
  if (!heat.fluid_heat_capacity.is_zero())
    add_advection(problem, fields, ground, heat);
  return fields;
}

template ThermoBiotFields add_thermo_biot(Problem<1> &, const BiotData &, const ThermalData &);
template ThermoBiotFields add_thermo_biot(Problem<2> &, const BiotData &, const ThermalData &);
template ThermoBiotFields add_thermo_biot(Problem<3> &, const BiotData &, const ThermalData &);

} // namespace multirate
