// What a form can do on an interface.
#include "input/parameter_file.h"
#include "support/program.h"
#include "support/toy_problems.h"

#include <multirate/problem/nitsche.h>
#include <multirate/problem/physics.h>

using namespace multirate;
using namespace support;

namespace {

/// Conductivities of 1 and 3 on two unit squares. With u = 0 and u = 4 at the ends, the flux is 3.
struct Layers {
  Mesh<2> mesh = Mesh<2>::box({0, 0}, {2, 1}, {4, 2});
  Region left = mesh.add_cells("left", [](auto &x) { return x[0] < 1; });
  Region right = mesh.add_cells("right", [](auto &x) { return x[0] > 1; });
  Site middle = interface(left, right);
  Coefficient k = Coefficient(1).set(right, 3);
  Problem<2> problem{mesh};

  ScalarField conductor(const std::string &name, const Region &cells, int degree) {
    const ScalarField u = problem.scalar_field(name, problem.subproblem(name, cells), degree);
    problem.add(cells, test(u), u,
                [k = k](auto &v, auto &w, auto &at) { return k(at) * (v.gradient * w.gradient); });
    return u;
  }
  void hold_ends(const ScalarField &a, const ScalarField &b) {
    problem.prescribe(mesh.faces("xmin"), a, 0);
    problem.prescribe(mesh.faces("xmax"), b, 4);
  }
  std::map<std::string, double> goals(const TemporalMesh &time = TemporalMesh(0, 1, 1),
                                      const Settings &settings = {}) const {
    return Simulation<2>(problem, time, settings).run().goals;
  }
};

} // namespace

TEST(Interface, AFormSeesAFieldAndACoefficientFromBothSides) {
  Layers layers;
  const ScalarField u = layers.conductor("u", layers.mesh.cells(), 1);
  layers.hold_ends(u, u);
  layers.problem.add_goal("slope jump", layers.middle, uses(u, far_side(u)),
                          [](auto &a, auto &b, auto &) { return a.gradient[0] - b.gradient[0]; });
  layers.problem.add_goal("far flux", layers.middle, uses(far_side(u)),
                          [k = layers.k](auto &b, auto &at) {
                            return k(at.far_side()) * (b.gradient * at.far_side().normal());
                          });
  EXPECT_NEAR(layers.goals().at("slope jump"), 2, 1e-12);
  EXPECT_NEAR(layers.goals().at("far flux"), -3, 1e-12);

  // A stiff penalty on the jump of the slope makes it 2 on both sides of the interface.
  const auto slopes = [](double c) {
    return [c](auto &v, auto &w, auto &) { return c * v.gradient[0] * w.gradient[0]; };
  };
  layers.problem.add(layers.middle, test(u), u, slopes(1e8));
  layers.problem.add(layers.middle, test(u), far_side(u), slopes(-1e8));
  layers.problem.add(layers.middle, test(far_side(u)), u, slopes(-1e8));
  layers.problem.add(layers.middle, test(far_side(u)), far_side(u), slopes(1e8));
  EXPECT_NEAR(layers.goals().at("slope jump"), 0, 1e-6);
}

TEST(Interface, AKeyOfTheFarSideIsFoundAndAMissingOneShowsBeforeTheRun) {
  const struct : Physics { Key stiffness = material("Stiffness", ""); } physics{};
  const auto root = multirate::internal::parse_parameters(
      "subsection Material right\nset Stiffness = 7\nend", "file");
  Layers layers;
  const Input input(root, layers.mesh.regions(), 2);
  const ScalarField u = layers.conductor("u", layers.mesh.cells(), 1);
  layers.hold_ends(u, u);
  const auto form = [c = input.coefficient(physics.stiffness)](auto &w, auto &at) {
    return c(at) * w.value;
  };
  layers.problem.add_goal("sum", layers.middle, uses(u), form);
  layers.problem.add_to_goal("sum", input.faces("xmax"), uses(u), form);
  EXPECT_NEAR(layers.goals().at("sum"), 7 * (3 + 4), 1e-11);
  layers.problem.add_to_goal("sum", layers.left, uses(u), form);
  EXPECT_TRUE(refuses([&] { Simulation<2>(layers.problem, TemporalMesh(0, 1, 1)); },
                      {"Stiffness", "no value"}));
  EXPECT_TRUE(refuses([&] { input.faces("wall"); }, {"'wall'", "subsection Region wall"}));
}

