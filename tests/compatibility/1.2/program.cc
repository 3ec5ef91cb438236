// A user's program for release 1.2. It must compile and pass unchanged with every later release.
#include <multirate/multirate.h>

#include <cstdio>

using namespace multirate;

namespace {

const auto product = [](auto &v, auto &w, auto &) { return v.value * w.value; };

Mesh<1> rod() { return Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(1), {4}); }

/// The tracer that is left in a pipe, into which 1 flows at the speed 1 for a time of 0.01.
double tracer() {
  Problem<1> problem(rod());
  const Mesh<1> &mesh = problem.mesh();
  const auto c = problem.discontinuous_field("tracer", problem.subproblem("tracer"), 0);
  problem.add(mesh.cells(), test(c), rate(c), product);
  problem.add_residual(inner_faces(mesh.cells()), test(jump(c)), uses(c, far_side(c)),
                       [](auto &v, auto &near, auto &far, auto &at) {
                         return at.normal()[0] * (at.normal()[0] > 0 ? near.value : far.value) *
                                v.value;
                       });
  problem.add_load(mesh.faces("xmin"), test(c), 1, [](auto &v, auto &) { return v.value; });
  problem.add_goal({"mass", Goal::Type::integral, {c}, {}, 1, true});
  const Simulation<1> simulation(problem, TemporalMesh(0, 0.01, 2));
  Stepper<1> stepper(simulation);
  while (!stepper.is_done())
    stepper.advance();
  return stepper.result().goals.at("mass");
}

/// A global unknown that adds up its own history: it is 1, 2 and 4 in three steps.
double doubling() {
  Problem<1> problem(rod());
  const Region cells = problem.mesh().cells();
  const Subproblem clock = problem.subproblem("count");
  const auto n = problem.global_unknown("count", clock);
  const auto sum = problem.history("sum", clock, 1.0);
  problem.add_residual(cells, test(n), uses(n),
                       [sum](auto &v, auto &w, auto &at) { return (w.value - sum(at)) * v.value; });
  problem.update_history(cells, sum, uses(n),
                         [sum](auto &w, auto &at) { return sum(at) + w.value; });
  problem.add_goal({"last", Goal::Type::integral, {n}, {}, 1, true});
  return Simulation<1>(problem, TemporalMesh(0, 1, 3)).run().goals.at("last");
}

/// The derivative of u = 1 / k by k, at k = 2.
double slope() {
  const auto define = [mesh = rod()](const Constants &constants) {
    Problem<1> problem(mesh);
    const auto u = problem.scalar_field("u", problem.subproblem("u"), 1);
    problem.add(mesh.cells(), test(u), u, [k = constants.at("k")](auto &v, auto &w, auto &) {
      return k * v.value * w.value;
    });
    problem.add_load(test(u), 1);
    problem.add_goal({"u", Goal::Type::integral, {u}});
    return problem;
  };
  return gradients<1>(define, {{"k", 2}}, {"u"}, TemporalMesh(0, 1, 1)).at("u").at("k");
}

struct Hooke {
  template <typename Number>
  Symmetric3<Number> stress(const Symmetric3<Number> &increment, LawPoint &point) const {
    return elastic_stress(point.stress, 2, 1, increment);
  }
};

/// A dry column of a user's law with the modulus 4 settles by 0.5 under a load of 2.
double settlement() {
  Problem<1> problem(rod());
  BiotData ground;
  ground.lame_lambda = ground.shear_modulus = 1;
  ground.biot_coefficient = ground.storage = ground.permeability = 0;
  ground.traction[0].set(problem.mesh().faces("xmax"), -2);
  ground.laws.push_back({problem.mesh().cells(), Hooke(), ""});
  const VectorField u = add_biot(problem, ground).displacement;
  problem.prescribe(problem.mesh().faces("xmin"), u, 0);
  problem.add_goal({"top", Goal::Type::integral, {u[0]}, problem.mesh().faces("xmax"), -1, true});
  return Simulation<1>(problem, TemporalMesh(0, 1, 1)).run().goals.at("top");
}

} // namespace

int main() try {
  std::printf("%.4f %.4f %.4f %.4f\n", tracer(), doubling(), slope(), settlement());
} catch (const std::exception &error) {
  std::puts(error.what());
  return 1;
}
