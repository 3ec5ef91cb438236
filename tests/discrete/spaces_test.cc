// Discontinuous, Raviart-Thomas and global fields, second derivatives and periodic faces.
#include "support/studies.h"
#include "support/toy_problems.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>

#include <stdexcept>

namespace spaces_test {

using namespace multirate;
using namespace support;

/// A unit square with n cells per axis, whose lower left quarter is refined once more.
void hang_nodes(dealii::Triangulation<2> &triangulation, int n) {
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, n);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->center()[0] < 0.5 && cell->center()[1] < 0.5)
      cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
}

template <int dim>
void add_error(Problem<dim> &problem, const ScalarField &u, const Expression &exact) {
  problem.set_exact_solution(u, exact);
  problem.add_goal({"error", Goal::Type::l2_error, {u}});
}

/// −Δu with symmetric interior penalties, and u = g on the boundary.
template <int dim>
void add_interior_penalties(Problem<dim> &problem, const ScalarField &u, int degree,
                            const Expression &g) {
  const Region cells = problem.mesh().cells();
  const Region boundary = problem.mesh().faces("boundary");
  const Site faces = inner_faces(cells);
  // For degree 0 on squares, these are the two-point fluxes.
  const double penalty = degree == 0 ? std::sqrt(dim) : 20 * degree * degree;
  problem.add(cells, test(u), u, diffusion());
  problem.add(faces, test(jump(u)), jump(u), [=](auto &v, auto &w, auto &at) {
    return penalty / at.diameter * v.value * w.value;
  });
  problem.add(faces, test(jump(u)), mean(u),
              [](auto &v, auto &w, auto &at) { return -v.value * (w.gradient * at.normal()); });
  problem.add(faces, test(mean(u)), jump(u),
              [](auto &v, auto &w, auto &at) { return -w.value * (v.gradient * at.normal()); });
  const auto held = [=](auto &v, auto &at) {
    return 2 * penalty / at.diameter * v.value - v.gradient * at.normal();
  };
  problem.add(boundary, test(u), u, [=](auto &v, auto &w, auto &at) {
    return held(v, at) * w.value - v.value * (w.gradient * at.normal());
  });
  problem.add_load(boundary, test(u), g, held);
}

template <int dim>
double penalty_error(const Mesh<dim> &mesh, int degree) {
  Problem<dim> problem(mesh);
  const auto u = problem.discontinuous_field("u", problem.subproblem("u"), degree);
  const Expression exact("sin(2 * x + y - z)");
  add_interior_penalties(problem, u, degree, exact);
  problem.add_load(test(u), Expression(std::to_string(3 + dim) + " * sin(2 * x + y - z)"));
  add_error(problem, u, exact);
  return solve_steady(problem).goals.at("error");
}

/// u + b·∇u = f, with the upwind flux as a linear term or as a residual.
double upwind_error(const Mesh<2> &mesh, int degree, bool as_residual = false) {
  Problem<2> problem(mesh);
  const auto u = problem.discontinuous_field("u", problem.subproblem("u"), degree);
  const dealii::Tensor<1, 2> b({1, 0.5});
  const Site faces = inner_faces(mesh.cells());
  problem.add(mesh.cells(), test(u), u,
              [=](auto &v, auto &w, auto &) { return (v.value - b * v.gradient) * w.value; });
  if (as_residual) {
    problem.add_residual(faces, test(jump(u)), uses(u, far_side(u)),
                         [=](auto &v, auto &near, auto &far, auto &at) {
                           const double speed = b * at.normal();
                           return v.value * speed * (speed > 0 ? near.value : far.value);
                         });
  } else {
    problem.add(faces, test(jump(u)), mean(u),
                [=](auto &v, auto &w, auto &at) { return b * at.normal() * v.value * w.value; });
    problem.add(faces, test(jump(u)), jump(u), [=](auto &v, auto &w, auto &at) {
      return std::abs(b * at.normal()) / 2 * v.value * w.value;
    });
  }
  const Expression exact("sin(2 * x + y)");
  problem.add(mesh.faces("boundary"), test(u), u, [=](auto &v, auto &w, auto &at) {
    return max(b * at.normal(), 0) * v.value * w.value;
  });
  problem.add_load(mesh.faces("boundary"), test(u), exact,
                   [=](auto &v, auto &at) { return max(-b * at.normal(), 0) * v.value; });
  problem.add_load(test(u), Expression("sin(2 * x + y) + 2.5 * cos(2 * x + y)"));
  add_error(problem, u, exact);
  return solve_steady(problem).goals.at("error");
}

