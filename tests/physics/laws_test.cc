// Material laws at a point, and a user's law in the ground.
#include "support/studies.h"

#include <multirate/material/soil_laws.h>
#include <multirate/physics/biot.h>

#include <array>
#include <cmath>

namespace laws_test {

using namespace multirate;
using namespace support;
using Principal = std::array<double, 3>;

/// A tensor with these eigenvalues, whose axes are askew.
Symmetric3<> askew(const Principal &values) {
  const dealii::Tensor<2, 3> axes({{1, 2, 2}, {2, 1, -2}, {2, -2, 1}});
  Symmetric3<> result;
  for (int d = 0; d < 3; ++d)
    result += values[d] / 9 * symmetrize(outer_product(axes[d], axes[d]));
  return result;
}

/// One step of a law from a stress.
struct LawStep {
  Symmetric3<> operator()(const Symmetric3<> &increment, Tangent *tangent = nullptr) {
    const Place place{};
    LawPoint point{place, stress, {}, 1, variables.data(), {}};
    variables = {};
    law.start(point);
    const Symmetric3<> result = law.stress(increment, point, tangent);
    plastic_strain = point.plastic_strain;
    return result;
  }

  Law law;
  Symmetric3<> stress{};
  std::array<double, 2> variables{};
  Symmetric3<> plastic_strain{};
};

void expect_tangent_of_differences(LawStep step, const Symmetric3<> &increment, double modulus) {
  constexpr double h = 1e-7;
  Tangent tangent;
  EXPECT_LT((step(increment, &tangent) - step(increment)).norm(), 1e-12 * modulus);
  for (int k = 0; k < 6; ++k) {
    Symmetric3<> change;
    change.access_raw_entry(k) = h;
    const Symmetric3<> difference = (step(increment + change) - step(increment - change)) / 2;
    EXPECT_LT((tangent * change - difference).norm(), 1e-6 * h * modulus) << "entry " << k;
  }
}

/// The return of a trial stress, for λ = 150, μ = 100, c = 1, φ = 30° and ψ = 10°.
Principal returned(const Principal &trial, double tensile_strength = -1) {
  SCOPED_TRACE(testing::PrintToString(trial));
  LawStep step{mohr_coulomb({150, 100, 1, 30, 10, tensile_strength})};
  const Symmetric3<> increment =
      plus_isotropic(askew(trial), -150 * trace(askew(trial)) / 650) / 200;
  expect_tangent_of_differences(step, increment, 100);
  const Symmetric3<> stress = step(increment);
  EXPECT_LT((elastic_stress({}, 150, 100, increment - step.plastic_strain) - stress).norm(), 1e-11);
  Principal values{};
  for (int d = 0; d < 3; ++d)
    values[d] = stress * askew({d == 0 ? 1.0 : 0, d == 1 ? 1.0 : 0, d == 2 ? 1.0 : 0});
  EXPECT_LT((stress - askew(values)).norm(), 1e-11);
  return values;
}

double coulomb_excess(const Principal &s) { return 1.5 * s[0] - 0.5 * s[2] - std::sqrt(3.0); }

TEST(MohrCoulombLaw, IsElasticInside) {
  EXPECT_NEAR(returned({-1, -2, -5})[2], -5, 1e-12);
  EXPECT_NEAR(returned({0, 0, 0})[0], 0, 1e-12);
}

TEST(MohrCoulombLaw, ReturnsToAFaceAlongTheDilation) {
  const Principal s = returned({-1, -5, -12});
  EXPECT_NEAR(coulomb_excess(s), 0, 1e-11);
  // The plastic strain is γ (1 + sin ψ, 0, sin ψ − 1).
  const double sine = std::sin(M_PI / 18);
  EXPECT_NEAR((-1 - s[0]) / (-5 - s[1]), 1 + 200 * (1 + sine) / (300 * sine), 1e-9);
}

TEST(MohrCoulombLaw, ReturnsToBothEdges) {
  for (const double gap : {0.1, 0.0}) {
    const Principal compression = returned({-1, -1 - gap, -12});
    EXPECT_NEAR(coulomb_excess(compression), 0, 1e-11);
    EXPECT_NEAR(compression[0], compression[1], 1e-11);
    const Principal extension = returned({-1, -12 + gap, -12});
    EXPECT_NEAR(coulomb_excess(extension), 0, 1e-11);
    EXPECT_NEAR(extension[1], extension[2], 1e-11);
  }
}

TEST(MohrCoulombLaw, ReturnsToTheApex) {
  for (const Principal &trial : {Principal{5, 4.5, 4}, {5, 5, 5}, {9, 5, 3}})
    for (const double s : returned(trial))
      EXPECT_NEAR(s, std::sqrt(3.0), 1e-11);
}

TEST(MohrCoulombLaw, ReturnsToTheCutOff) {
  const Principal one = returned({0.85, 0, -0.5}, 0.5);
  EXPECT_NEAR(one[0], 0.5, 1e-11);
  EXPECT_NEAR(one[1], -0.15, 1e-11);
  EXPECT_NEAR(returned({1, 0.9, 0}, 0.5)[1], 0.5, 1e-11);
  EXPECT_NEAR(returned({2, 1.9, 1.8}, 0.5)[2], 0.5, 1e-11);
  const Principal corner = returned({2, -0.5, -2}, 0.5);
  EXPECT_NEAR(corner[0], 0.5, 1e-11);
  EXPECT_NEAR(coulomb_excess(corner), 0, 1e-11);
}

/// λ* = 0.1, κ* = 0.02, M = 1.2 and p_c = 100, at an isotropic pressure.
LawStep clay_at(double p) { return {cam_clay({0.1, 0.02, 1.2, 0.3, 1, 100}), askew({-p, -p, -p})}; }

TEST(CamClayLaw, FollowsItsCompressionAndSwellingLines) {
  EXPECT_NEAR(-trace(clay_at(100)(askew({-0.02, -0.02, -0.02}))) / 3, 100 * std::exp(0.6), 1e-9);
  EXPECT_NEAR(-trace(clay_at(100)(askew({0.01, 0.01, 0.01}))) / 3, 100 * std::exp(-1.5), 1e-9);
}

TEST(CamClayLaw, EndsOnItsEllipseWithTheTangentOfDifferences) {
  expect_tangent_of_differences(clay_at(60), askew({1e-3, 0, -2e-3}), 1e4);
  for (const double p : {100, 50, 25}) // on the wet side, at the critical state, on the dry side
    for (const Principal &strains : {Principal{0.03, 0, -0.03}, {0.02, 0.02, -0.05}}) {
      SCOPED_TRACE(p);
      LawStep step = clay_at(p);
      expect_tangent_of_differences(step, askew(strains), 1e4);
      const Symmetric3<> stress = step(askew(strains));
      const double p_end = -trace(stress) / 3;
      EXPECT_NEAR(1.5 * deviator(stress) * deviator(stress) / 1.44,
                  p_end * (step.variables[0] - p_end), 1e-7);
      EXPECT_NEAR(step.variables[0], 100 * std::exp(-trace(step.plastic_strain) / 0.08), 1e-9);
    }
}

/// Maxwell's body, whose time of relaxation is its age plus 1. Dual numbers give its tangent.
struct AgeingBody {
  static int n_variables() { return 1; }
  static void start(LawPoint &point) { point.variables[0] = 1; }

