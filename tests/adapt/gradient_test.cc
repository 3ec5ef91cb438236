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

TEST(Gradients, RefuseAConstantThatShapesTheMesh) {
  EXPECT_TRUE(refuses(
      [] {
        run(case_file("back_analysis"),
            {"Mesh/Upper corner=G", "Sensitivity/Goals=settlement", "Sensitivity/Constants=G"});
      },
      {"'G' shapes the mesh"}));
}

} // namespace
