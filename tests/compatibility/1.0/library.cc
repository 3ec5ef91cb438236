// A user's calls of release 1.0, without a parameter file. It must compile and pass unchanged with
// every later release. Each number is compared with its analytic value.
#include <multirate/multirate.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <cstdio>

using namespace multirate;

namespace {

void expect(const std::string &what, double value, double exact, double tolerance = 1e-10) {
  if (!(std::abs(value - exact) <= tolerance))
    throw std::logic_error(what + " is " + std::to_string(value));
}

constexpr auto mass = [](auto &v, auto &w, auto &) { return v.value * w.value; };
constexpr auto laplace = [](auto &v, auto &w, auto &) { return v.gradient * w.gradient; };

void clocks() {
  const TemporalBasis coarse(TemporalElement::parse("cG(1)"), {0, 1});
  const TemporalBasis fine(dG(1), {0, 0.5, 1}, TemporalBasis::Nodes::lobatto);
  expect("a node", fine.node(fine.n_dofs() - 2), 0.5);
  expect("a hat", coarse.values(coarse.step_at(0.25), 0.25).back().value, 0.25);
  expect("its slope", coarse.derivatives(0, 0.25).back().value, 1);
  expect("a weight", fine.quadrature(1).front().weight, 0.5);
  expect("common steps", common_refinement(coarse, fine).n_steps(), 2);
  const TemporalMatrix r = restriction_matrix(coarse, fine);
  expect("R M Rt", (r * mass_matrix(fine, fine) * r.transposed())(0, 1), 1.0 / 6);
  expect("D", derivative_matrix(coarse.test_basis(), coarse)(0, 1), 1);

  TemporalMesh time({0, 1, 3});
  time.set_clock("listed", {dG(0), 1, {0, 1, 2.5, 3}});
  expect("a slab", time.length(1) + time.point(time.n_slabs()), 5);
  expect("a step", time.steps("listed", 1).at(1), 2.5);
  expect("steps", static_cast<double>(time.n_steps("listed")), 3);
}

/// u = x + t solves ∂t u + b·∇u − Δu = 3 for b = (2, 5).
void advection() {
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 2);
  const Mesh<2> mesh(triangulation);
  Problem<2> problem(mesh);
  const ScalarField u = problem.scalar_field("u", problem.subproblem("u"), 1);
  const VectorCoefficient b{{2, 5}};
  problem.add(mesh.cells(), test(u), rate(u), mass);
  problem.add(mesh.cells(), test(u), u, [=](const ScalarShape<2> &v, auto &w, const At<2> &at) {
    return v.value * (b(at) * w.gradient) + v.gradient * w.gradient;
  });
  problem.add_to_preconditioner(mesh.cells(), test(u), u, mass);
  problem.add_load(test(u),
                   as_expression(std::make_shared<dealii::Functions::ConstantFunction<2>>(3.0)));
  const Expression exact([](const Coordinates &x, double t) { return x[0] + t; });
  problem.prescribe(mesh.faces("0"), u, exact);
  problem.set_initial_value(u, exact);
  problem.set_exact_solution(u, exact);
  problem.add_goal({"error", Goal::Type::l2_error, {u}});
  problem.add_goal("outflow", mesh.faces("boundary"), uses(u),
                   [=](auto &w, auto &at) { return w.value * (b(at) * at.normal()); });

  const Simulation<2> simulation(problem, TemporalMesh(0, 1, 2).set_clock("u", {dG(1)}));
  SlabSolution<2>::Vector last;
  const Result result =
      simulation.run([&](const SlabSolution<2> &slab) { last = slab.vector(u, slab.end()); });
  expect("the error", result.goals.at("error"), 0);
  expect("the outflow", result.goals.at("outflow"), 2);
  expect("the largest value", last.linfty_norm(), 2);
  expect("nodes", simulation.dof_handler(u).n_dofs(), 9);
  expect("unknowns", static_cast<double>(result.unknowns.at("u")), 36);

