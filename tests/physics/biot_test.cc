// Biot's equations against analytic solutions and identities.
#include "support/program.h"

#include <cmath>

using namespace support;

namespace {

/// Terzaghi's pressure over its first value, at a depth and a time that are both scaled.
double terzaghi(double depth, double time) {
  double sum = 0;
  for (int m = 0; m < 200; ++m) {
    const double k = (m + 0.5) * M_PI;
    sum += 2 / k * std::sin(k * depth) * std::exp(-k * k * time);
  }
  return sum;
}

/// Mandel's series for the pressure at the centre of a sample of unit width under a unit force.
double mandel(double lambda, double mu, double alpha, double storage, double mobility, double t) {
  const double constrained = lambda + 2 * mu;
  const double c = mobility / (storage + alpha * alpha / constrained);
  const double eta = constrained / (2 * mu) * (1 + storage * (lambda + mu) / (alpha * alpha));
  double sum = 0;
  for (int j = 0; j < 200; ++j) {
    double xi = (j + 0.5) * M_PI;
    for (int i = 0; i < 60; ++i)
      xi = j * M_PI + std::atan(2 * eta * xi);
    sum += 2 * std::sin(xi) * (1 - std::cos(xi)) / (xi - std::sin(xi) * std::cos(xi)) *
           std::exp(-xi * xi * c * t);
  }
  return sum * alpha / 2 / (alpha * alpha + storage * (lambda + mu));
}

/// Barry and Mercer's pressure at the centre over λ + 2μ, when β t = π / 2.
double barry_mercer() {
  double sum = 0;
  for (int n = 1; n < 2000; n += 2)
    for (int q = 1; q < 2000; q += 2) {
      const double l = (n * n + q * q) * M_PI * M_PI;
      sum += 8 * std::sin(n * M_PI / 4) * std::sin(q * M_PI / 4) * std::sin(n * M_PI / 2) *
             std::sin(q * M_PI / 2) * (l + std::exp(-l * M_PI / 2)) / (l * l + 1);
    }
  return sum;
}

} // namespace

TEST(Biot, Terzaghi) {
  const double stored = 1.0 / 16 + 0.36 / 8;
  const double exact = 0.6 / 8 / stored * terzaghi(1, 1.5 / stored / 100);
  EXPECT_NEAR(run(case_file("terzaghi")).at("base.pressure", 1), exact, 2e-4);
  const Output continuous =
      run(case_file("terzaghi"),
          {"Time/Slabs=40", "Time/displacement/Steps per slab=4", "Time/displacement/Element=cG(1)",
           "Time/pressure/Element=cG(1)", "Time/Start=-1", "Time/End=0"});
  EXPECT_EQ(continuous.at("base.pressure", -1), 0);
  EXPECT_NEAR(continuous.at("base.pressure", 0), exact, 2e-4);
}

TEST(Biot, MandelWithARigidPlate) {
  const Output output =
      run(case_file("mandel_plate"), {"Probe edge/Point=1,0.1", "Probe top/Point=0,0.1"});
  for (const double t : {0.014, 0.11})
    EXPECT_NEAR(output.at("centre.pressure", t), mandel(0.5, 0.75, 0.6, 0.2125, 1.5, t), 1e-3);
  EXPECT_NEAR(output.at("edge.displacement_y", 0.11), output.at("top.displacement_y", 0.11), 1e-15);
}

TEST(Biot, BarryAndMercer) {
  EXPECT_NEAR(run(case_file("barry_mercer")).probes.at("centre.pressure").back() / (1.5e6 / 7) /
                  barry_mercer(),
              1, 6e-3);
}

TEST(Biot, TheCorrectionKeepsSaturatedClaySmoothInsideASlab) {
  const double exact = terzaghi(0.5, 1e-4 * 1e4 * 0.8 / (1.2 * 0.6) * 9.125 / 100);
  EXPECT_NEAR(run(case_file("saturated_clay")).at("middle.pressure", 9.125), exact, 0.01);
  EXPECT_GT(run(case_file("saturated_clay"), {"Model/Sub-step correction=false"})
                .at("middle.pressure", 9.125),
            2 * exact);
}

TEST(Biot, TheCorrectionVanishesOnEqualClocks) {
  const Words equal{"Time/pressure/Steps per slab=1"};
  EXPECT_NEAR(run(case_file("saturated_clay"), equal).at("base.pressure", 10),
              run(case_file("saturated_clay"), equal + Words{"Model/Sub-step correction=false"})
                  .at("base.pressure", 10),
              1e-12);
}

TEST(Biot, StabilizationRemovesTheOvershoot) {
  const Words sudden{"Time/End=1e-5", "Time/Slabs=1", "Time/displacement/Element=dG(0)",
                     "Time/pressure/Element=dG(0)"};
  const double undrained = 0.6 / (0.36 + 0.5);
  EXPECT_GT(run(case_file("terzaghi"), sudden).at("below_top.pressure", 1e-5), 1.2 * undrained);
  EXPECT_NEAR(run(case_file("terzaghi"), sudden + Words{"Model/Pressure stabilization=on"})
                  .at("below_top.pressure", 1e-5),
              undrained, 2e-3);
}

