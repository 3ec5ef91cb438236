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
  return {temperature, heat.reference_temperature, stress,
          expelled,    heat.varying_reference,     heat.refers_to_start};
}

/// w·∇T ψ, and along each edge the least further conduction that keeps the nodes from oscillating.
/// Up to a Péclet number of 2 along the edge that is none.
template <int dim, typename Number>
auto advection(const ScalarShape<dim, Number> &t, const dealii::Tensor<1, dim, Number> &w,
               double kappa, const At<dim> &at) {
  dealii::Tensor<1, dim, Number> conduction;
  at.for_each_edge([&](const auto &edge) {
    const Number lacking = abs(w * edge.share) / 2.0 - kappa * edge.share.norm_square();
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
                     kappa = heat.conductivity](auto &t, auto &r, const auto &strain, auto &at) {
    return advection(t, m_f(at) * darcy(r, strain, t, at), kappa(at), at);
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
  if (degree == 1 &&
      !heat.fluid_heat_capacity.is_zero()) // or else a sharp front has a dip ahead of it
    problem.add_lumped(cells, test(T), rate(T), capacity);
  else
    problem.add(cells, test(T), rate(T), capacity);
  problem.add(cells, test(T), T, [kappa = heat.conductivity](auto &psi, auto &t, auto &at) {
    return kappa(at) * (psi.gradient * t.gradient);
  });
  problem.add_output("heat flux", uses(T), [kappa = heat.conductivity](auto &t, auto &at) {
    return -kappa(at) * t.gradient;
  });

  problem.add_load(test(T), heat.source);
  problem.add_load(test(T), heat.heat_flux);
  problem.add_exchange(T, heat.heat_transfer, heat.outer_temperature);
  for (const ThermalData::Heater &heater : heat.heaters)
    problem.add_load(heater.point, test(T), heater.power,
                     [](auto &psi, auto &) { return psi.value; });
  problem.set_initial_value(T, heat.varying_reference.value_or(heat.reference_temperature));
  problem.warn_of_thin_layers(T, Coefficient([heat](const Place &at) {
                                return heat.fluid_heat_capacity(at) == 0
                                           ? heat.conductivity(at) / heat.heat_capacity(at)
                                           : -1;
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