TEST(Discontinuous, ConvergesAtFullOrderOnQuadrilaterals) {
  for (const int k : {0, 1, 2}) {
    EXPECT_NEAR(order_of([&](int n) { return penalty_error(shuffled_box<2>(n, false), k); }, 6),
                k + 1, 0.2);
    EXPECT_NEAR(order_of([&](int n) { return upwind_error(shuffled_box<2>(n, false), k); }, 6),
                k + 1, 0.2);
  }
}

TEST(Discontinuous, ConvergesAtFullOrderOnTriangles) {
  for (const int k : {1, 2}) {
    EXPECT_NEAR(order_of([&](int n) { return penalty_error(shuffled_box<2>(n, true), k); }, 6),
                k + 1, 0.2);
  }
  for (const int k : {0, 1, 2}) {
    EXPECT_NEAR(order_of([&](int n) { return upwind_error(shuffled_box<2>(n, true), k); }, 6),
                k + 1, 0.2);
  }
}

TEST(Discontinuous, ConvergesAtFullOrderWithHangingNodes) {
  const auto order = [](const auto &error) {
    return order_of(
        [&](int n) {
          dealii::Triangulation<2> triangulation;
          hang_nodes(triangulation, n);
          return error(Mesh<2>(triangulation));
        },
        4);
  };
  for (const int k : {0, 1, 2})
    EXPECT_NEAR(order([&](const Mesh<2> &mesh) { return upwind_error(mesh, k); }), k + 1, 0.2);
  for (const int k : {1, 2})
    EXPECT_NEAR(order([&](const Mesh<2> &mesh) { return penalty_error(mesh, k); }), k + 1, 0.2);
}

TEST(Discontinuous, ConvergesAtFullOrderInSpace) {
  for (const bool simplices : {false, true})
    EXPECT_NEAR(order_of([&](int n) { return penalty_error(shuffled_box<3>(n, simplices), 1); }, 2),
                2, 0.3);
}

TEST(Discontinuous, AResidualOnFacesEqualsTheLinearTerms) {
  const Mesh<2> mesh = shuffled_box<2>(4, false, 0.2);
  EXPECT_NEAR(upwind_error(mesh, 1, true), upwind_error(mesh, 1), 1e-11);
}

TEST(Discontinuous, WorksWithEverySolverAndTheEstimate) {
  for (const int k : {0, 1}) {
    Problem<2> problem(Mesh<2>::box({0, 0}, {1, 1}, {4, 4}));
    const auto u = problem.discontinuous_field("u", problem.subproblem("u"), k);
    add_interior_penalties(problem, u, k, Expression("t * t * x"));
    problem.add(problem.mesh().cells(), test(u), rate(u), mass(10));
    problem.add_goal({"sum", Goal::Type::integral, {u}});
    expect_every_solver_and_the_estimate(problem, "sum", {{"u", 2}});
  }
}

