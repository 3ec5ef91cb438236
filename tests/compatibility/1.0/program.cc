// A user's program for release 1.0. It must compile and pass unchanged with every later release.
#include <multirate/multirate.h>

#include <cstdio>

using namespace multirate;

namespace {

struct Heat : Physics {
  Key conductivity = material("Conductivity", "Of heat.", "1", positive, {"temperature"});
  Key heating = source("Heating", "Per volume.");
  Key flux = boundary("Flux", "Per area.");
  Key lamp = point_source("Lamp", "Power", "At a point.");
  Key capacity = model("Capacity", "Per volume.", "1", non_negative);

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region cells = input.cells("all");
    const auto u =
        problem.scalar_field("temperature", problem.subproblem("heat", cells), input.degree());
    problem.add_lumped(
        cells, test(u), rate(u),
        [c = input.number(capacity)](auto &v, auto &w, auto &) { return c * v.value * w.value; });
    problem.add_residual(cells, test(u), uses(u),
                         [k = input.coefficient(conductivity)](auto &v, auto &w, auto &at) {
                           return k(at, w.value) * (w.gradient * v.gradient);
                         });
    problem.add_load(test(u), input.coefficient(heating));
    problem.add_load(test(u), input.coefficient(flux));
    for (const Input::Setting &each : input.settings(lamp))
      problem.add_load(each.region, test(u), each.value, [](auto &v, auto &) { return v.value; });
    problem.add_output("slope", uses(u), [](auto &w, auto &) { return w.gradient; });
  }
};

/// The drained settlement of a unit column with λ + 2μ = 4 under a unit load.
double settlement() {
  const auto mesh = Mesh<2>::box({0, 0}, {1, 1}, {1, 2});
  BiotData data;
  data.lame_lambda = 2;
  data.shear_modulus = data.permeability = 1;
  data.plates.push_back({mesh.faces("ymax"), 1, Expression("-1")});
  Problem<2> problem(mesh);
  const BiotFields fields = add_biot(problem, data);
  problem.prescribe(mesh.faces("xmin") | mesh.faces("xmax"), fields.displacement[0], 0);
  problem.prescribe(mesh.faces("ymin"), fields.displacement[1], 0);
  problem.prescribe(mesh.faces("ymax"), fields.pressure, 0);
  problem.start_from_equilibrium();
  problem.add_goal(
      {"top", Goal::Type::integral, {fields.displacement[1]}, mesh.faces("ymax"), -1, true});
  const TemporalMesh time = TemporalMesh(0, 1, 2, 1.5).set_clock("pressure", {cG(1), 2});
  double observed = 0;
  const Result result =
      Simulation<2>(problem, time, {SolverType::block}).run([&](const SlabSolution<2> &slab) {
        observed = -slab.value(fields.displacement, {0, 1}, slab.end())[1];
      });
  return (result.goals.at("top") + observed) / 2;
}

} // namespace

int main(int argc, char **argv) try {
  const TemporalBasis coarse(dG(0), {0, 1});
  std::printf("%.6f %.6f\n", settlement(),
              mass_matrix(coarse, TemporalBasis(dG(0), {0, 0.25, 1}))(0, 1));
  return Program().add<Heat>("heat").main(argc, argv);
} catch (const std::exception &error) {
  std::puts(error.what());
  return 1;
}