  const SlabMatrix matrix = simulation.slab_matrix(0);
  expect("rows of T", matrix.blocks().front().temporal.n_rows(), 2);
  expect("rows of S", matrix.spatial(0).m(), 9);
  expect("rows of the sum", matrix.assemble().m(), 18);
}

/// A unit flux passes through two rods, and through a contact resistance of 1 between them.
void contact() {
  auto mesh = Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(2), {2}, 1);
  const Region left = mesh.add_cells("left", [](auto &x) { return x[0] < 1; });
  const Region right = mesh.add_cells("right", [](auto &x) { return x[0] > 1; });
  expect("the contact", mesh.measure(interface(left, right)), 1);
  Problem<1> problem(mesh);
  const auto a = problem.scalar_field("a", problem.subproblem("a", left), 1);
  const auto b = problem.scalar_field("b", problem.subproblem("b", right), 1);
  for (const auto &[own, other] : {std::pair{a, b}, {b, a}}) {
    problem.add(mesh.cells(), test(own), own, laplace);
    problem.add_residual(
        interface(left, right), test(own), uses(own, other),
        [](auto &v, auto &r, auto &s, auto &) { return v.value * max(r.value - s.value, -10.0); });
  }
  problem.add_load(test(a), Coefficient().set(mesh.faces("xmin"), 1));
  problem.prescribe(mesh.faces("xmax"), b, 0);
  Goal end{"end", Goal::Type::integral, {a}};
  end.point = Coordinates{};
  problem.add_goal(end);
  expect("the hot end", Simulation<1>(problem, TemporalMesh(0, 1, 1)).run().goals.at("end"), 3);
}

/// u' = −u from 1, with refinement of its clock. Its copy on another clock has the same integral.
void decay() {
  const auto mesh = Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(1), {1});
  Problem<1> problem(mesh);
  const auto u = problem.scalar_field("u", problem.subproblem("u"), 1);
  const auto sum = problem.scalar_field("sum", problem.subproblem("sum"), 1);
  problem.add(mesh.cells(), test(u), rate(u), mass);
  problem.add(mesh.cells(), test(u), u, mass);
  problem.add(mesh.cells(), test(sum), rate(sum), mass);
  problem.add(mesh.cells(), test(sum), problem.projection(u, problem.subproblem_of(sum)), mass);
  problem.tie(mesh.faces("boundary"), u);
  problem.set_initial_value(u, 1);
  problem.add_goal({"sum", Goal::Type::integral, {sum}, {}, -1, true});
  Settings settings;
  settings.solver = SolverType::direct;
  settings.estimated_goal = "sum";
  settings.tolerance = 1e-2;
  settings.warn = [](const std::string &warning) { throw std::logic_error(warning); };
  const Result result = Simulation<1>(problem, TemporalMesh(0, 1, 2), settings).run();
  const double corrected = result.goals.at("sum") + result.estimate.value_or(Estimate{}).total;
  expect("the goal", result.goals.at("sum"), 1 - std::exp(-1), 1e-2);
  expect("the corrected goal", corrected, 1 - std::exp(-1), 1e-3);
}

/// Under a uniform source, fluid and solid speed up as one.
void heat_wave() {
  auto mesh = Mesh<2>::box({0, -1}, {1, 1}, {1, 2});
  HeatWaveData data;
  data.viscosity = data.stiffness = 1;
  data.source = 2;
  Problem<2> problem(mesh);
  const HeatWaveFields fields =
      add_heat_wave(problem, mesh.add_cells("fluid", [](auto &x) { return x[1] > 0; }),
                    mesh.add_cells("solid", [](auto &x) { return x[1] < 0; }), data);
  problem.add_goal(
      {"momentum", Goal::Type::integral, {fields.fluid_velocity, fields.solid_velocity}});
  TemporalMesh time(0, 1, 2);
  time.set_clock("fluid", {dG(2), 2}).set_clock("solid", {dG(2)});
  expect("the momentum", Simulation<2>(problem, time).run().goals.at("momentum"), 2);
}

} // namespace

int main() try {
  clocks();
  advection();
  contact();
  decay();
  heat_wave();
  return 0;
} catch (const std::exception &error) {
  std::puts(error.what());
  return 1;
}