/// q + ∇p = 0 and ∇·q = 1, with p = eˣ sin y − x² / 2.
template <int dim>
struct MixedFlow {
  MixedFlow(Mesh<dim> mesh, int degree)
      : problem(mesh), q(problem.raviart_thomas_field("q", problem.subproblem("flow"), degree)),
        p(problem.discontinuous_field("p", problem.subproblem_of(q), degree)) {
    const Expression exact("exp(x) * sin(y) - x^2 / 2");
    problem.add(mesh.cells(), test(q), q, mass());
    problem.add(mesh.cells(), test(q), p,
                [](auto &v, auto &r, auto &) { return -v.divergence * r.value; });
    problem.add(mesh.cells(), test(p), q,
                [](auto &r, auto &w, auto &) { return r.value * w.divergence; });
    problem.add_load(test(p), 1);
    problem.add_load(mesh.add_faces("open", [](auto &x) { return x[0] > 1e-9; }), test(q), exact,
                     [](auto &v, auto &at) { return -(v.value * at.normal()); });
    problem.prescribe_normal(mesh.add_faces("fed", [](auto &x) { return x[0] < 1e-9; }), q,
                             Expression("sin(y)"));
    add_error(problem, p, exact);
    problem.add_goal("flux", mesh.cells(), uses(q), [](auto &w, auto &at) {
      return pow(w.value[0] - at.x[0] + exp(at.x[0]) * sin(at.x[1]), 2) +
             pow(w.value[1] + exp(at.x[0]) * cos(at.x[1]), 2);
    });
  }

  Problem<dim> problem;
  VectorField q;
  ScalarField p;
};

template <int dim>
void expect_mixed_order(const Mesh<dim> &coarse, const Mesh<dim> &fine, int degree) {
  const auto a = solve_steady(MixedFlow<dim>(coarse, degree).problem).goals;
  const auto b = solve_steady(MixedFlow<dim>(fine, degree).problem).goals;
  EXPECT_NEAR(std::log2(a.at("error") / b.at("error")), degree + 1, 0.15) << dim << "D";
  EXPECT_NEAR(std::log2(a.at("flux") / b.at("flux")) / 2, degree + 1, 0.15) << dim << "D";
}

TEST(RaviartThomas, ConvergesAtFullOrder) {
  for (const int k : {0, 1, 2})
    expect_mixed_order(shuffled_box<2>(4, false, 0.2), shuffled_box<2>(4, false, 0.2, 1), k);
  expect_mixed_order(shuffled_box<3>(2, false), shuffled_box<3>(4, false), 0);
  expect_mixed_order(Mesh<3>::box({0, 0, 0}, {1, 1, 1}, {2, 2, 1}),
                     Mesh<3>::box({0, 0, 0}, {1, 1, 1}, {4, 4, 2}), 1);
}

template <int dim>
void expect_conserving_cell(int degree) {
  Mesh<dim> mesh = shuffled_box<dim>(4, false, 0.2);
  const auto is_chosen = [](const dealii::Point<dim> &x) {
    return std::abs(x[0] - 0.375) < 0.125 && std::abs(x[1] - 0.375) < 0.125 &&
           std::abs(x[dim - 1] - 0.375) < 0.125;
  };
  const Region one = mesh.add_cells("one", is_chosen);
  const Region others = mesh.add_cells("others", [&](auto &x) { return !is_chosen(x); });
  MixedFlow<dim> flow(mesh, degree);
  const auto outflow = [](auto &w, auto &at) { return w.value * at.normal(); };
  flow.problem.add_goal("leaves", interface(one, others), uses(flow.q), outflow);
  flow.problem.add_goal("arrives", interface(one, others), uses(far_side(flow.q)), outflow);
  const auto goals = solve_steady(flow.problem).goals;
  EXPECT_NEAR(goals.at("leaves"), mesh.measure(one), 1e-13);
  EXPECT_NEAR(goals.at("arrives"), mesh.measure(one), 1e-13);
}

TEST(RaviartThomas, ConservesMassInADistortedCell) {
  expect_conserving_cell<2>(0);
  expect_conserving_cell<2>(1);
  expect_conserving_cell<3>(0);
}

