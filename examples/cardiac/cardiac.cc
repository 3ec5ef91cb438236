// A wave of excitation in heart muscle: the monodomain equation, with the ionic currents of Beeler
// and Reuter (J. Physiol. 268, 1977), in mV and ms. The potential V and the two fast gates need
// short steps. The four slow gates and the calcium do not.
//
//   ∂t V − ∇·(D ∇V) + I_ion = stimulus        ∂t y = α(V) (1 − y) − β(V) y   for each gate y
#include <multirate/multirate.h>

using namespace multirate;

/// (a exp(b (V + c)) + d (V + e)) / (exp(f (V + c)) + g)
struct GateRate {
  double a, b, c, d, e, f, g;

  template <typename Number>
  Number operator()(const Number &v) const {
    return (a * exp(b * (v + c)) + d * (v + e)) / (exp(f * (v + c)) + g);
  }
};

struct Gate {
  const char *name;
  bool is_fast;
  GateRate opening, closing;
};

constexpr std::array<Gate, 6> gates{
    {{"x1", false, {0.0005, 0.083, 50, 0, 0, 0.057, 1}, {0.0013, -0.06, 20, 0, 0, -0.04, 1}},
     {"m", true, {0, 0, 47, -1, 47, -0.1, -1}, {40, -0.056, 72, 0, 0, 0, 0}},
     {"h", true, {0.126, -0.25, 77, 0, 0, 0, 0}, {1.7, 0, 22.5, 0, 0, -0.082, 1}},
     {"j", false, {0.055, -0.25, 78, 0, 0, -0.2, 1}, {0.3, 0, 32, 0, 0, -0.1, 1}},
     {"d", false, {0.095, -0.01, -5, 0, 0, -0.072, 1}, {0.07, -0.017, 44, 0, 0, 0.05, 1}},
     {"f", false, {0.012, -0.008, 28, 0, 0, 0.15, 1}, {0.0065, -0.02, 30, 0, 0, -0.2, 1}}}};

/// The calcium is in units of 1e-7 mol/l.
template <typename Number>
Number calcium_current(const Number &v, const Number &d, const Number &f, const Number &calcium) {
  return 0.09 * d * f * (v + 82.3 + 13.0287 * log(1e-7 * calcium));
}

template <typename Number>
Number potassium_current(const Number &v, const Number &x1) {
  return 1.4 * expm1(0.04 * (v + 85)) / (exp(0.08 * (v + 53)) + exp(0.04 * (v + 53))) -
         0.07 * (v + 23) / expm1(-0.04 * (v + 23)) +
         0.8 * x1 * expm1(0.04 * (v + 77)) / exp(0.04 * (v + 35));
}

struct Monodomain : Physics {
  Key diffusivity = material("Diffusivity", "In mm² per ms.", "0.1", positive);
  Key stimulus = source("Stimulus", "In mV per ms.");

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    constexpr double rest = -84.57;
    const Region cells = problem.mesh().cells();
    const auto add_field = [&](const std::string &name, Subproblem clock, double initial) {
      const ScalarField field = problem.scalar_field(name, clock, input.degree());
      problem.add(cells, test(field), rate(field),
                  [](auto &phi, auto &r, auto &) { return phi.value * r.value; });
      problem.set_initial_value(field, initial);
      return field;
    };
    const ScalarField potential = add_field("potential", problem.subproblem("tissue"), rest);
    const Subproblem fast = problem.subproblem("fast");
    const Subproblem slow = problem.subproblem("slow");

    std::vector<ScalarField> y;
    for (const Gate &gate : gates) {
      const double open = gate.opening(rest) / (gate.opening(rest) + gate.closing(rest));
      y.push_back(add_field(std::string("gate ") + gate.name, gate.is_fast ? fast : slow, open));
      problem.add_residual(cells, test(y.back()), uses(potential, y.back()),
                           [gate](auto &phi, auto &v, auto &r, auto &) {
                             return (gate.closing(v.value) * r.value -
                                     gate.opening(v.value) * (1 - r.value)) *
                                    phi.value;
                           });
    }
    const ScalarField calcium = add_field("calcium", slow, 1.78);
    problem.add_residual(cells, test(calcium), uses(potential, y[4], y[5], calcium),
                         [](auto &phi, auto &v, auto &d, auto &f, auto &c, auto &) {
                           return (calcium_current(v.value, d.value, f.value, c.value) -
                                   0.07 * (1 - c.value)) *
                                  phi.value;
                         });

    problem.add(cells, test(potential), potential,
                [d = input.coefficient(diffusivity)](auto &phi, auto &v, auto &at) {
                  return d(at) * (phi.gradient * v.gradient);
                });
    problem.add_residual(
        cells, test(potential), uses(potential, y[0], y[1], y[2], y[3], y[4], y[5], calcium),
        [](auto &phi, auto &v, auto &x1, auto &m, auto &h, auto &j, auto &d, auto &f, auto &c,
           auto &) {
          const auto sodium =
              (4 * m.value * m.value * m.value * h.value * j.value + 0.003) * (v.value - 50);
          return (sodium + potassium_current(v.value, x1.value) +
                  calcium_current(v.value, d.value, f.value, c.value)) *
                 phi.value;
        });
    problem.add_load(test(potential), input.coefficient(stimulus));
  }
};

int main(int argc, char **argv) { return Program().add<Monodomain>("monodomain").main(argc, argv); }
