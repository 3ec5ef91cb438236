#include "support/program.h"
#include "support/toy_problems.h"

using namespace multirate::internal;
using namespace support;

namespace {

/// The number of factorisations that the slabs of a problem take.
int solve(const Pair &pair, const TemporalMesh &time, SolverContext context) {
  const Discretization<1> discrete(pair.problem.mesh(), pair.problem.description());
  SlabSequence slabs(discrete.system(), time);
  Position position;
  start_march(slabs, context, position);
  SlabSolver solver(slabs, context, position.memory);
  march(slabs, position, solver, [](const SlabValues &) {});
  return context.stages.n_built();
}

/// b follows a, and a solves f(a) = 0 from a = 3.
template <typename Function>
Pair root_of(const Function &f) {
  Pair pair;
  auto &[problem, cells, a, b] = pair;
  problem.add_residual(cells, test(a), uses(a),
                       [f](auto &v, auto &r, auto &) { return f(r.value) * v.value; });
  problem.add(cells, test(b), b, mass());
  problem.add(cells, test(b), a, mass(-1));
  problem.set_initial_value(a, 3);
  problem.add_goal({"root", Goal::Type::integral, {b}});
  return pair;
}

} // namespace

TEST(Newton, ConvergesQuadratically) {
  std::vector<double> errors;
  SolverContext context;
  context.newton = {0, 100, [&](double error) { errors.push_back(error); }, full_accuracy, true};
  solve(nonlinear_pair(), clocks(1, {dG(1), 2}, {dG(1), 3}), std::move(context));
  ASSERT_GE(errors.size(), 4);
  EXPECT_LE(errors.size(), 7);
  for (std::size_t i = 2; i < errors.size(); ++i)
    EXPECT_LT(errors[i], 100 * errors[i - 1] * errors[i - 1] + 4e-15) << i;
}

TEST(Newton, KeepsItsJacobianWhileItServes) {
  EXPECT_LT(solve(nonlinear_pair(), clocks(50, {dG(1), 2}, {dG(1), 1}), {SolverType::direct}), 25);
}

TEST(Newton, SearchesAlongTheLineWhereFullStepsDiverge) {
  const Pair pair = root_of([](const auto &a) { return atan(a - 0.5); });
  for (const SolverType solver : {SolverType::direct, SolverType::block, SolverType::amg})
    EXPECT_NEAR(pair.solve(TemporalMesh(0, 1, 1), {solver}).goals.at("root"), 0.5, 1e-13);
}

TEST(Newton, NamesTheSlabAndTheFieldWhenThereIsNoSolution) {
  try {
    root_of([](const auto &a) { return a * a + 1; }).solve(TemporalMesh(0, 1, 2));
    FAIL();
  } catch (const SolverError &error) {
    EXPECT_TRUE(holds(error.what(), {"slab 1 (t = 0 to 0.5)", "equation of the a ", "more slabs"}));
  }
}

TEST(Newton, FactorisesNoMoreForMoreFineSteps) {
  const auto count = [](int n) {
    return solve(nonlinear_pair(), clocks(10, {dG(1), n}, {dG(1), 1}), {SolverType::block});
  };
  EXPECT_LE(count(32), 2 * count(2));
}

TEST(Newton, GuessesAChangeThatRepeatsFromSlabToSlab) {
  // a = t³ + sin(40 π t) has a period in each slab, and a change that is quadratic in its index.
  Pair pair;
  auto &[problem, cells, a, b] = pair;
  problem.add_residual(cells, test(a), uses(a),
                       [](auto &v, auto &r, auto &) { return sinh(r.value) * v.value; });
  problem.add_load(test(a), Expression("sinh(t^3 + sin(40 * pi * t))"));
  problem.hold_at_step_ends(a);
  problem.add(cells, test(b), b, mass());
  const Discretization<1> discrete(problem.mesh(), problem.description());
  SlabSequence slabs(discrete.system(), clocks(20, {dG(1), 4}, {dG(0), 1}));
  SolverContext context;
  context.tolerance = 1e-11;
  Position position;
  start_march(slabs, context, position);
  SlabSolver solver(slabs, context, position.memory);
  std::vector<long> iterations;
  march(slabs, position, solver, [&](const SlabValues &) {
    iterations.push_back(position.memory.effort.newton_iterations);
  });
  EXPECT_NEAR(position.state[0], 1, 1e-9);
  EXPECT_GE(iterations[0], 3);
  EXPECT_LE(iterations[19] - iterations[4], 15);
}

TEST(Newton, FindsAFlowBeforeWhatItCarries) {
  // b = 20 carries a against its diffusion, so a = (exp(20 x) − 1) / (exp(20) − 1).
  Pair pair(400);
  auto &[problem, cells, a, b] = pair;
  problem.add(cells, test(a), a, diffusion());
  problem.add_residual(cells, test(a), uses(a, b), [](auto &v, auto &r, auto &s, auto &) {
    return s.value * r.gradient[0] * v.value;
  });
  problem.add(cells, test(b), b, mass());
  problem.add_load(test(b), Expression(20));
  problem.prescribe(problem.mesh().faces("boundary"), a, Expression("x"));
  problem.set_initial_value(a, Expression("x"));
  problem.add_goal({"mean", Goal::Type::integral, {a}});
  const Result result = pair.solve(TemporalMesh(0, 1, 1), {SolverType::block});
  EXPECT_NEAR(result.goals.at("mean"), 1.0 / 20, 1e-8);
  EXPECT_LE(result.newton_iterations, 4);
}

