// Small problems with known solutions, for the layers that know no physics.
#pragma once

#include "app/driver.h"
#include "discrete/discretization.h"

#include <multirate/march/simulation.h>

namespace support {

using namespace multirate;

inline auto mass(double c = 1) {
  return [c](auto &v, auto &w, auto &) { return c * (v.value * w.value); };
}

inline auto diffusion(double c = 1) {
  return [c](auto &v, auto &w, auto &) { return c * (v.gradient * w.gradient); };
}

inline TemporalMesh clocks(int n_slabs, const Clock &a, const Clock &b) {
  return TemporalMesh(0, 1, n_slabs).set_clock("a", a).set_clock("b", b);
}

/// Two scalar fields, each a subproblem, on the unit interval.
struct Pair {
  explicit Pair(int n_cells = 1)
      : problem(Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(1), {n_cells})) {}

  void add_goals() {
    problem.add_goal({"error", Goal::Type::l2_error, {a, b}});
    problem.add_goal({"mean", Goal::Type::integral, {a}});
  }
  Result solve(const TemporalMesh &time, const Settings &settings = {}) const {
    return Simulation<1>(problem, time, settings).run();
  }

  Problem<1> problem;
  Region cells = problem.mesh().cells();
  ScalarField a = problem.scalar_field("a", problem.subproblem("a"), 1);
  ScalarField b = problem.scalar_field("b", problem.subproblem("b"), 1);
};

/// a' = 2 b and b' = −2 a, with a = sin 2t and b = cos 2t.
inline Pair oscillator() {
  Pair pair;
  auto &[problem, cells, a, b] = pair;
  problem.add(cells, test(a), rate(a), mass());
  problem.add(cells, test(a), b, mass(-2));
  problem.add(cells, test(b), rate(b), mass());
  problem.add(cells, test(b), a, mass(2));
  problem.set_initial_value(b, 1);
  problem.set_exact_solution(a, Expression("sin(2 * t)"));
  problem.set_exact_solution(b, Expression("cos(2 * t)"));
  pair.add_goals();
  return pair;
}

/// ∂t a − ∇·((1 + b²) ∇a) + a b = f and ∂t b + a ∂t a = g, with a = x sin t and b = exp(−t).
inline Pair nonlinear_pair() {
  Pair pair(3);
  auto &[problem, cells, a, b] = pair;
  problem.add(cells, test(a), rate(a), mass());
  problem.add_residual(cells, test(a), uses(a, b), [](auto &v, auto &r, auto &s, auto &) {
    return (1 + pow(s.value, 2)) * (r.gradient * v.gradient) + r.value * s.value * v.value;
  });
  problem.add_residual(cells, test(b), uses(rate(b), a, rate(a)),
                       [](auto &v, auto &ds, auto &r, auto &dr, auto &at) {
                         return (ds.value + r.value * dr.value + exp(-at.time) -
                                 at.x[0] * at.x[0] * sin(at.time) * cos(at.time)) *
                                v.value;
                       });
  problem.add_load(test(a), Expression("x * cos(t) + x * sin(t) * exp(-t)"));
  problem.prescribe(problem.mesh().faces("boundary"), a, Expression("x * sin(t)"));
  problem.set_initial_value(b, 1);
  problem.set_exact_solution(a, Expression("x * sin(t)"));
  problem.set_exact_solution(b, Expression("exp(-t)"));
  pair.add_goals();
  return pair;
}

} // namespace support
