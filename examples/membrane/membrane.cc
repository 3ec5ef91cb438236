// A solute flows along a channel, and crosses a membrane into a wall that consumes it.
//
//   channel:   ∂t c − ∇·(D ∇c) + b·∇c = s
//   wall:      ∂t w − ∇·(D ∇w) + V w / (K + w) = s
//   membrane:  the flux into the wall is k (c − w)
#include <multirate/multirate.h>

using namespace multirate;

struct Membrane : Physics {
  Key diffusivity = material("Diffusivity", "Of the solute.", "", positive);
  Key velocity = material("Velocity x/y/z", "Of the flow in the channel.", "0");
  Key fastest = material("Maximum uptake", "Of the wall, per volume and time.", "", non_negative);
  Key half = material("Michaelis constant", "Where the uptake is half of that.", "", positive);
  Key supply = source("Supply", "The solute added per volume and time.");
  Key influx = boundary("Influx", "The solute that diffuses into the channel per area and time.");
  Key permeability = model("Membrane permeability", "The flux per difference.", "1", non_negative);

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region channel = input.cells("channel");
    const Region wall = input.cells("wall");
    const auto c =
        problem.scalar_field("carried", problem.subproblem("channel", channel), input.degree());
    const auto w =
        problem.scalar_field("absorbed", problem.subproblem("wall", wall), input.degree());
    const Coefficient d = input.coefficient(diffusivity);
    const VectorCoefficient b = input.vector_coefficient(velocity);
    const double k = input.number(permeability);

    for (const auto &[cells, u] : {std::pair{channel, c}, {wall, w}}) {
      problem.add(cells, test(u), rate(u),
                  [](auto &v, auto &r, auto &) { return v.value * r.value; });
      problem.add(cells, test(u), u,
                  [=](auto &v, auto &r, auto &at) { return d(at) * (v.gradient * r.gradient); });
      problem.add_load(test(u), input.coefficient(supply));
    }
    problem.add(channel, test(c), c,
                [=](auto &v, auto &r, auto &at) { return v.value * (b(at) * r.gradient); });
    problem.add_load(test(c), input.coefficient(influx));

    const auto uptake = [most = input.coefficient(fastest), km = input.coefficient(half)](
                            auto &r, auto &at) { return most(at) * r.value / (km(at) + r.value); };
    problem.add_residual(wall, test(w), uses(w),
                         [=](auto &v, auto &r, auto &at) { return v.value * uptake(r, at); });

    const Site membrane = interface(channel, wall);
    const auto loss = [=](auto &v, auto &r, auto &) { return k * v.value * r.value; };
    const auto gain = [=](auto &v, auto &r, auto &) { return -k * v.value * r.value; };
    problem.add(membrane, test(c), c, loss);
    problem.add(membrane, test(c), w, gain);
    problem.add(membrane, test(w), w, loss);
    problem.add(membrane, test(w), c, gain);

    problem.add_goal("consumed", wall, uses(w), uptake);
    problem.add_goal("crossed", membrane, uses(c, w),
                     [=](auto &r, auto &s, auto &) { return k * (r.value - s.value); });
    problem.add_output("flux", uses(c),
                       [=](auto &r, auto &at) { return b(at) * r.value - d(at) * r.gradient; });
  }
};

int main(int argc, char **argv) { return Program().add<Membrane>("membrane").main(argc, argv); }
