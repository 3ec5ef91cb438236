#include "input/parameter_file.h"
#include "support/program.h"
#include "support/toy_problems.h"

#include <multirate/problem/physics.h>

#include <deal.II/base/function_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

using namespace multirate;
using namespace support;

TEST(Coefficient, LaterValuesOverrideAndLoadsAddUp) {
  auto mesh = Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(3), {3});
  const Region left = mesh.add_cells("left", [](auto &x) { return x[0] < 2; });
  const Region right = mesh.add_cells("right", [](auto &x) { return x[0] > 1; });
  const auto values = [](const Coefficient &c) {
    std::vector<double> result(3);
    for (unsigned cell = 0; cell < 3; ++cell) {
      Place at;
      at.cell = cell;
      result[cell] = c(at);
    }
    return result;
  };
  EXPECT_EQ(values(Coefficient(5).set(left, 1).set(right, 2)), (std::vector<double>{1, 2, 2}));
  EXPECT_EQ(values(Coefficient().add(left, 1).add(right, 2)), (std::vector<double>{1, 3, 2}));
  EXPECT_TRUE(refuses([&] { values(Expression("t")); }, {"residual"}));
}

TEST(Coefficient, DifferencesFindTheSlopeInAnyUnit) {
  for (const double unit : {1e-9, 1.0, 1e9})
    for (const double argument : {0.0, 1e-12, 0.7}) {
      const Coefficient k(
          Expression("exp(3 * p / unit)", {1, false, {{"unit", unit}}, {"p"}, positive, ""}));
      const Dual<1> value = k(Place(), Dual<1>(argument * unit, 0));
      EXPECT_NEAR(value.derivative(0) * unit / (3 * value.value()), 1, 1e-6)
          << unit << " " << argument;
    }
}

TEST(Coefficient, TemporariesDoNotShareTheirValuesAndArgumentsAreCounted) {
  const Place at{};
  for (const double value : {1, 2, 3})
    EXPECT_EQ(Coefficient(value)(at), value);
  const Coefficient k(Expression("a + b", {1, false, {}, {"a", "b"}, {}, ""}));
  EXPECT_EQ(k(at, 1, 2), 3);
  EXPECT_THROW(k(at, 1), std::invalid_argument);
  EXPECT_EQ(Coefficient(as_expression(std::make_shared<dealii::Functions::ConstantFunction<1>>(7),
                                      false))(at),
            7);
}

TEST(Physics, ADefaultMayUseItsArgumentsAndASectionHasOnePoint) {
  const struct : Physics {
    Key k = material("K", "", "1 + p^2", positive, {"p"});
    Key heat = point_source("Well", "Heat", "");
    Key fluid = point_source("Well", "Fluid", "");
  } physics{};
  const multirate::internal::Section nothing;
  EXPECT_EQ(Input(nothing, Regions(), 1).coefficient(physics.k)(Place(), 2), 5);
  EXPECT_EQ(physics.keys().size(), 4);
}

TEST(Dual, FollowsTheChainRuleThroughTensors) {
  const Dual<2> x(0.5, 0);
  const Dual<2> y(2, 1);
  dealii::SymmetricTensor<2, 2, Dual<2>> strain;
  strain[0][1] = x * y;
  const auto f = sqrt(2 * strain * strain) + exp(x) / max(y, 1); // 2 x y + exp(x) / y
  EXPECT_DOUBLE_EQ(f.derivative(0), 4 + std::exp(0.5) / 2);
  EXPECT_DOUBLE_EQ(f.derivative(1), 1 - std::exp(0.5) / 4);
}

TEST(Dual, TensorsHaveANorm) {
  const Dual<1> x(3, 0);
  const dealii::Tensor<1, 2, Dual<1>> vector({x, Dual<1>(4)});
  dealii::SymmetricTensor<2, 2, Dual<1>> strain;
  strain[0][1] = x;
  EXPECT_DOUBLE_EQ(vector.norm().derivative(0), 0.6);
  EXPECT_DOUBLE_EQ(outer_product(vector, vector).norm().derivative(0), 6);
  EXPECT_DOUBLE_EQ(strain.norm().derivative(0), std::sqrt(2));
}

TEST(Problem, GivesOneComponentAtAPoint) {
  Problem<2> problem(Mesh<2>::box({0, 0}, {1, 1}, {1, 1}));
  const auto u = problem.vector_field("u", problem.subproblem("u"), 1);
  problem.add(problem.mesh().cells(), test(u), u, mass());
  problem.add_load(test(u), VectorCoefficient{{1, Expression("x"), 0}});
  double value = 0;
  Simulation<2>(problem, TemporalMesh(0, 1, 1)).run([&](const SlabSolution<2> &slab) {
    value = slab.value(u[1], {0.3, 0.4}, 1);
  });
  EXPECT_NEAR(value, 0.3, 1e-14);
}

