// Derivatives by constants, against calculus and against the remainders of Taylor's formula.
#include "support/program.h"
#include "support/toy_problems.h"

#include "base/text.h"

#include <multirate/app/gradients.h>

using namespace support;

namespace {

/// a' = −k a from a₀, and b' = c a².
Problem<1> decay_and_yield(const Constants &constants) {
  Pair pair;
  auto &[problem, cells, a, b] = pair;
  problem.add(cells, test(a), rate(a), mass());
  problem.add(cells, test(a), a, mass(constants.at("k")));
  problem.add(cells, test(b), rate(b), mass());
  problem.add_residual(cells, test(b), uses(a), [c = constants.at("c")](auto &v, auto &r, auto &) {
    return -c * r.value * r.value * v.value;
  });
  problem.set_initial_value(a, constants.at("a0"));
  problem.add_goal({"yield", Goal::Type::integral, {b}, {}, 1, true});
  return problem;
}

TEST(Gradients, AreThoseOfCalculusForANonlinearPair) {
  // The yield is c a₀² (1 − exp(−2k)) / (2k).
  const Constants slopes = gradients<1>(decay_and_yield, {{"k", 0.5}, {"c", 3}, {"a0", 2}},
                                        {"yield"}, clocks(8, {dG(2), 3}, {dG(2), 2}))
                               .at("yield");
  const double share = 1 - std::exp(-1.0);
  EXPECT_NEAR(slopes.at("c"), 4 * share, 1e-5);
  EXPECT_NEAR(slopes.at("a0"), 12 * share, 1e-5);
  EXPECT_NEAR(slopes.at("k"), 24 * (std::exp(-1.0) - share), 1e-5);
}

/// The order at which J(θ + h) − J(θ) − h J′ falls with h, where θ is the constant c.
double taylor_order(const std::string &file, const Words &settings, const std::string &name,
                    double value, double step) {
  const auto at = [&](double c, const Words &more = {}) {
    return run(case_file(file),
               settings + more + Words{"Constants=c=" + multirate::internal::to_text(c)});
  };
  const Output base = at(value, {"Sensitivity/Goals=" + name, "Sensitivity/Constants=c"});
  const auto remainder = [&](double h) {
    return at(value + h)["goals/" + name] - base["goals/" + name] -
           h * base["gradients/" + name + "/c"];
  };
  return std::log2(remainder(step) / remainder(step / 2));
}

TEST(Gradients, LeaveARemainderOfSecondOrderOnUnequalClocks) {
  const Words base =
      Words{"Time/pressure/Steps per slab=3", "Mesh/Cells=4,5", "Solver/Balance tolerance=0"} +
      goal("J", "integral", "displacement y", "Point=1,0");
  const Words from_rest{"Initial values/From=rest",      "Model/Gravity=0,-10",
                        "Material all/Bulk density=2*c", "Material all/Fluid density=1",
                        "Material all/K0=0.5*c",         "Boundary xmax/Displacement x=0"};
  for (const Words &use :
       {Words{"Material all/Permeability=1e-4*c"},
        {"Material all/Young modulus=2000*c", "Model/Sub-step correction=true"},
        {"Material all/Permeability=1e-4*exp(c*pressure/30)"},
        {"Boundary ymax/Pressure=c^2*t/240", "Time/pressure/Element=cG(1)",
         "Material all/Storage=1e-4"},
        {"Initial values/Pressure=-c^2*y", "Material all/Storage=1e-4"},
        {"Boundary ymin/Displacement y=0.01*c^2*x", "Initial values/From=equilibrium"},
        from_rest + Words{"Material all/Poisson ratio=0.3*c"},
        {"Stage dig/Start=60", "Stage dig/Remove=hole", "Region hole/Cells=x>15 && y>-2",
         "Material all/Young modulus=2000*c"}})
    EXPECT_NEAR(taylor_order("lifts", base + use, "J", 1, 0.01), 2, 0.05) << use[0];
  EXPECT_NEAR(taylor_order("lifts",
                           base + goal("R", "reaction", "pressure", "Over=ymax", false) +
                               Words{"Material all/Permeability=1e-4*c"},
                           "R", 1, 0.01),
              2, 0.05);
}

/// Compares the derivatives by constants of the value 1 with central differences of runs.
void expect_differences(const std::string &file, const Words &settings, const Words &goals,
                        const Words &constants, const std::string &others = "") {
  using multirate::internal::join;
  const Words base = settings + Words{"Constants=" + others + join(constants, "=1,") + "=1",
                                      "Solver/Balance tolerance=0"};
  const Output found =
      run(case_file(file), base + Words{"Sensitivity/Goals=" + join(goals),
                                        "Sensitivity/Constants=" + join(constants)});
  for (const std::string &constant : constants) {
    const Output above = run(case_file(file), base + Words{"Constants/" + constant + "=1.0001"});
    const Output below = run(case_file(file), base + Words{"Constants/" + constant + "=0.9999"});
    for (const std::string &name : goals) {
      const double slope = (above["goals/" + name] - below["goals/" + name]) / 2e-4;
      EXPECT_NEAR(found["gradients/" + name + "/" + constant], slope,
                  2e-5 * std::abs(slope) + 2e-7 * std::abs(found["goals/" + name]))
          << name << " by " << constant << " with " << settings.back();
    }
  }
}

Words small_lifts() {
  return Words{"Time/pressure/Steps per slab=3", "Mesh/Cells=4,5"} +
         goal("J", "integral", "displacement y", "Point=1,0");
}

/// Five layers, each with a stiffness and a permeability of its own.
Words layers(Words &constants) {
  Words settings{"Material crust/Storage=1e-5"};
  for (const std::string k : {"0", "1", "2", "3", "4"}) {
    settings = settings + Words{"Region l" + k + "/Cells=abs(y+1+2*" + k + ")<1",
                                "Material l" + k + "/Young modulus=2000*(1+" + k + ")*e" + k,
                                "Material l" + k + "/Permeability=1e-4*k" + k};
    constants = constants + Words{"e" + k, "k" + k};
  }
  return settings;
}

TEST(Gradients, OfManyConstantsEachFindTheirLayer) {
  Words constants{"load", "unused", "level"};
  const Words settings = small_lifts() + layers(constants) +
                         goal("P", "integral", "pressure", "Over=all", false) +
                         goal("R", "reaction", "displacement x", "Over=xmin") +
                         Words{"Boundary ymax/Traction y=-30*if(x<5,1,0)*min(load*t/70,1)",
                               "Boundary ymax/Pressure=level*x*t/500"};
  for (const Words &scheme : {Words{"Model/Sub-step correction=full"},
                              {"Model/Sub-step correction=true", "Time/Growth=1.5"},
                              {"Mesh/Axisymmetric=true"}})
    expect_differences("lifts", settings + scheme, {"J", "P", "R"}, constants);
}

TEST(Gradients, SeeChangesThatCancelWhenAllConstantsRiseAlike) {
  expect_differences("lifts",
                     small_lifts() + Words{"Material all/Young modulus=2000*(1+a-2*b+c)",
                                           "Material all/Permeability=1e-4*if(x>17,d/e,1)",
                                           "Boundary xmax/Traction x=f-g"},
                     {"J"}, {"a", "b", "c", "d", "e", "f", "g"});
}

TEST(Gradients, PassThroughEachKindOfStart) {
  const Words site = small_lifts() + goal("X", "integral", "excess pressure", "Point=3,-7", false) +
                     goal("Q", "reaction", "pressure", "Over=ymin,xmax", false) +
                     Words{"Model/Gravity=0,-10*g",
                           "Material all/Bulk density=2*rho",
                           "Material all/Fluid density=1",
                           "Material all/Storage=1e-4*s",
                           "Material all/Poisson ratio=0.3*nu",
                           "Material all/Permeability=1e-4*k",
                           "Boundary xmax/Displacement x=-0.01*wall*(1+t/100)",
                           "Boundary ymax/Traction y=-30*load*(1+t/100)*if(x<5,1,0)",
                           "Boundary ymin/Pressure=130*artesian+t/10",
                           "Boundary xmax/Leakance=1e-6*leak"};
  const Words constants{"g", "rho", "s", "nu", "k", "wall", "load", "artesian", "leak", "p0"};
  for (const Words &start : {Words{"Initial values/Pressure=-10*p0*y"},
                             {"Initial values/From=equilibrium"},
                             {"Material all/K0=0.5*p0", "Initial values/From=rest"},
                             {"Initial values/From=rest", "Initial values/Pressure=-10*p0*y"},
                             {"Initial values/From=rest", "Model/Sub-step correction=true"},
                             {"Initial values/Pressure=-10*p0*y", "Time/pressure/Element=cG(1)"},
                             {"Initial values/From=rest", "Time/pressure/Element=cG(2)"}})
    expect_differences("lifts", site + start, {"J", "X", "Q"}, constants);
}

TEST(Gradients, OfAStressAndAReactionTakeTheStateAtRestAnew) {
  const Words site =
      small_lifts() + Words{"Initial values/From=rest",        "Model/Gravity=0,-10",
                            "Material all/Bulk density=2*rho", "Material all/Fluid density=1",
                            "Material all/K0=0.5*c",           "Boundary xmax/Displacement x=0"};
  for (const Words &wanted : {goal("G", "integral", "stress xx", "Point=3,-7"),
                              goal("G", "reaction", "displacement x", "Over=xmax")})
    expect_differences("lifts", site + wanted, {"J", "G"}, {"rho", "c"});
}

TEST(Gradients, OfHeatedGroundSeeTheChangeSinceTheStart) {
  const Words column = goal("J", "integral", "displacement y", "Point=0.05,1") +
                       goal("R", "reaction", "displacement x", "Over=xmin", false) +
                       Words{"Mesh/Cells=1,6",
                             "Model/Reference temperature=",
                             "Material all/Solid expansion=3e-5*a",
                             "Material all/Thermal conductivity=k",
                             "Boundary ymax/Temperature=30*top",
                             "Material all/Heat source=20*sin(q*y*t)",
                             "Initial values/Temperature=20+5*T0*y"};
  expect_differences("warm_column", column, {"J", "R"}, {"a", "k", "top", "q", "T0"});
}

TEST(Gradients, PassThroughAnInterfaceAndAnError) {
  expect_differences("heat_wave_1d",
                     {"Material fluid/Viscosity=nu*a", "Material solid/Stiffness=lambda*b",
                      "Model/Penalty=1000*c", "Exact solution/Solid velocity=d*t"},
                     {"true_error"}, {"a", "b", "c", "d"}, "nu=0.001,lambda=1000,");
}

TEST(Gradients, SeeTheLayersThatAWellDrawsFrom) {
  expect_differences("screen",
                     goal("J", "integral", "pressure", "Point=30,0,-15") +
                         goal("Q", "reaction", "pressure", "Over=xmin", false) +
                         Words{"Mesh/Cells=4,4,2", "Material lower/Permeability=3e-13*k",
                               "Well w/Rate=-0.02*q*(1+t/1e9)", "Well w/Radius=0.1*r"},
                     {"J", "Q"}, {"k", "q", "r"});
}

TEST(Gradients, OfStagesWithoutAHistoryAreDifferences) {
  const Words later = small_lifts() + Words{"Material all/Young modulus=2000*c",
                                            "Boundary xmax/From=90", "Boundary xmax/Pressure=5*d"};
  expect_differences("lifts", later, {"J"}, {"c", "d"});
}

/// The same for the goal G of a program.
template <int dim>
void expect_differences(const std::function<Problem<dim>(const Constants &)> &define,
                        const Constants &constants, const TemporalMesh &time) {
  const Constants slopes = gradients<dim>(define, constants, {"G"}, time).at("G");
  for (const auto &constant : constants) {
    const auto at = [&](double factor) {
      Constants others = constants;
      others[constant.first] *= factor;
      return Simulation<dim>(define(others), time).run().goals.at("G");
    };
    const double slope = (at(1.0001) - at(0.9999)) / (2e-4 * constant.second);
    EXPECT_NEAR(slopes.at(constant.first) / slope, 1, 2e-5) << constant.first;
  }
}

TEST(Gradients, OfAProgramTakeJumpsAndMixedElements) {
  const Mesh<2> mesh = Mesh<2>::box({0, 0}, {1, 1}, {3, 2});
  const auto define = [&](const Constants &c) {
    Problem<2> problem(mesh);
    const Subproblem flow = problem.subproblem("a");
    const auto q = problem.raviart_thomas_field("q", flow, 0);
    const auto p = problem.discontinuous_field("p", flow, 0);
    const auto u = problem.scalar_field("u", problem.subproblem("b"), 2);
    problem.add(mesh.cells(), test(q), q, mass(c.at("r")));
    problem.add(mesh.cells(), test(q), p,
                [](auto &v, auto &w, auto &) { return -v.divergence * w.value; });
    problem.add(mesh.cells(), test(p), q,
                [](auto &v, auto &w, auto &) { return v.value * w.divergence; });
    problem.add(mesh.cells(), test(p), rate(p), mass(c.at("s")));
    problem.add(inner_faces(mesh.cells()), test(jump(p)), jump(p), mass(c.at("j")));
    problem.add_load(test(p), Expression("x * t"));
    problem.add(mesh.cells(), test(u), rate(u), mass());
    problem.add(mesh.cells(), test(gradient_of(u)), q, mass(c.at("m")));
    problem.add_lumped(mesh.cells(), test(u), u, mass(c.at("l")));
    problem.add_goal("G", mesh.cells(), uses(u),
                     [a = c.at("a")](auto &w, auto &) { return a * w.value * w.value; });
    return problem;
  };
  expect_differences<2>(define, {{"r", 2}, {"s", 0.5}, {"j", 0.3}, {"m", 3}, {"l", 4}, {"a", 5}},
                        clocks(2, {dG(1), 3}, {cG(1), 2}));
}

TEST(Gradients, OfAProgramPassThroughAJoin) {
  Mesh<1> mesh = Mesh<1>::box(dealii::Point<1>(0), dealii::Point<1>(2), {6});
  const Region left = mesh.add_cells("left", [](const auto &x) { return x[0] < 1; });
  const Region right = mesh.add_cells("right", [](const auto &x) { return x[0] > 1; });
  const auto define = [&](const Constants &c) {
    Problem<1> problem(mesh);
    const auto a = problem.scalar_field("a", problem.subproblem("a", left), 1);
    const auto b = problem.scalar_field("b", problem.subproblem("b", right), 1);
    problem.add(left, test(a), rate(a), mass(c.at("m")));
    problem.add(left, test(a), a, diffusion(c.at("k")));
    problem.add(right, test(b), rate(b), mass());
    problem.add(right, test(b), b, diffusion(c.at("l")));
    problem.add_load(test(a), Expression("t").times(c.at("f")));
    problem.prescribe(mesh.faces("xmin"), a, c.at("p"));
    problem.join(interface(left, right), a, b, test(b), c.at("m"), c.at("k"));
    problem.add_goal({"G", Goal::Type::integral, {b}});
    return problem;
  };
  expect_differences<1>(define, {{"m", 2}, {"k", 0.5}, {"l", 0.3}, {"f", 3}, {"p", 4}},
                        clocks(2, {dG(1), 2}, {dG(1), 3}));
}

TEST(Gradients, OfAResumedRunAreThoseOfAWholeOne) {
  const Words settings{"Sensitivity/Goals=misfit", "Sensitivity/Constants=k"};
  const fs::path folder = run(case_file("back_analysis")).folder;
  ASSERT_EQ(
      execute(program(Words{"run", case_file("back_analysis"), "--output", folder, "--resume"} +
                      set(settings + Words{"Output/Snapshots=0"})))
          .status,
      0);
  EXPECT_NEAR(Output(folder)["gradients/misfit/k"] /
                  run(case_file("back_analysis"), settings)["gradients/misfit/k"],
              1, 1e-6);
}

TEST(Gradients, TakeLongerStepsWhereLargeTermsCancel) {
  // The flow through a column is k / 10, under a hydrostatic pressure of 1e6.
  const Words column =
      goal("Q", "reaction", "pressure", "Over=xmin") + Words{"Mesh/Cells=10",
                                                             "Time/Slabs=2",
                                                             "Model/Gravity=-1e5",
                                                             "Material all/Fluid density=1",
                                                             "Material all/Bulk density=0",
                                                             "Initial values/From=equilibrium",
                                                             "Boundary xmin/Pressure=1e6+1",
                                                             "Sensitivity/Goals=Q",
                                                             "Sensitivity/Constants=k"};
  EXPECT_NEAR(std::abs(run(case_file("back_analysis"), column)["gradients/Q/k"]), 0.1, 1e-6);
}

TEST(Gradients, OfTheMisfitTakeTheReadingsBetweenSteps) {
  const Words constant{"Material all/Permeability=c", "Material all/Shear modulus=4",
                       "Time/Slabs=7"};
  EXPECT_NEAR(taylor_order("back_analysis", constant, "misfit", 1, 0.01), 2, 0.05);
}

TEST(Gradients, AConstantOfZeroGetsAStepThatIsFelt) {
  // Drained, a column of the length 10 and the modulus 8e9 settles by 1.25e-9 per load.
  const Words pascals{"Constants=k=1e-6,G=3e9,c=0",      "Material all/Lame lambda=2e9",
                      "Material all/Storage=1e-10",      "Time/End=1e4",
                      "Boundary xmax/Traction x=-1e7-c", "Sensitivity/Goals=settlement",
                      "Sensitivity/Constants=c"};
  EXPECT_NEAR(run(case_file("back_analysis"), pascals)["gradients/settlement/c"] / 1.25e-9, 1,
              1e-4);
}

TEST(Gradients, AreTheSameOnTwoRanks) {
  const Words settings{"Sensitivity/Goals=settlement, misfit", "Sensitivity/Constants=k, G"};
  const fs::path folder = new_folder();
  ASSERT_EQ(
      execute(
          program(Words{"run", case_file("back_analysis"), "--output", folder} + set(settings), 2))
          .status,
      0);
  const Output alone = run(case_file("back_analysis"), settings);
  for (const char *path : {"gradients/settlement/k", "gradients/misfit/G"})
    EXPECT_NEAR(Output(folder)[path] / alone[path], 1, 1e-5);
}

TEST(Gradients, OfLayersAreTheSameOnTwoRanks) {
  Words constants;
  Words settings = small_lifts() + layers(constants) +
                   Words{"Initial values/From=rest", "Boundary ymin/Pressure=20"};
  using multirate::internal::join;
  settings = settings + Words{"Constants=" + join(constants, "=1,") + "=1", "Sensitivity/Goals=J",
                              "Sensitivity/Constants=" + join(constants)};
  const fs::path folder = new_folder();
  ASSERT_EQ(
      execute(program(Words{"run", case_file("lifts"), "--output", folder} + set(settings), 2))
          .status,
      0);
  const Output alone = run(case_file("lifts"), settings);
  for (const std::string &name : constants)
    EXPECT_NEAR(Output(folder)["gradients/J/" + name] / alone["gradients/J/" + name], 1, 1e-5);
}

TEST(Gradients, RefuseAConstantThatShapesTheMesh) {
  EXPECT_TRUE(refuses(
      [] {
        run(case_file("back_analysis"),
            {"Mesh/Upper corner=G", "Sensitivity/Goals=settlement", "Sensitivity/Constants=G"});
      },
      {"'G' shapes the mesh"}));
}

} // namespace