TEST(RaviartThomas, HasAValueAtAPoint) {
  const MixedFlow<2> flow(shuffled_box<2>(4, false, 0.2), 2);
  Simulation<2>(flow.problem, TemporalMesh(0, 1, 1)).run([&](const SlabSolution<2> &slab) {
    EXPECT_NEAR(slab.value(flow.q, {0.3, 0.6}, 1)[0], 0.3 - exp(0.3) * sin(0.6), 1e-3);
    EXPECT_NEAR(slab.value(flow.q[1], {0.3, 0.6}, 1), -exp(0.3) * cos(0.6), 1e-3);
    EXPECT_NEAR(slab.value(flow.p, {0.3, 0.6}, 1), exp(0.3) * sin(0.6) - 0.045, 1e-3);
  });
}

TEST(RaviartThomas, WorksWithEverySolverAndTheEstimate) {
  MixedFlow<2> flow(Mesh<2>::box({0, 0}, {1, 1}, {4, 4}), 0);
  flow.problem.add(flow.problem.mesh().cells(), test(flow.p), rate(flow.p), mass(20));
  flow.problem.add_goal({"sum", Goal::Type::integral, {flow.p}});
  expect_every_solver_and_the_estimate(flow.problem, "sum", {{"flow", 2}});
}

/// −ε Δu + ∂x u = f with quadratic elements and streamline diffusion.
double supg_error(const Mesh<2> &mesh, const std::string &exact, const std::string &f,
                  bool consistent = true) {
  constexpr double epsilon = 0.1;
  Problem<2> problem(mesh);
  const auto u = problem.scalar_field("u", problem.subproblem("u"), 2);
  const auto upstream = [](auto &v, auto &at) { return at.diameter / 20 * v.gradient[0]; };
  problem.add(mesh.cells(), test(u), u, [=](auto &v, auto &w, auto &at) {
    return epsilon * (v.gradient * w.gradient) + (v.value + upstream(v, at)) * w.gradient[0];
  });
  if (consistent)
    problem.add(mesh.cells(), test(u), gradient_of(u), [=](auto &v, auto &w, auto &at) {
      return -epsilon * upstream(v, at) * w.divergence;
    });
  problem.add_load(mesh.cells(), test(u), Expression(f),
                   [=](auto &v, auto &at) { return v.value + upstream(v, at); });
  problem.prescribe(mesh.faces("boundary"), u, Expression(exact));
  add_error(problem, u, Expression(exact));
  return solve_steady(problem).goals.at("error");
}

TEST(SecondDerivatives, MakeSupgConsistent) {
  for (const bool simplices : {false, true}) {
    const Mesh<2> mesh = shuffled_box<2>(4, simplices, 0.2);
    EXPECT_LT(supg_error(mesh, "x^2 + x * y + 2 * y^2", "2 * x + y - 0.6"), 1e-12);
    EXPECT_GT(supg_error(mesh, "x^2 + x * y + 2 * y^2", "2 * x + y - 0.6", false), 1e-6);
    const auto error = [&](int n) {
      return supg_error(shuffled_box<2>(n, simplices), "sin(2 * x + y)",
                        "0.5 * sin(2 * x + y) + 2 * cos(2 * x + y)");
    };
    EXPECT_NEAR(order_of(error, 6), 3, 0.2);
  }
}

/// A plate of area 2 exchanges heat with a tank: ∂t u − Δu = T − u and T' = ∫ (u − T).
struct PlateInATank {
  PlateInATank() {
    const Region cells = problem.mesh().cells();
    problem.add(cells, test(u), rate(u), mass());
    problem.add(cells, test(u), u, diffusion());
    problem.add(problem.once(tank), test(tank), rate(tank), mass());
    for (const auto &[a, b] : {std::pair{u, tank}, {tank, u}}) {
      problem.add(cells, test(a), a, mass());
      problem.add(cells, test(a), b, mass(-1));
    }
    problem.set_initial_value(tank, 1);
    add_error(problem, tank, Expression("(1 + 2 * exp(-3 * t)) / 3"));
    problem.add_goal({"heat", Goal::Type::integral, {u}});
  }

