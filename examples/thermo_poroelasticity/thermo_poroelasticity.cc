// Linear thermo-poroelasticity: displacement u, pressure p and temperature θ on three clocks.
//
//   −∇·(2μ ε(u) + (λ ∇·u − α p − β θ) I) = f
//   ∂t (c p + α ∇·u − γ θ) − ∇·(K ∇p) = s
//   ∂t (C θ + β ∇·u − γ p) − ∇·(κ ∇θ) = h     (divided by the reference temperature)
#include <multirate/multirate.h>

using namespace multirate;

struct ThermoPoroelasticity : Physics {
  Key lambda = material("Lame lambda", "The first Lame constant.");
  Key mu = material("Shear modulus", "The second Lame constant.", "", positive);
  Key alpha = material("Biot coefficient", "The stress per pore pressure.", "1", {0, 1});
  Key beta = material("Thermal stress", "The stress per temperature.", "0");
  Key gamma = material("Thermal expansion", "The fluid expelled per temperature.", "0");
  Key storage = material("Storage", "The fluid stored per pressure.", "0", non_negative);
  Key capacity = material("Heat capacity", "The heat stored per temperature.", "", positive);
  Key mobility = material("Mobility", "The permeability over the viscosity.", "", positive);
  Key conductivity = material("Conductivity", "Of heat.", "", positive);
  Key force = source("Body force x/y/z", "The force per volume.");
  Key fluid = source("Fluid source", "The fluid added per volume and time.");
  Key heat = source("Heat source", "The heat added per volume and time.");
  Key traction = boundary("Traction x/y/z", "The total force per area.");

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region cells = problem.mesh().cells();
    const int degree = input.degree();
    const auto u =
        problem.vector_field("displacement", problem.subproblem("displacement"), degree + 1);
    const auto p = problem.scalar_field("pressure", problem.subproblem("pressure"), degree);
    const auto theta =
        problem.scalar_field("temperature", problem.subproblem("temperature"), degree);

    const Coefficient l = input.coefficient(lambda);
    const Coefficient m = input.coefficient(mu);
    problem.add(cells, test(u), u, [=](auto &v, auto &w, auto &at) {
      return 2 * m(at) * (v.strain * w.strain) + l(at) * v.divergence * w.divergence;
    });
    problem.add_load(test(u), input.vector_coefficient(force));
    problem.add_load(test(u), input.vector_coefficient(traction));

    // The pressure and the temperature obey equations of one form.
    const auto add_balance = [&](auto own, auto other, const Key &stress, const Key &store,
                                 const Key &diffusion, const Key &load) {
      const Coefficient a = input.coefficient(stress);
      const Coefficient c = input.coefficient(store);
      const Coefficient g = input.coefficient(gamma);
      const Coefficient k = input.coefficient(diffusion);
      problem.add(cells, test(u), own,
                  [=](auto &v, auto &r, auto &at) { return -a(at) * v.divergence * r.value; });
      problem.add(cells, test(own), rate(with_jumps(u)),
                  [=](auto &q, auto &w, auto &at) { return a(at) * q.value * w.divergence; });
      problem.add(cells, test(own), rate(own),
                  [=](auto &q, auto &r, auto &at) { return c(at) * q.value * r.value; });
      problem.add(cells, test(own), rate(continuous_in_time(other)),
                  [=](auto &q, auto &r, auto &at) { return -g(at) * q.value * r.value; });
      problem.add(cells, test(own), own,
                  [=](auto &q, auto &r, auto &at) { return k(at) * (q.gradient * r.gradient); });
      problem.add_load(test(own), input.coefficient(load));
    };
    add_balance(p, theta, alpha, storage, mobility, fluid);
    add_balance(theta, p, beta, capacity, conductivity, heat);
  }
};

int main(int argc, char **argv) {
  return Program().add<ThermoPoroelasticity>("thermo-poroelasticity").main(argc, argv);
}
