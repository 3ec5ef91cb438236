// A program that steers its run: slab by slab, or in stages.
#include "support/studies.h"
#include "support/toy_problems.h"

#include <multirate/app/staged_simulation.h>
#include <multirate/app/stepper.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <stdexcept>

namespace stepper_test {

using namespace multirate;
using namespace support;
using Slab1 = SlabSolution<1>;

dealii::Point<1> at_x(double x) { return dealii::Point<1>(x); }

TEST(Stepper, GivesTheResultOfARunWithEverySolverThoughItGoesBack) {
  for (const Pair &pair : {oscillator(), nonlinear_pair()})
    for (const SolverType solver : {SolverType::direct, SolverType::block, SolverType::amg}) {
      const Simulation<1> simulation(pair.problem, clocks(4, {dG(1), 4}, {cG(1), 2}), {solver});
      Stepper<1> stepper(simulation);
      while (!stepper.is_done()) {
        const double start = stepper.time();
        stepper.advance_to(start + 0.1);
        stepper.undo();
        stepper.advance([&](const Slab1 &slab) { EXPECT_EQ(slab.start(), start); });
      }
      EXPECT_EQ(stepper.time(), 1);
      EXPECT_NEAR(stepper.result().goals.at("mean"), simulation.run().goals.at("mean"), 1e-9);
      EXPECT_THROW(stepper.advance(), std::out_of_range);
    }
}

TEST(Stepper, TakesSlabsOfTheProgramsChoice) {
  const Pair pair = oscillator();
  const Clock fine{dG(1), 3};
  const Clock coarse{dG(1), 1};
  Stepper<1> stepper(Simulation<1>(pair.problem, clocks(2, fine, coarse)));
  stepper.advance_to(0.1);
  stepper.advance();
  stepper.undo();
  stepper.advance_to(0.7);
  EXPECT_THROW(stepper.advance_to(0.6), std::out_of_range);
  stepper.advance([&](const Slab1 &slab) { EXPECT_EQ(slab.steps(pair.a).size(), 3); });
  stepper.undo();
  stepper.advance_to(1);
  EXPECT_TRUE(stepper.is_done());
  const Result listed =
      pair.solve(TemporalMesh({0, 0.1, 0.7, 1}).set_clock("a", fine).set_clock("b", coarse));
  EXPECT_NEAR(stepper.result().goals.at("error"), listed.goals.at("error"), 1e-12);
}

TEST(Stepper, FindsAnEventByHalvingItsSlab) {
  const Pair pair = oscillator();
  Stepper<1> stepper(Simulation<1>(pair.problem, clocks(1, {dG(2), 2}, {dG(2), 2})));
  for (double length = 0.1; length > 1e-7;) {
    double b = 0;
    stepper.advance_to(stepper.time() + length,
                       [&](const Slab1 &slab) { b = slab.value(pair.b, at_x(0), slab.end()); });
    if (b < 0) {
      stepper.undo();
      length /= 2;
    }
  }
  EXPECT_NEAR(stepper.time(), M_PI / 4, 1e-6);
}

TEST(Stepper, StartsFromTheProgramsVectors) {
  const Pair pair = nonlinear_pair();
  const auto from = [&](double start, int n) {
    return Simulation<1>(
        pair.problem, TemporalMesh(start, 1, n).set_clock("a", {dG(1), 2}).set_clock("b", {cG(1)}));
  };
  Slab1::Vector a;
  Slab1::Vector b;
  double last = 0;
  from(0, 2).run([&](const Slab1 &slab) {
    last = slab.value(pair.b, at_x(0.5), slab.end());
    if (slab.index() == 0) {
      a = slab.vector(pair.a, slab.end());
      b = slab.vector(pair.b, slab.end());
    }
  });
  Stepper<1> stepper(from(0.5, 1));
  stepper.set(pair.a, a);
  stepper.set(pair.b, b);
  stepper.advance(
      [&](const Slab1 &slab) { EXPECT_NEAR(slab.value(pair.b, at_x(0.5), 1), last, 1e-10); });
  EXPECT_THROW(stepper.set(pair.a, Slab1::Vector(17)), std::invalid_argument);
}

TEST(Stepper, UndoesTheHistoryToo) {
  Pair pair = oscillator();
  const auto count = pair.problem.history<double>("count", pair.problem.subproblem_of(pair.a));
  pair.problem.update_history(pair.cells, count, uses(pair.a),
                              [=](auto &, auto &at) { return count(at) + 1; });
  pair.problem.add_goal(
      "count", pair.cells, uses(pair.a), [=](auto &, auto &at) { return count(at); }, true);
  Stepper<1> stepper(Simulation<1>(pair.problem, clocks(2, {dG(0), 3}, {dG(0), 1})));
  stepper.advance();
  stepper.undo();
  EXPECT_THROW(stepper.undo(), std::logic_error);
  stepper.advance();
  stepper.advance();
  EXPECT_NEAR(stepper.result().goals.at("count"), 6, 1e-12);
}

TEST(Stepper, RefusesTheEstimate) {
  const Simulation<1> simulation(oscillator().problem, TemporalMesh(0, 1, 2), {{}, "mean"});
  EXPECT_TRUE(refuses([&] { const Stepper<1> stepper(simulation); }, {"estimate", "run()"}));
}

TEST(Equations, AreThoseOfNewtonsMethodForBackwardEuler) {
  Problem<1> problem(Mesh<1>::box(at_x(0), at_x(1), {2}));
  const auto u = problem.global_unknown("u", problem.subproblem("u"));
  problem.add(problem.once(u), test(u), rate(u), mass());
  problem.add_residual(problem.once(u), test(u), uses(u),
                       [](auto &v, auto &w, auto &) { return v.value * pow(w.value, 3); });
  problem.set_initial_value(u, 1.5);
  // u − 1.5 + u³ / 2 = 0 has the root 1.
  Simulation<1>(problem, TemporalMesh(0, 0.5, 1)).run([](const Slab1 &slab) {
    const Slab1::Equations equations = slab.equations();
    ASSERT_EQ(equations.unknowns.size(), 1);
    EXPECT_NEAR(equations.unknowns[0], 1, 1e-12);
    EXPECT_NEAR(equations.jacobian.assemble().el(0, 0), 2.5, 1e-11);
    EXPECT_NEAR(equations.right_hand_side[0], 2.5, 1e-11);
  });
}

TEST(Equations, HoldWithPrescribedValuesAndOutliveTheSlab) {
  for (const Pair &pair : {oscillator(), nonlinear_pair()}) {
    const Simulation<1> simulation(pair.problem, clocks(2, {dG(1), 4}, {cG(1), 2}));
    std::vector<Slab1::Equations> all;
    simulation.run([&](const Slab1 &slab) { all.push_back(slab.equations()); });
    for (const auto &[jacobian, x, b] : all) {
      const SlabMatrix::Matrix matrix = jacobian.assemble();
      for (std::size_t i = 0; i < x.size(); ++i) {
        double product = 0;
        for (std::size_t j = 0; j < x.size(); ++j)
          product += matrix.el(i, j) * x[j];
        EXPECT_NEAR(product, b[i], 1e-10);
      }
    }
  }
}

/// A column from x = 0 to 2 with a modulus and a weight of 1, whose upper half comes or goes.
struct StagedColumn {
  /// The displacement at the end of each slab of length 1 / 2: in the middle until t = 1, and then
  /// at x.
  std::vector<double> follow(const BuildStage &stage, double x,
                             const Settings &settings = strictly()) const {
    std::vector<double> values;
    StagedSimulation<1>(
        mesh, {stage}, [this](const Mesh<1> &now, double) { return define(now); },
        TemporalMesh(0, 3, 6), settings)
        .run([&](const Slab1 &slab) {
          values.push_back(
              slab.value(ScalarField{{0, 1}}, at_x(slab.end() > 1 ? x : 1), slab.end()));
        });
    return values;
  }