TEST(Problem, CouplesThroughAnInterfaceAndAVolumeAtOnce) {
  // a lives on the left and b on the right, with a contact resistance: the flux is a − b. c lives
  // everywhere and is fed by a. With a = t (1 − x) and b = −t x, c grows as t² (1 − x) / 2 on the
  // left.
  auto mesh = Mesh<2>::box({0, 0}, {2, 1}, {4, 2});
  const Region left = mesh.add_cells("left", [](auto &x) { return x[0] < 1; });
  const Region right = mesh.add_cells("right", [](auto &x) { return x[0] > 1; });
  Problem<2> problem(mesh);
  const auto a = problem.scalar_field("a", problem.subproblem("a", left), 1);
  const auto b = problem.scalar_field("b", problem.subproblem("b", right), 2);
  const auto c = problem.scalar_field("c", problem.subproblem("c"), 1);
  problem.add(left, test(a), a, diffusion());
  problem.add(right, test(b), b, diffusion());
  problem.add(interface(left, right), test(a), a, mass());
  problem.add(interface(left, right), test(a), b, mass(-1));
  problem.add_residual(interface(right, left), test(b), uses(a, b),
                       [](auto &v, auto &r, auto &s, auto &at) {
                         return (r.value - s.value) * v.value * at.normal()[0];
                       });
  problem.add(mesh.cells(), test(c), rate(c), mass());
  problem.add(mesh.cells(), test(c), a, mass(-1));
  problem.prescribe(mesh.faces("xmin"), a, Expression("t"));
  problem.prescribe(mesh.faces("xmax"), b, Expression("-2 * t"));
  problem.set_exact_solution(a, Expression("t * (1 - x)"));
  problem.set_exact_solution(b, Expression("-t * x"));
  problem.set_exact_solution(c, Expression("t^2 / 2 * max(1 - x, 0)"));
  problem.add_goal({"error", Goal::Type::l2_error, {a, b, c}});
  const TemporalMesh time = clocks(2, {dG(1), 2}, {dG(1), 3}).set_clock("c", {cG(2)});
  for (const SolverType solver : {SolverType::direct, SolverType::block})
    EXPECT_LT(Simulation<2>(problem, time, {solver}).run().goals.at("error"), 1e-12);
}

TEST(Problem, TakesAUsersTriangulationAndFunctionAndGivesVectorsBack) {
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 2, 0, 1, true);
  triangulation.begin_active()->set_refine_flag(); // hanging nodes
  triangulation.execute_coarsening_and_refinement();
  const auto exact = std::make_shared<dealii::Functions::SquareFunction<2>>();

  const Mesh<2> mesh(triangulation);
  Problem<2> problem(mesh);
  const auto u = problem.scalar_field("u", problem.subproblem("u"), 2);
  problem.add(mesh.cells(), test(u), u, diffusion());
  problem.add_load(test(u), -4);
  problem.prescribe(mesh.faces("1") | mesh.faces("3"), u, as_expression(exact));
  const Simulation<2> simulation(problem, TemporalMesh(0, 1, 1));
  double error = 1;
  simulation.run([&](const SlabSolution<2> &slab) {
    SlabSolution<2>::Vector difference(simulation.dof_handler(u).n_dofs());
    dealii::VectorTools::interpolate(simulation.dof_handler(u), *exact, difference);
    difference -= slab.vector(u, 1);
    error = difference.linfty_norm() + std::abs(slab.value(u, {0.3, 0.4}, 0.5) - 0.25);
  });
  EXPECT_LT(error, 1e-12);
}

TEST(Problem, RefusesASeparatePartThatNothingHolds) {
  auto mesh = Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(3), {3});
  const Region ends = mesh.add_cells("ends", [](auto &x) { return abs(x[0] - 1.5) > 0.5; });
  Problem<1> problem(mesh);
  const auto u = problem.scalar_field("heat", problem.subproblem("heat", ends), 1);
  problem.add(ends, test(u), u, diffusion());
  problem.prescribe(mesh.faces("xmin"), u, 1);
  EXPECT_TRUE(refuses([&] { Simulation<1>(problem, TemporalMesh(0, 1, 1)); },
                      {"heat of the separate part at (2)", "constant"}));
}

TEST(Problem, RefusesAClockWithoutASubproblem) {
  EXPECT_TRUE(refuses([] { oscillator().solve(TemporalMesh(0, 1, 1).set_clock("bb", {})); },
                      {"'bb'", "Did you mean 'b'"}));
}
