// The FitzHugh-Nagumo model of an excitable medium. The potential v is fast and the recovery w is
// slow, so each has its own clock.
//
//   ∂t v − ∇·(D ∇v) − v (1 − v) (v − a) + w = I
//   ∂t w − ε (v − γ w) = 0
#include <multirate/multirate.h>

using namespace multirate;

struct FitzHughNagumo : Physics {
  Key diffusivity = material("Diffusivity", "Of the potential.", "1", positive);
  Key threshold = material("Threshold", "The potential above which the medium fires.", "", {0, 1});
  Key recovery_rate = material("Recovery rate", "How fast it recovers.", "", non_negative);
  Key decay = material("Recovery decay", "How fast that fades.", "", non_negative);
  Key stimulus = source("Stimulus", "The applied current.");

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region cells = problem.mesh().cells();
    const auto v =
        problem.scalar_field("potential", problem.subproblem("potential"), input.degree());
    const auto w = problem.scalar_field("recovery", problem.subproblem("recovery"), input.degree());
    const Coefficient d = input.coefficient(diffusivity);
    const Coefficient a = input.coefficient(threshold);
    const Coefficient epsilon = input.coefficient(recovery_rate);
    const Coefficient gamma = input.coefficient(decay);
    const auto mass = [](auto &phi, auto &r, auto &) { return phi.value * r.value; };

    problem.add(cells, test(v), rate(v), mass);
    problem.add(cells, test(v), w, mass);
    problem.add(cells, test(v), v,
                [=](auto &phi, auto &r, auto &at) { return d(at) * (phi.gradient * r.gradient); });
    // The one nonlinear term. Its Jacobian is derived automatically.
    problem.add_residual(cells, test(v), uses(v), [=](auto &phi, auto &r, auto &at) {
      return -r.value * (1 - r.value) * (r.value - a(at)) * phi.value;
    });
    problem.add_load(test(v), input.coefficient(stimulus));

    problem.add(cells, test(w), rate(w), mass);
    problem.add(cells, test(w), v,
                [=](auto &phi, auto &r, auto &at) { return -epsilon(at) * phi.value * r.value; });
    problem.add(cells, test(w), w, [=](auto &phi, auto &r, auto &at) {
      return epsilon(at) * gamma(at) * phi.value * r.value;
    });
  }
};

int main(int argc, char **argv) {
  return Program().add<FitzHughNagumo>("fitzhugh-nagumo").main(argc, argv);
}
