// A viscous fluid flows over a porous bed, seeps into it and deforms it.
//
//   fluid:      ρ ∂t v − ∇·(2η ε(v) − P I) = 0      ∇·v = 0
//   bed:        Biot's equations for the displacement u and the pore pressure p
//   interface:  what the fluid loses, (v − ∂t u)·n, enters the pores, and both sides bear the
//               traction −p n − β (v − ∂t u)_tangential of Beavers, Joseph and Saffman
#include <multirate/multirate.h>

using namespace multirate;

struct StokesBiot : Physics {
  Key lambda = material("Lame lambda", "Of the bed.");
  Key mu = material("Shear modulus", "Of the bed.", "", positive);
  Key storage = material("Storage", "Of the bed.", "0", non_negative);
  Key permeability = material("Permeability", "Of the bed.", "", positive);
  Key density = model("Density", "Of the fluid.", "", non_negative);
  Key viscosity = model("Viscosity", "Of the fluid.", "", positive);
  Key friction = model("Slip friction", "The shear stress per slip velocity.", "", non_negative);
  Key traction = boundary("Fluid traction x/y/z", "The force per area on the fluid.");

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region fluid = input.cells("fluid");
    const Subproblem stream = problem.subproblem("fluid", fluid);
    const auto v = problem.vector_field("velocity", stream, input.degree() + 1);
    const auto fluid_p = problem.scalar_field("fluid pressure", stream, input.degree());
    const double rho = input.number(density);
    const double eta = input.number(viscosity);
    problem.add(fluid, test(v), rate(v),
                [=](auto &a, auto &b, auto &) { return rho * (a.value * b.value); });
    problem.add(fluid, test(v), v,
                [=](auto &a, auto &b, auto &) { return 2 * eta * (a.strain * b.strain); });
    problem.add(fluid, test(v), fluid_p,
                [](auto &a, auto &r, auto &) { return -a.divergence * r.value; });
    problem.add(fluid, test(fluid_p), v,
                [](auto &q, auto &b, auto &) { return q.value * b.divergence; });
    problem.add_load(test(v), input.vector_coefficient(traction));

    BiotData bed;
    bed.cells = input.cells("bed");
    bed.lame_lambda = input.coefficient(lambda);
    bed.shear_modulus = input.coefficient(mu);
    bed.storage = input.coefficient(storage);
    bed.permeability = input.coefficient(permeability);
    bed.viscosity = eta;
    bed.degree = input.degree();
    bed.substep_correction = false; // the friction puts a rate into the displacement's equation
    const auto [u, p] = add_biot(problem, bed);

    const Site wet = interface(fluid, *bed.cells);
    const auto slip = [beta = input.number(friction)](double sign) {
      return [=](auto &a, auto &b, auto &at) {
        const auto n = at.normal();
        return sign * beta * (a.value * b.value - (a.value * n) * (b.value * n));
      };
    };
    const auto push = [](double sign) {
      return [=](auto &a, auto &r, auto &at) { return sign * r.value * (a.value * at.normal()); };
    };
    const auto seep = [](double sign) {
      return [=](auto &q, auto &b, auto &at) { return sign * q.value * (b.value * at.normal()); };
    };
    problem.add(wet, test(v), v, slip(1));
    problem.add(wet, test(v), rate(continuous_in_time(u)), slip(-1));
    problem.add(wet, test(v), p, push(1));
    problem.add(wet, test(u), v, slip(-1));
    problem.add(wet, test(u), rate(u), slip(1));
    problem.add(wet, test(u), p, push(-1));
    problem.add(wet, test(p), v, seep(-1));
    problem.add(wet, test(p), rate(with_jumps(u)), seep(1));
  }
};

int main(int argc, char **argv) {
  return Program().add<StokesBiot>("stokes-biot").main(argc, argv);
}
