// The weak form of the heat-wave problem: section 3.1 of Roth et al. (2024).
#include <multirate/physics/heat_wave.h>

namespace multirate {

template <int dim>
HeatWaveFields add_heat_wave(Problem<dim> &problem, const Region &fluid, const Region &solid,
                             const HeatWaveData &data) {
  const Subproblem heat = problem.subproblem("fluid", fluid);
  const Subproblem wave = problem.subproblem("solid", solid);
  const auto u_f = problem.scalar_field("fluid displacement", heat, data.degree);
  const auto v_f = problem.scalar_field("fluid velocity", heat, data.degree);
  const auto u_s = problem.scalar_field("solid displacement", wave, data.degree);
  const auto v_s = problem.scalar_field("solid velocity", wave, data.degree);
  const Coefficient &nu = data.viscosity;

  // The kinds of term: c (w, φ), c (∇w, ∇φ), and on the interface ±c ⟨∂n w, φ⟩.
  const auto mass = [](double c) {
    return [c](auto &phi, auto &w, auto &) { return c * w.value * phi.value; };
  };
  const auto diffusion = [](const Coefficient &c) {
    return [c](auto &phi, auto &w, auto &at) { return c(at) * (w.gradient * phi.gradient); };
  };
  const auto flux = [](double sign, const Coefficient &c) {
    return [=](auto &phi, auto &w, auto &at) {
      return sign * c(at) * (w.gradient * at.normal()) * phi.value;
    };
  };
  // ±c γ/h ⟨w, φ⟩, where h is the diameter of the fluid cell.
  const auto penalty = [gamma = data.penalty](double sign, const Coefficient &c) {
    return [=](auto &phi, auto &w, auto &at) {
      return sign * c(at) * gamma / at.diameter * w.value * phi.value;
    };
  };

  // The heat equation for the velocity, and a harmonic displacement.
  problem.add(fluid, test(v_f), rate(v_f), mass(1));
  problem.add(fluid, test(v_f), v_f, diffusion(nu));
  problem.add(fluid, test(v_f), v_f, [beta = data.convection](auto &phi, auto &w, auto &at) {
    return (beta(at) * w.gradient) * phi.value;
  });
  problem.add(fluid, test(u_f), u_f, diffusion(1));
  problem.add_load(test(v_f), data.source);

  // The wave equation, as a system of first order.
  problem.add(solid, test(v_s), rate(v_s), mass(1));
  problem.add(solid, test(v_s), u_s, diffusion(data.stiffness));
  problem.add(solid, test(v_s), v_s, diffusion(data.damping));
  problem.add(solid, test(u_s), rate(u_s), mass(1));
  problem.add(solid, test(u_s), v_s, mass(-1));
  problem.add_load(test(v_s), data.source);
  problem.prescribe_together(u_s, v_s); // a prescribed u takes the place of ∂t u = v

  // The fluid takes the solid's values by a penalty, and the solid takes the fluid's stress.
  const Site from_fluid = interface(fluid, solid);
  problem.add(from_fluid, test(v_f), v_f, flux(-1, nu));
  problem.add(from_fluid, test(v_f), v_f, penalty(1, nu));
  problem.add(from_fluid, test(v_f), v_s, penalty(-1, nu));
  problem.add(from_fluid, test(u_f), u_f, flux(-1, 1));
  problem.add(from_fluid, test(u_f), u_f, penalty(1, 1));
  problem.add(from_fluid, test(u_f), u_s, penalty(-1, 1));
  problem.add(from_fluid, test(v_s), v_f, flux(1, nu));
  problem.add(interface(solid, fluid), test(v_s), v_s, flux(-1, data.damping));
  return {u_f, v_f, u_s, v_s};
}

template HeatWaveFields add_heat_wave(Problem<1> &, const Region &, const Region &,
                                      const HeatWaveData &);
template HeatWaveFields add_heat_wave(Problem<2> &, const Region &, const Region &,
                                      const HeatWaveData &);
template HeatWaveFields add_heat_wave(Problem<3> &, const Region &, const Region &,
                                      const HeatWaveData &);

} // namespace multirate