  Problem<2> problem{Mesh<2>::box({0, 0}, {2, 1}, {4, 2})};
  ScalarField u = problem.scalar_field("u", problem.subproblem("a"), 1);
  ScalarField tank = problem.global_unknown("tank", problem.subproblem("b"));
};

TEST(GlobalUnknown, IsOneNumberOnItsOwnClock) {
  const PlateInATank plate;
  const auto error = [&](int n) {
    const Result result =
        Simulation<2>(plate.problem, clocks(n, {dG(1), 1}, {dG(1), 3}), strictly())
            .run([&](const SlabSolution<2> &slab) {
              EXPECT_NEAR(2 * slab.value(plate.u, {1, 0.5}, slab.end()) +
                              slab.value(plate.tank, {0.3, 0.3}, slab.end()),
                          1, 1e-12);
            });
    EXPECT_EQ(result.unknowns.at("b"), 2 * 3 * n);
    return result.goals.at("error");
  };
  EXPECT_NEAR(order_of(error, 8), 2, 0.15);
}

TEST(GlobalUnknown, WorksWithEverySolverAndTheEstimate) {
  expect_every_solver_and_the_estimate(PlateInATank().problem, "heat", {{"a", 1}, {"b", 3}});
}

TEST(GlobalUnknown, FixesTheMeanAsAMultiplier) {
  const auto error = [](int n) {
    Problem<2> problem(shuffled_box<2>(n, true));
    const auto u = problem.scalar_field("u", problem.subproblem("u"), 1);
    const auto multiplier = problem.global_unknown("multiplier", problem.subproblem_of(u));
    problem.add(problem.mesh().cells(), test(u), u, diffusion());
    problem.add(problem.mesh().cells(), test(u), multiplier, mass());
    problem.add(problem.mesh().cells(), test(multiplier), u, mass());
    problem.add_load(problem.once(multiplier), test(multiplier), 3,
                     [](auto &v, auto &) { return v.value; });
    problem.add_load(test(u), Expression("pi^2 * cos(pi * x)"));
    add_error(problem, u, Expression("3 + cos(pi * x)"));
    return solve_steady(problem).goals.at("error");
  };
  EXPECT_NEAR(order_of(error, 6), 2, 0.1);
}

/// c ∂t u + u + ∂x u − Δu = f on a torus.
Problem<2> on_a_torus(const Mesh<2> &mesh, double capacity = 0) {
  Problem<2> problem(mesh);
  const auto u = problem.scalar_field("u", problem.subproblem("u"), 2);
  problem.add(mesh.cells(), test(u), rate(u), mass(capacity));
  problem.add(mesh.cells(), test(u), u, [](auto &v, auto &w, auto &) {
    return v.value * (w.value + w.gradient[0]) + v.gradient * w.gradient;
  });
  problem.add_load(test(u), Expression("((1 + 8 * pi^2) * sin(2 * pi * x + 1) + "
                                       "2 * pi * cos(2 * pi * x + 1)) * sin(2 * pi * y + 2)"));
  add_error(problem, u, Expression("sin(2 * pi * x + 1) * sin(2 * pi * y + 2)"));
  problem.add_goal({"corner", Goal::Type::integral, {u}, {}, 1, false, Coordinates{1, 1, 0}});
  return problem;
}

Mesh<2> torus(int n, bool simplices) {
  Mesh<2> mesh = shuffled_box<2>(n, simplices);
  mesh.make_periodic(mesh.faces("xmin"), mesh.faces("xmax"));
  mesh.make_periodic(mesh.faces("ymax"), mesh.faces("ymin"));
  return mesh;
}

TEST(Periodic, ConvergesAtFullOrder) {
  for (const bool simplices : {false, true})
    EXPECT_NEAR(
        order_of(
            [&](int n) { return solve_steady(on_a_torus(torus(n, simplices))).goals["error"]; }, 6),
        3, 0.2);
}

