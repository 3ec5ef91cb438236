// A mistake in a user's program is refused, and never gives a wrong result in silence.
#include "app/schema.h"
#include "support/program.h"
#include "support/toy_problems.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <multirate/problem/physics.h>

using namespace multirate;
using namespace support;

namespace {

std::string complaint(const std::function<void()> &work) {
  try {
    work();
  } catch (const std::exception &error) {
    return error.what();
  }
  return "none";
}

/// The error that the oscillator gives after a change.
template <typename Change>
std::string complaint_after(const Change &change) {
  return complaint([&] {
    Pair pair = oscillator();
    change(pair);
    pair.solve(TemporalMesh(0, 1, 1));
  });
}

template <typename Form>
std::string complaint_about_term(const Form &form) {
  return complaint_after([&](Pair &p) { p.problem.add(p.cells, test(p.a), p.b, form); });
}

} // namespace

TEST(Misuse, ATermMustBeLinearInBothFunctions) {
  for (const std::string &message :
       {complaint_about_term(
            [](auto &v, auto &w, auto &) { return v.value * w.value * w.gradient[0]; }),
        complaint_about_term([](auto &v, auto &w, auto &) { return v.value * (w.value - 1); }),
        complaint_about_term([](auto &v, auto &w, auto &) { return v.value * abs(w.value); }),
        complaint_about_term([](auto &, auto &w, auto &) { return w.value; })})
    EXPECT_TRUE(holds(message, {"equation of the a", "and in the b", "add_residual"}));
  EXPECT_EQ(complaint_about_term([](auto &v, auto &w, auto &) { // zero, up to round-off
              return 0.1 * (v.value * w.value) - (0.1 * v.value) * w.value;
            }),
            "none");
}

TEST(Misuse, LoadsAndResidualsNeedTheTestFunction) {
  EXPECT_TRUE(holds(complaint_after([](Pair &p) {
                      p.problem.add_load(p.cells, test(p.b), 1, [](auto &, auto &) { return 1.0; });
                    }),
                    {"equation of the b", "load"}));
  EXPECT_TRUE(holds(complaint_after([](Pair &p) {
                      p.problem.add_residual(p.cells, test(p.a), uses(p.b),
                                             [](auto &v, auto &w, auto &) {
                                               return v.value * w.value - exp(w.value);
                                             });
                    }),
                    {"equation of the a", "residual"}));
}

TEST(Misuse, ARegionMustBeOfTheProblemsMesh) {
  const Pair other(1);
  const Region end = other.problem.mesh().faces("xmax");
  for (const std::string &message :
       {complaint_after([&](Pair &p) { p.problem.prescribe(end, p.a, 0); }),
        complaint_after([&](Pair &p) { p.problem.add(end, test(p.a), p.a, mass()); }),
        complaint_after([&](Pair &p) { p.problem.mesh().faces("xmin") | end; }),
        complaint([&] { end.contains(1); })})
    EXPECT_TRUE(holds(message, {"'xmax'", "another mesh"}));
}

TEST(Misuse, ASubproblemNeedsAFieldAndANameOfItsOwn) {
  EXPECT_TRUE(
      holds(complaint_after([](Pair &p) { p.problem.subproblem("c"); }), {"'c'", "no field"}));
  EXPECT_TRUE(holds(complaint_after([](Pair &p) { p.problem.subproblem("total"); }), {"Rename"}));
}

TEST(Misuse, AKeyHasOneMeaning) {
  const struct : Physics { Key inflow = boundary("A", ""); } physics{};
  multirate::internal::Schema schema(physics.keys());
  EXPECT_TRUE(holds(complaint([&] { schema.add_problem(Pair().problem.description()); }),
                    {"'Boundary/A'", "two meanings"}));
}

TEST(Misuse, AKeyIsReadInItsOwnWayAndAnOutputHasItsOwnName) {
  const struct : Physics {
    Key k = material("K", "", "1");
    Key c = model("C", "", "1");
  } physics{};
  const multirate::internal::Section nothing;
  const Regions regions;
  const Input input(nothing, regions, 1);
  EXPECT_TRUE(holds(complaint([&] { input.number(physics.k); }), {"'K'", "coefficient()"}));
  EXPECT_TRUE(holds(complaint([&] { input.coefficient(physics.c); }), {"'C'", "number()"}));
  EXPECT_TRUE(holds(complaint_after([](Pair &p) {
                      for (const ScalarField &field : {p.a, p.b})
                        p.problem.add_output("slope", uses(field),
                                             [](auto &w, auto &) { return w.gradient; });
                    }),
                    {"two outputs", "'slope'"}));
  EXPECT_TRUE(holds(
      complaint_about_term([](auto &v, auto &w, auto &at) { return at.time * v.value * w.value; }),
      {"equation of the a", "Only a residual"}));
}

TEST(Misuse, ASiteThatCoversNothingOrOverlapsGetsAWarning) {
  auto mesh = Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(3), {3});
  const Region left = mesh.add_cells("left", [](auto &x) { return x[0] < 1; });
  const Region right = mesh.add_cells("right", [](auto &x) { return x[0] > 2; });
  Problem<1> problem(mesh);
  const auto u = problem.scalar_field("u", problem.subproblem("u", left), 1);
  problem.add(left, test(u), rate(u), mass());
  problem.add(interface(left, right), test(u), u, mass());
  problem.add(interface(left, mesh.cells()), test(u), u, mass());
  problem.add_load(test(u), Coefficient().set(mesh.faces("xmax"), 1));
  std::string warnings;
  Settings settings;
  settings.warn = [&](const std::string &message) { warnings += message; };
  const Simulation<1> simulation(problem, TemporalMesh(0, 1, 1), settings);
  EXPECT_TRUE(holds(warnings, {"no effect, since the interface of 'left' and 'right'",
                               "'left' and 'all' overlap", "this load lies where"}));
}

TEST(Coefficient, FollowsAPlaceThatMoves) {
  const Coefficient k(Expression("x"));
  Place at;
  for (const double x : {1, 2}) {
    at.x[0] = x;
    EXPECT_EQ(k(at), x);
  }
  at.memory.open(); // as in a form
  EXPECT_EQ(k(at), 2);
  Place shifted = at;
  shifted.x[0] = 3;
  EXPECT_EQ(k(shifted), 3);
}

TEST(Misuse, TheTimeInAFormThatIsAssembledOnceIsRefused) {
  Pair term = oscillator();
  term.problem.add(term.cells, test(term.a), term.a, [](auto &v, auto &w, auto &at) {
    return at.time > 0.2 && at.time < 0.5 ? v.value * w.value : 0.0;
  });
  EXPECT_THROW(term.solve(TemporalMesh(0, 1, 1)), std::invalid_argument);
  Pair load = oscillator();
  load.problem.add_load(load.cells, test(load.a), 1,
                        [](auto &v, auto &at) { return at.time < 0.5 ? v.value : 0.0; });
  EXPECT_THROW(load.solve(TemporalMesh(0, 1, 1)), std::invalid_argument);
}