  template <typename Number>
  Symmetric3<Number> stress(const Symmetric3<Number> &increment, LawPoint &point) const {
    point.variables[0] += point.duration;
    const double kept = 1 / (1 + point.duration / point.variables[0]);
    return plus_scaled({}, kept, elastic_stress(point.stress, 2, 1, increment));
  }
};

/// The same with a tangent of its own.
struct AgeingBodyWithTangent : AgeingBody {
  Symmetric3<> stress(const Symmetric3<> &increment, LawPoint &point, Tangent &tangent) const {
    const Symmetric3<> result = AgeingBody::stress(increment, point);
    const Symmetric3<> one = dealii::unit_symmetric_tensor<3>();
    tangent = (2.0 * outer_product(one, one) + 2.0 * dealii::identity_tensor<3>()) /
              (1 + point.duration / point.variables[0]);
    return result;
  }
};

TEST(UsersLaw, CreepsInTheCellsThatHaveIt) {
  for (const Law &law : {Law(AgeingBody()), Law(AgeingBodyWithTangent())}) {
    expect_tangent_of_differences({law}, askew({0.1, 0, -0.3}), 1);
    Mesh<2> mesh = Mesh<2>::box({0, 0}, {1, 2}, {1, 2});
    BiotData data;
    data.lame_lambda = 2;
    data.shear_modulus = 1;
    data.biot_coefficient = 0;
    data.traction[1].set(mesh.faces("ymax"), -4);
    data.laws.push_back({mesh.add_cells("upper", [](auto &x) { return x[1] > 1; }), law});
    Problem<2> problem(mesh);
    const VectorField u = add_biot(problem, data).displacement;
    problem.prescribe(mesh.faces("xmin") | mesh.faces("xmax"), u[0], 0);
    problem.prescribe(mesh.faces("ymin"), u[1], 0);
    problem.add_goal({"top", Goal::Type::integral, {u[1]}, mesh.faces("ymax"), -1, true});
    // Each half is strained by 1 at once, and the upper one by Euler's sum for ln(1 + t) more.
    double expected = 2;
    for (int step = 1; step <= 8; ++step)
      expected += 1.0 / (8 + step);
    for (const SolverType solver : {SolverType::direct, SolverType::block, SolverType::amg}) {
      const auto time = TemporalMesh(0, 1, 4).set_clock("displacement", {dG(0), 2});
      EXPECT_NEAR(Simulation<2>(problem, time, strictly(solver)).run().goals.at("top"), expected,
                  1e-8);
    }
  }
}

} // namespace laws_test
