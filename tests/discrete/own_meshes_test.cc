// A mesh for each subproblem: cells that are refined for one only, and parts that do not match.
#include "support/studies.h"
#include "support/toy_problems.h"

#include <multirate/problem/nitsche.h>

namespace own_meshes_test {

using namespace multirate;
using namespace support;

/// A solution, and its −Δ in 2D and 3D.
struct Known {
  std::string u, f;
};
Known plane() { return {"1 + x - 2 * y + 3 * z", "0"}; }
Known parabola() { return {"x^2 + x * y + 2 * y^2 - y * z", "-6"}; }
Known wave() { return {"sin(x + 2 * y) * (1 + z)", "5 * sin(x + 2 * y) * (1 + z)"}; }

/// −Δu = f on some cells, with the known values on the boundary.
template <int dim>
ScalarField conductor(Problem<dim> &problem, const std::string &name, const Region &cells,
                      int degree, const Known &known) {
  const ScalarField u = problem.scalar_field(name, problem.subproblem(name, cells), degree);
  problem.add(cells, test(u), u, diffusion());
  problem.add_load(test(u), Expression(known.f));
  problem.prescribe(problem.mesh().faces("boundary"), u, Expression(known.u));
  problem.set_exact_solution(u, Expression(known.u));
  problem.add_goal({name, Goal::Type::l2_error, {u}});
  return u;
}

template <int dim>
void add_capacity(Problem<dim> &problem, const ScalarField &u) {
  problem.add(problem.mesh().cells(), test(u), rate(u), mass(10));
}

/// Two conductors that agree where they meet, by Nitsche's method.
template <int dim>
Problem<dim> two_sides(const Mesh<dim> &mesh, const Region &left, const Region &right, int degree,
                       const Known &known, bool transient = false) {
  Problem<dim> problem(mesh);
  const ScalarField a = conductor(problem, "a", left, degree, known);
  const ScalarField b = conductor(problem, "b", right, degree, known);
  const Site middle = interface(left, right);
  add_jump_penalty(problem, middle, a, b, [](auto &at) { return 100 / at.diameter; });
  add_interface_flux(problem, middle, a, b, a,
                     [](auto &w, auto &at) { return w.gradient * at.normal(); });
  problem.add_goal({"error", Goal::Type::l2_error, {a, b}});
  problem.add_goal({"sum", Goal::Type::integral, {a, b}});
  if (transient) {
    add_capacity(problem, a);
    add_capacity(problem, b);
  }
  return problem;
}

template <int dim>
void expect_two_meshes(bool simplices, int degree, int levels) {
  SCOPED_TRACE(testing::Message() << dim << "D, simplices " << simplices << ", degree " << degree);
  const auto solve = [&](int refinements, bool only_fine) {
    Problem<dim> problem(shuffled_box<dim>(2, simplices, 0.2, refinements));
    if (only_fine)
      problem.refine_only("fine", refinements);
    const Known quartic{"x^4 + x * y^2", "-12 * x^2 - 2 * x"};
    conductor(problem, "coarse", problem.mesh().cells(), degree, quartic);
    conductor(problem, "fine", problem.mesh().cells(), degree, quartic);
    return solve_steady(problem);
  };
  const Result both = solve(levels, true);
  const Result coarse = solve(0, false);
  EXPECT_NEAR(both.goals.at("coarse") / coarse.goals.at("coarse"), 1, 1e-2);
  EXPECT_EQ(both.unknowns.at("coarse"), coarse.unknowns.at("coarse"));
  EXPECT_LT(both.goals.at("fine"), both.goals.at("coarse") / (1 << degree * levels));
}

TEST(OwnRefinements, TheOthersKeepTheSolutionOfTheCoarseMesh) {
  for (const bool simplices : {false, true})
    for (const int degree : {1, 2}) {
      expect_two_meshes<2>(simplices, degree, 2);
      expect_two_meshes<3>(simplices, degree, 1);
    }
}

/// Two conductors in the same cells that exchange heat.
Problem<2> exchanging(int n, int degree, bool transient = false) {
  Problem<2> problem(Mesh<2>::box({0, 0}, {1, 1}, {n, n}, 1));
  problem.refine_only("b", 1);
  const Region cells = problem.mesh().cells();
  const ScalarField a = conductor(problem, "a", cells, degree, wave());
  const ScalarField b = conductor(problem, "b", cells, degree, wave());
  for (const auto &[own, other] : {std::pair{a, b}, {b, a}}) {
    problem.add(cells, test(own), own, mass(5));
    problem.add(cells, test(own), other, mass(-5));
    if (transient)
      add_capacity(problem, own);
  }
  problem.add_goal({"sum", Goal::Type::integral, {a, b}});
  return problem;
}

TEST(OwnRefinements, ACouplingInTheVolumeKeepsTheOrder) {
  for (const int k : {1, 2})
    for (const char *field : {"a", "b"})
      EXPECT_NEAR(order_of([&](int n) { return solve_steady(exchanging(n, k)).goals[field]; }, 4),
                  k + 1, 0.15);
}

TEST(OwnRefinements, ACouplingOnAnInterfaceKeepsTheOrder) {
  const auto error = [](int n, int degree, const Known &known) {
    Mesh<2> mesh = shuffled_box<2>(n, false, 0, 1);
    const Region right = mesh.add_cells("right", [](auto &x) { return x[0] > 0.5; });
    Problem<2> problem = two_sides(mesh, mesh.cells("left"), right, degree, known);
    problem.refine_only("b", 1);
    return solve_steady(problem).goals.at("error");
  };
  EXPECT_LT(error(2, 1, plane()), 1e-12);
  EXPECT_LT(error(2, 2, parabola()), 1e-12);
  for (const int k : {1, 2})
    EXPECT_NEAR(order_of([&](int n) { return error(n, k, wave()); }, 4), k + 1, 0.15);
}

TEST(OwnRefinements, WorkWithEverySolverAndTheEstimate) {
  expect_every_solver_and_the_estimate(exchanging(3, 2, true), "sum", {{"a", 1}, {"b", 3}});
}

TEST(OwnRefinements, BiotsPressureResolvesALayerThatTheDisplacementCannot) {
  const Words soil{"Material all/Storage=0", "Material all/Biot coefficient=1", "Time/End=0.01",
                   "Probe base/Point=9.375"};
  const Output fine = run(case_file("terzaghi"), soil + Words{"Mesh/Cells=80"});
  const Output coarse = run(case_file("terzaghi"), soil + Words{"Mesh/Cells=10"});
  for (const char *solver : {"direct", "block", "amg"}) {
    const Output both =
        run(case_file("terzaghi"), soil + Words{"Mesh/Cells=10", "Mesh/pressure/Refinements=3",
                                                std::string("Solver/Type=") + solver});
    // Terzaghi's solution near the top is erf(depth / 2√(c t)), with c = 12.
    EXPECT_NEAR(both.at("below_top.pressure", 0.01), std::erf(0.25 / 2 / std::sqrt(0.12)), 1e-2);
    for (const char *probe : {"base.pressure", "below_top.pressure"}) {
      EXPECT_NEAR(both.at(probe, 0.01), fine.at(probe, 0.01), 1e-2);
      EXPECT_GT(std::abs(coarse.at(probe, 0.01) - fine.at(probe, 0.01)), 3e-2);
    }
  }
}

TEST(OwnRefinements, WhatCannotBeIsRefused) {
  EXPECT_TRUE(refuses([] { solve_steady(exchanging(2, 3)); }, {"degree 1 or 2"}));
  Problem<2> problem = exchanging(3, 1);
  problem.refine_only("b", 2);
  EXPECT_TRUE(refuses([&] { solve_steady(problem); }, {"refined uniformly"}));
  const Words adapted =
      goal("J", "integral", "pressure", "Over=all") +
      Words{"Mesh/pressure/Refinements=1", "Adaptivity/Goal=J", "Adaptivity/Space=true"};
  EXPECT_TRUE(
      refuses([&] { run(case_file("terzaghi"), adapted); }, {"one mesh", "Adaptivity/Space"}));
  EXPECT_TRUE(refuses([] { run(case_file("terzaghi"), {"Mesh/presure/Refinements=1"}); },
                      {"presure", "pressure"}));
}

/// The unit boxes `a` and `b`, side by side along x, with 2 n and 3 n cells per axis.
fs::path unmatched_file(int dim, int n, bool simplices) {
  TestMesh both{{}, {}, {{dim, "a"}, {dim, "b"}}};
  for (const int side : {0, 1}) {
    const TestMesh part = unit_box(dim, (2 + side) * n, simplices, 1 + side);
    for (TestMesh::Element element : part.elements) {
      for (int &node : element.nodes)
        node += static_cast<int>(both.nodes.size());
      if (element.dimension == dim)
        both.elements.push_back({dim, element.nodes, {1 + side}});
    }
    for (const auto &[x, y, z] : part.nodes)
      both.nodes.push_back({x + side, y, z});
  }
  return new_file("parts.msh", gmsh_2(both, false));
}

template <int dim>
Mesh<dim> unmatched(int n, bool simplices) {
  MeshOptions options;
  options.glue = true;
  return Mesh<dim>::read(unmatched_file(dim, n, simplices), 0, options);
}

template <int dim>
double glued_error(int n, bool simplices, int degree, const Known &known) {
  Problem<dim> problem(unmatched<dim>(n, simplices));
  conductor(problem, "u", problem.mesh().cells(), degree, known);
  return solve_steady(problem).goals.at("u");
}

template <int dim>
double nitsche_error(int n, bool simplices, int degree, const Known &known) {
  const Mesh<dim> mesh = unmatched<dim>(n, simplices);
  return solve_steady(two_sides(mesh, mesh.cells("a"), mesh.cells("b"), degree, known))
      .goals.at("error");
}

/// A bar under tension with free sides, whose seam ends on them.
template <int dim>
double tension_error(bool simplices, int degree) {
  Mesh<dim> mesh = unmatched<dim>(1, simplices);
  Problem<dim> problem(mesh);
  const auto u = problem.vector_field("u", problem.subproblem("u"), degree);
  problem.add(mesh.cells(), test(u), u, [](auto &v, auto &w, auto &) {
    return v.strain * w.strain + v.divergence * w.divergence;
  });
  problem.add_load(mesh.add_faces("end", [](auto &x) { return x[0] > 1.999; }), test(u), dim + 1,
                   [](auto &v, auto &) { return v.value[0]; });
  const Region foot = mesh.add_faces("foot", [](auto &x) { return x[0] < 0.001; });
  for (int d = 0; d < dim; ++d) {
    const Expression exact(
        std::array{std::to_string(dim) + " * x", std::string("-y"), std::string("-z")}[d]);
    problem.prescribe(foot, u[d], exact);
    problem.set_exact_solution(u[d], exact);
  }
  problem.add_goal({"error", Goal::Type::l2_error, {u}});
  return solve_steady(problem).goals.at("error");
}

TEST(Glue, PassesThePatchTest) {
  for (const bool simplices : {false, true})
    for (const int degree : {1, 2}) {
      SCOPED_TRACE(testing::Message() << "simplices " << simplices << ", degree " << degree);
      EXPECT_LT(glued_error<2>(1, simplices, degree, plane()), 1e-11);
      EXPECT_LT(glued_error<3>(1, simplices, degree, plane()), 1e-11);
      EXPECT_LT(tension_error<2>(simplices, degree), 1e-11);
      EXPECT_LT(tension_error<3>(simplices, degree), 1e-11);
    }
}

TEST(Glue, KeepsTheOrder) {
  for (const bool simplices : {false, true})
    for (const int k : {1, 2}) {
      SCOPED_TRACE(testing::Message() << "simplices " << simplices << ", degree " << k);
      EXPECT_NEAR(order_of([&](int n) { return glued_error<2>(n, simplices, k, wave()); }, 4),
                  k + 1, 0.15);
      EXPECT_NEAR(order_of([&](int n) { return glued_error<3>(n, simplices, k, wave()); }, 1),
                  k + 1, 0.25);
    }
}

TEST(Glue, AnInterfaceOnASeamPassesThePatchTestAndKeepsTheOrder) {
  for (const bool simplices : {false, true}) {
    SCOPED_TRACE(testing::Message() << "simplices " << simplices);
    EXPECT_LT(nitsche_error<2>(1, simplices, 2, parabola()), 1e-11);
    EXPECT_LT(nitsche_error<3>(1, simplices, 2, plane()), 1e-11);
    for (const int k : {1, 2})
      EXPECT_NEAR(order_of([&](int n) { return nitsche_error<2>(n, simplices, k, wave()); }, 2),
                  k + 1, 0.15);
    EXPECT_NEAR(order_of([&](int n) { return nitsche_error<3>(n, simplices, 1, wave()); }, 1), 2,
                0.25);
  }
}

TEST(Glue, TwoRanksKnowWhichFacesAreGlued) {
  const fs::path file = new_file("swelling.prm", "set Physics = biot");
  const Words settings = Words{"Mesh/File=" + unmatched_file(2, 1, true).string(),
                               "Mesh/Glue=true",
                               "Time/End=1",
                               "Time/Slabs=1",
                               "Material all/Lame lambda=1",
                               "Material all/Shear modulus=1",
                               "Material all/Permeability=1",
                               "Material all/Fluid source=1",
                               "Boundary boundary/Pressure=0",
                               "Boundary boundary/Displacement x=0",
                               "Boundary boundary/Displacement y=0"} +
                         goal("sum", "integral", "pressure", "Over=all");
  const fs::path folder = new_folder();
  const Finished finished =
      execute(program(Words{"run", file, "--output", folder} + support::set(settings), 2));
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_NEAR(Output(folder)["goals/sum"], run(file, settings)["goals/sum"], 1e-10);
}

TEST(Glue, WorksWithEverySolverAndTheEstimate) {
  const Mesh<2> mesh = unmatched<2>(2, false);
  Problem<2> problem(mesh);
  const ScalarField u = conductor(problem, "u", mesh.cells(), 2, wave());
  add_capacity(problem, u);
  problem.add_goal({"sum", Goal::Type::integral, {u}});
  expect_every_solver_and_the_estimate(problem, "sum", {{"u", 1}});
  expect_every_solver_and_the_estimate(
      two_sides(mesh, mesh.cells("a"), mesh.cells("b"), 1, wave(), true), "sum",
      {{"a", 1}, {"b", 3}});
}

} // namespace own_meshes_test