TEST(Biot, AColumnUnderGravityStaysAtRest) {
  const Output output = run(case_file("at_rest"));
  for (const double t : {0.0, 3e7}) {
    EXPECT_NEAR(output.at("base.pressure", t), 1000 * 10 * 20, 1e-3);
    EXPECT_NEAR(output.at("top.displacement_y", t), -1e4 / 2 * (25 / 5e7 + 375 / 5e6), 1e-9);
  }
}

TEST(Biot, GravityEqualsTheSameBodyForce) {
  const Words dry{"Material all/Fluid density=0", "Initial values/From=values"};
  const Output weight = run(case_file("at_rest"), dry);
  const Output force =
      run(case_file("at_rest"), dry + Words{"Model/Gravity=", "Material all/Body force y=-2e4"});
  EXPECT_NEAR(weight.at("base.pressure", 3e7) / force.at("base.pressure", 3e7), 1, 1e-10);
}

TEST(Biot, FluidMassBalancesOnEverySlab) {
  // The column is sealed, so c ∫ p + α ∫ ∇·u is what the well, the inflow and the source have
  // added.
  for (int n = 1; n <= 3; ++n) {
    const Output output = run(case_file("terzaghi"),
                              {"Time/End=" + std::to_string(n), "Time/Slabs=" + std::to_string(n),
                               "Boundary xmax/Pressure=", "Model/Sub-step correction=false",
                               "Boundary xmin/Inflow=0.3", "Well w/Point=3.1", "Well w/Rate=2 * t",
                               "Material all/Fluid source=x / 100", "Goal p/Type=integral",
                               "Goal p/Fields=pressure", "Goal p/At final time=yes"});
    EXPECT_NEAR(output["goals/p"] / 16 + 0.6 * output.at("top.displacement_x", n),
                0.3 * n + n * n + 0.5 * n, 1e-11);
  }
}

TEST(Biot, UnitsDoNotMatter) {
  const Words millimetres_and_megapascals{"Mesh/Upper corner=1e5, 2e4",
                                          "Material all/Lame lambda=200 / 3",
                                          "Material all/Shear modulus=100",
                                          "Material all/Biot modulus=17.5",
                                          "Material all/Permeability=1e-7",
                                          "Material all/Viscosity=1e-9",
                                          "Boundary ymax/Effective traction y=-10"};
  for (const char *solver : {"Solver/Type=direct", "Solver/Type=block"}) {
    const Words common{"Time/Slabs=30", solver};
    EXPECT_NEAR(run(case_file("mandel"), common + millimetres_and_megapascals)["goals/J"] * 1e3 /
                    run(case_file("mandel"), common)["goals/J"],
                1, 1e-11);
  }
}

TEST(Biot, EachCellTakesTheElasticConstantsThatWereSetLast) {
  // Under a unit load the drained column shortens by ∫ 1 / (λ + 2μ).
  const Output output = run(case_file("terzaghi"),
                            {"Initial values/From=equilibrium", "Region soft/Cells=x > 5",
                             "Material soft/Young modulus=2", "Material soft/Poisson ratio=0.25"});
  EXPECT_NEAR(output.at("top.displacement_x", 0), -(5 / 8.0 + 5 / 2.4), 1e-12);
}

TEST(Biot, MandelAndTheFootingMatchAnIndependentSolver) {
  EXPECT_NEAR(run(case_file("mandel"))["goals/J"], 8.72569594578e13, 1e4);
  EXPECT_NEAR(run(case_file("footing"), {"Time/pressure/Steps per slab=1"})["goals/J"],
              1.6272820085e14, 2e4);
}

TEST(Biot, APermeabilityThatClosesMatchesFiniteVolumes) {
  const Output output = run(case_file("soft_tissue"));
  EXPECT_NEAR(output.at("base.pressure", 0.5), 0.06900144, 7e-5);
  EXPECT_GT(output["solver/newton_iterations"], 2);
}

TEST(Biot, OrdersInSpace) {
  // u = t sin x and p = t cos x, with all constants 1.
  for (const int degree : {1, 2, 3}) {
    Words settings{"Model/Degree=" + std::to_string(degree),
                   "Material all/Body force x=2 * t * sin(x)",
                   "Material all/Fluid source=(2 + t) * cos(x)"};
    for (const std::string section : {"Initial values/", "Boundary boundary/", "Exact solution/"})
      settings =
          settings + Words{section + "Displacement x=t * sin(x)", section + "Pressure=t * cos(x)"};
    const auto error = [&](const char *cells) {
      return run(case_file("patch_1d"), settings + Words{cells})["goals/error"];
    };
    EXPECT_NEAR(std::log2(error("Mesh/Cells=4") / error("Mesh/Cells=8")), degree + 1, 0.1);
  }
}