TEST(Newton, FollowsASolutionBackToZero) {
  // With a' = 1 − exp(a), the quantity 1 − exp(−a) decays like exp(−t).
  Pair pair;
  auto &[problem, cells, a, b] = pair;
  problem.add(cells, test(a), rate(a), mass());
  problem.add_residual(cells, test(a), uses(a),
                       [](auto &v, auto &r, auto &) { return (exp(r.value) - 1) * v.value; });
  problem.add(cells, test(b), b, mass());
  problem.set_initial_value(a, 1);
  problem.add_goal("J", cells, uses(a), [](auto &r, auto &) { return 1 - exp(-r.value); });
  TemporalMesh time(0, 60, 120);
  EXPECT_NEAR(pair.solve(time.set_clock("a", {dG(2), 1})).goals.at("J"), 1 - std::exp(-1.0), 1e-4);
}

TEST(Newton, StartsFromZeroWithASourceInsideAResidual) {
  // a' = c (1 − a²) gives a = tanh(c t).
  Pair pair;
  auto &[problem, cells, a, b] = pair;
  problem.add(cells, test(a), rate(a), mass());
  problem.add_residual(cells, test(a), uses(a), [](auto &v, auto &r, auto &) {
    return 1e9 * (r.value * r.value - 1) * v.value;
  });
  problem.add(cells, test(b), b, mass());
  problem.add_goal({"end", Goal::Type::integral, {a}, {}, 1, true});
  Settings settings;
  settings.warn = [](const std::string &message) { ADD_FAILURE() << message; };
  TemporalMesh time(0, 1e-9, 10);
  EXPECT_NEAR(pair.solve(time.set_clock("a", {dG(2), 1}), settings).goals.at("end"), std::tanh(1),
              1e-8);
}

TEST(Newton, SpreadsAPrescribedMoveBeforeItsFirstStep) {
  // Moving the end's node alone would turn the last cell of this rubber bar inside out.
  Pair pair(500);
  auto &[problem, cells, a, b] = pair;
  problem.add_residual(cells, test(a), uses(a), [](auto &v, auto &r, auto &) {
    return log(1 + r.gradient[0]) * v.gradient[0];
  });
  problem.add(cells, test(b), b, mass());
  problem.prescribe(problem.mesh().faces("boundary"), a, Expression("-0.2 * x"));
  problem.add_goal({"mean", Goal::Type::integral, {a}});
  const Result result = pair.solve(TemporalMesh(0, 1, 1));
  EXPECT_NEAR(result.goals.at("mean"), -0.1, 1e-12);
  EXPECT_LE(result.newton_iterations, 3);
}

TEST(Sweep, FactorisesEachDistinctStepOnce) {
  EXPECT_EQ(solve(oscillator(), clocks(9, {dG(1), 1}, {dG(2), 64}), {SolverType::block}), 2);
  EXPECT_EQ(solve(oscillator(), clocks(9, {dG(1), 1}, {dG(2), 64}), {SolverType::direct}), 1);
}

TEST(SlabSolver, AChosenTypeOverridesAnEarlierFallback) {
  const Pair pair = oscillator();
  const Discretization<1> discrete(pair.problem.mesh(), pair.problem.description());
  SlabSequence slabs(discrete.system(), TemporalMesh(0, 1, 1));
  SolverContext context{SolverType::amg};
  SolverMemory resumed;
  resumed.fell_back = true;
  EXPECT_EQ(SlabSolver(slabs, context, resumed).type(), SolverType::amg);
}

TEST(SlabSolver, FallsBackOnlyIfItMayChoose) {
  // The second subproblem is a constraint, with no block of its own to factorise.
  Problem<2> problem(Mesh<2>::box({0, 0}, {1, 1}, {24, 24}));
  const Region cells = problem.mesh().cells();
  const auto a = problem.scalar_field("a", problem.subproblem("a"), 1);
  const auto b = problem.scalar_field("b", problem.subproblem("b"), 1);
  problem.add(cells, test(a), a, mass(2));
  problem.add(cells, test(a), b, mass(-1));
  problem.add(cells, test(b), a, mass());
  problem.add_load(test(b), 3);
  problem.add_goal({"b", Goal::Type::integral, {b}});
  Settings settings;
  std::string warning;
  settings.warn = [&](const std::string &message) { warning = message; };
  const Result result = Simulation<2>(problem, TemporalMesh(0, 1, 2), settings).run();
  EXPECT_NEAR(result.goals.at("b"), 6, 1e-12);
  EXPECT_EQ(result.solver, SolverType::direct);
  EXPECT_TRUE(holds(warning, {"block solver failed", "slab 1", "direct"}));
  EXPECT_THROW(Simulation<2>(problem, TemporalMesh(0, 1, 2), {SolverType::block}).run(),
               SolverError);
}