TEST(Periodic, ATriangulationBringsItsOwnPairs) {
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::hyper_cube(triangulation, 0, 1, true);
  std::vector<dealii::GridTools::PeriodicFacePair<dealii::Triangulation<2>::cell_iterator>> pairs;
  for (const int axis : {0, 1})
    dealii::GridTools::collect_periodic_faces(triangulation, 2 * axis, 2 * axis + 1, axis, pairs);
  triangulation.add_periodicity(pairs);
  triangulation.refine_global(2);
  EXPECT_NEAR(solve_steady(on_a_torus(Mesh<2>(triangulation))).goals.at("error"),
              solve_steady(on_a_torus(torus(4, false))).goals.at("error"), 1e-10);
}

TEST(Periodic, ALayerFromAFileShearsAsIfItWereEndless) {
  const Output output = run(case_file("terzaghi"),
                            {"Mesh/Lower corner=0,0", "Mesh/Upper corner=10,1", "Mesh/Cells=5,2",
                             "Time/Slabs=1", "Boundary xmin/Displacement y=0",
                             "Boundary xmax/Traction x=", "Boundary xmax/Traction y=6",
                             "Boundary ymin/Periodic with=ymax", "Probe base/Point=0,0",
                             "Probe below_top/Point=5,1", "Probe top/Point=10,0"});
  EXPECT_NEAR(output.at("top.displacement_y", 1), 20, 1e-9);
  EXPECT_NEAR(output.at("below_top.displacement_y", 1), 10, 1e-9);
  EXPECT_NEAR(output.at("top.displacement_x", 1), 0, 1e-9);
}

TEST(Periodic, WorksWithEverySolverAndTheEstimate) {
  expect_every_solver_and_the_estimate(on_a_torus(torus(4, false), 50), "corner", {{"u", 2}});
}

TEST(Spaces, WhatIsMissingIsRefusedByName) {
  const auto mixed = [](const auto &mesh) {
    return [&mesh] { solve_steady(MixedFlow(mesh, 0).problem); };
  };
  EXPECT_TRUE(refuses(mixed(shuffled_box<2>(2, true)), {"Raviart-Thomas", "triangles"}));
  EXPECT_TRUE(refuses(mixed(shuffled_box<3>(2, true)), {"Raviart-Thomas", "tetrahedra"}));
  dealii::Triangulation<2> triangulation;
  hang_nodes(triangulation, 2);
  EXPECT_TRUE(refuses(mixed(Mesh<2>(triangulation)), {"Raviart-Thomas", "hanging nodes"}));
  EXPECT_TRUE(refuses(
      [] {
        Problem<3> body(revolved(Mesh<2>::box({1, 0}, {2, 1}, {2, 2})));
        const auto q = body.raviart_thomas_field("q", body.subproblem("q"), 0);
        body.add(body.mesh().cells(), test(q), q, mass());
        solve_steady(half_section(body));
      },
      {"Raviart-Thomas", "around an axis"}));
  EXPECT_TRUE(
      refuses([] { upwind_error(shuffled_box<2>(2, true), 3); }, {"degree 3", "simplices"}));
  EXPECT_TRUE(refuses([] { solve_steady(MixedFlow<3>(shuffled_box<3>(2, false), 1).problem); },
                      {"Raviart-Thomas", "turned"}));
  EXPECT_TRUE(refuses([] { upwind_error(torus(2, false), 1); }, {"continuous", "periodic"}));

  Mesh<2> uneven(triangulation);
  uneven.make_periodic(uneven.add_faces("west", [](auto &x) { return x[0] == 0; }),
                       uneven.add_faces("east", [](auto &x) { return x[0] == 1; }));
  EXPECT_TRUE(refuses([&] { solve_steady(on_a_torus(uneven)); }, {"'west'", "'east'", "nodes"}));

  Problem<2> problem(shuffled_box<2>(2, false));
  const auto u = problem.discontinuous_field("u", problem.subproblem("u"), 0);
  problem.add(problem.mesh().cells(), test(u), jump(u), mass());
  EXPECT_THROW(solve_steady(problem), std::invalid_argument);
}

} // namespace spaces_test