TEST(Interface, NitschesMethodIsConsistent) {
  Layers layers;
  const ScalarField a = layers.conductor("a", layers.left, 1);
  const ScalarField b = layers.conductor("b", layers.right, 2);
  layers.hold_ends(a, b);
  add_jump_penalty(layers.problem, layers.middle, a, b, [](auto &at) { return 40 / at.diameter; });
  add_interface_flux(layers.problem, layers.middle, a, b, a,
                     [](auto &w, auto &at) { return w.gradient * at.normal(); });
  layers.problem.add_goal({"mean", Goal::Type::integral, {a, b}});
  EXPECT_NEAR(layers.goals().at("mean"), 1.5 + 3.5, 1e-11);
}

TEST(Interface, AFieldFollowsAnotherAcrossDegreesAndClocks) {
  for (const SolverType solver : {SolverType::direct, SolverType::block, SolverType::amg})
    for (const auto &[own, other] : {std::pair{Clock{dG(1), 2}, Clock{dG(1), 3}},
                                     {{cG(1), 3}, {dG(2), 1}},
                                     {{dG(1), 4}, {cG(1), 1}}}) {
      Layers layers;
      const ScalarField a = layers.conductor("a", layers.left, 2);
      const ScalarField b = layers.conductor("b", layers.right, 1);
      layers.problem.add_load(test(a), Expression("2 * t"));
      layers.problem.prescribe(layers.mesh.faces("xmin"), a, 0);
      layers.problem.prescribe(layers.mesh.faces("xmax"), b, Expression("4 * t"));
      layers.problem.set_equal(layers.middle, a, b);
      layers.problem.set_exact_solution(a, Expression("t * x * (5 - x)"));
      layers.problem.set_exact_solution(b, Expression("4 * t"));
      layers.problem.add_goal({"error", Goal::Type::l2_error, {a, b}});
      Settings settings{solver};
      settings.warn = [](const std::string &) {};
      EXPECT_LT(layers.goals(clocks(2, own, other), settings).at("error"), 1e-11);
    }
}

TEST(Interface, FieldsThatAreSetEqualOnOverlappingSidesGetAWarning) {
  Layers layers;
  const Region most = layers.mesh.add_cells("most", [](auto &x) { return x[0] > 0.5; });
  const ScalarField a = layers.conductor("a", layers.left, 1);
  const ScalarField b = layers.conductor("b", most, 1);
  layers.hold_ends(a, b);
  layers.problem.set_equal(interface(layers.left, most), a, b);
  std::string warnings;
  Settings settings;
  settings.warn = [&](const std::string &text) { warnings += text; };
  layers.goals(TemporalMesh(0, 1, 1), settings);
  EXPECT_TRUE(holds(warnings, {"'left'", "'most'", "overlap"}));
}

TEST(Requirements, AnUndefinedValueIsNotPositive) {
  Layers layers;
  const ScalarField u = layers.conductor("u", layers.mesh.cells(), 1);
  layers.hold_ends(u, u);
  layers.problem.require_positive(
      layers.mesh.cells(), uses(u), [](auto &w, auto &) { return 1 + sqrt(3.9 - w.value); },
      "it boils", "Cool it.");
  EXPECT_THROW(layers.goals(), SolverError);
}

TEST(Interface, TheStandInMeshOfTheCommandParametersHasEveryRegion) {
  EXPECT_EQ(Mesh<2>::stand_in().faces("cylinder").kind(), Region::Kind::faces);
  EXPECT_EQ(Mesh<2>::stand_in().cells("fluid").name(), "fluid");
}