  Problem<1> define(const Mesh<1> &now) const {
    Problem<1> problem(now);
    const Subproblem solid = problem.subproblem("solid");
    const auto u = problem.scalar_field("displacement", solid, 1);
    problem.add(now.cells(), test(u), u, diffusion());
    problem.add_load(test(u), 1);
    problem.prescribe(now.faces("xmin"), u, 0);
    problem.hold_at_step_ends(u);
    problem.add_goal({"mean", Goal::Type::integral, {u}});
    if (remembers) {
      const auto birth = problem.history<double>("strain at birth", solid);
      problem.set_at_birth(now.cells(), birth, uses(u),
                           [](auto &w, auto &) { return w.gradient[0]; });
      problem.add_history_load(now.cells(), test(u), uses(u), [=](auto &v, auto &, auto &at) {
        return -birth(at) * v.gradient[0];
      });
    }
    return problem;
  }

  bool remembers = false;
  Mesh<1> mesh = Mesh<1>::box(at_x(0), at_x(2), {4});
  Region upper = mesh.add_cells("upper", [](auto &x) { return x[0] > 1; });
};

void expect_series(const std::vector<double> &values, const std::vector<double> &expected) {
  ASSERT_EQ(values.size(), expected.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    EXPECT_NEAR(values[i], expected[i], 1e-9) << "slab " << i;
}

TEST(StagedSimulation, TheWeightOfRemovedCellsFadesWithEverySolver) {
  const StagedColumn column;
  for (const SolverType solver : {SolverType::direct, SolverType::block, SolverType::amg})
    expect_series(column.follow({"dig", 1, 2, column.upper}, 1, strictly(solver)),
                  {1.5, 1.5, 1, 0.5, 0.5, 0.5});
}

TEST(StagedSimulation, NewCellsAreBornFreeOfStress) {
  const StagedColumn column{true};
  const BuildStage lift{"lift", 1, 2, {}, column.upper};
  expect_series(column.follow(lift, 1), {0.5, 0.5, 1, 1.5, 1.5, 1.5});
  expect_series(column.follow(lift, 2), {0.5, 0.5, 0.75, 1.5, 1.5, 1.5});
}

TEST(StagedSimulation, ABaredFaceTakesAConditionAndTheRestKeepsItsHeat) {
  const StagedColumn column;
  const auto define = [](const Mesh<1> &now, double time) {
    Problem<1> problem(now);
    const auto u = problem.scalar_field("temperature", problem.subproblem("heat"), 1);
    problem.add(now.cells(), test(u), rate(u), mass());
    problem.add(now.cells(), test(u), u, diffusion());
    problem.add_load(test(u), 1);
    if (time > 0)
      problem.add_load(test(u), Coefficient().set(now.faces("cut"), 10));
    problem.add_goal({"heat", Goal::Type::integral, {u}, {}, 1, true});
    return problem;
  };
  const Result result = StagedSimulation<1>(column.mesh, {{"cut", 0.7, 0.7, column.upper}}, define,
                                            TemporalMesh(0, 1, 2), strictly())
                            .run();
  EXPECT_EQ(result.time.n_slabs(), 3);
  EXPECT_NEAR(result.goals.at("heat"), 1 + 10 * 0.3, 1e-11);
}

TEST(StagedSimulation, WhatCannotBeIsRefused) {
  const StagedColumn column;
  EXPECT_TRUE(refuses(
      [&] {
        column.follow({"lift", 1, 2, {}, column.upper}, 1);
      },
      {"set_at_birth"}));
  EXPECT_TRUE(refuses(
      [&] {
        column.follow({"dig", 2, 1, column.upper}, 1);
      },
      {"'dig'", "ends before"}));
  EXPECT_TRUE(refuses(
      [&] {
        column.follow({"dig", 1, 2, column.upper}, 1, {{}, "mean"});
      },
      {"adjoint", "stages"}));
}

} // namespace stepper_test
