// Darcy flow on a slow clock carries a tracer on a fast one.
//
//   flow:    q / K + ∇p = 0      ∇·q = 0      Raviart-Thomas elements
//   tracer:  φ ∂t c + ∇·(q c) = 0             discontinuous elements, upwinded
//
// What leaves a cell enters its neighbour, so the tracer's mass balances on any two clocks.
#include <multirate/multirate.h>

#include <utility>

using namespace multirate;

struct Tracer : Physics {
  Key conductivity = material("Conductivity", "K", "", positive);
  Key porosity = material("Porosity", "φ", "", positive);
  Key outer = boundary("Outer pressure", "On faces without a Normal flux. By default 0.");
  Key supplied = boundary("Inflow concentration", "Of the water that enters.");

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region cells = problem.mesh().cells();
    const Region rim = input.faces("boundary");
    const Subproblem flow = problem.subproblem("flow");
    const auto q = problem.raviart_thomas_field("flux", flow, input.degree() - 1);
    const auto p = problem.discontinuous_field("pressure", flow, input.degree() - 1);
    const auto c =
        problem.discontinuous_field("concentration", problem.subproblem("tracer"), input.degree());
    const Coefficient k = input.coefficient(conductivity);
    const Coefficient phi = input.coefficient(porosity);

    problem.add(cells, test(q), q,
                [=](auto &v, auto &w, auto &at) { return v.value * w.value / k(at); });
    problem.add(cells, test(q), p,
                [](auto &v, auto &r, auto &) { return -v.divergence * r.value; });
    problem.add_load(rim, test(q), input.coefficient(outer),
                     [](auto &v, auto &at) { return -(v.value * at.normal()); });
    problem.add(cells, test(p), q, [](auto &v, auto &w, auto &) { return v.value * w.divergence; });

    problem.add(cells, test(c), rate(c),
                [=](auto &v, auto &r, auto &at) { return phi(at) * v.value * r.value; });
    problem.add_flux_residual(cells, test(c), uses(q, c), [](auto &w, auto &r, auto &) {
      return std::pair(0.0, -r.value * w.value);
    });
    problem.add_residual(inner_faces(cells), test(jump(c)), uses(q, c, far_side(c)),
                         [](auto &v, auto &w, auto &near, auto &far, auto &at) {
                           const auto speed = w.value * at.normal();
                           return v.value * speed * (speed > 0 ? near.value : far.value);
                         });
    const auto leaving = [](auto &w, auto &r, auto &at) {
      return max(w.value * at.normal(), 0.0) * r.value;
    };
    const auto entering = [given = input.coefficient(supplied)](auto &w, auto &at) {
      return max(-(w.value * at.normal()), 0.0) * given(at);
    };
    problem.add_residual(rim, test(c), uses(q, c), [=](auto &v, auto &w, auto &r, auto &at) {
      return v.value * (leaving(w, r, at) - entering(w, at));
    });

    problem.add_goal("entered", rim, uses(q), entering);
    problem.add_goal("left", rim, uses(q, c), leaving);
    problem.add_goal(
        "stored", cells, uses(c), [=](auto &r, auto &at) { return phi(at) * r.value; }, true);
  }
};

int main(int argc, char **argv) { return Program().add<Tracer>("tracer").main(argc, argv); }
