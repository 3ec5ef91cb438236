#include "formula/nodes.h"
#include "support/program.h"

#include <multirate/time/temporal_matrix.h>
#include <multirate/time/temporal_mesh.h>

#include <cmath>
#include <random>
#include <set>

using namespace multirate;
using support::refuses;
using Rows = std::vector<std::vector<double>>;

namespace {

void expect_matrix(const TemporalMatrix &matrix, const Rows &rows, double tolerance = 1e-14) {
  ASSERT_EQ(matrix.n_rows(), rows.size());
  ASSERT_EQ(matrix.n_columns(), rows[0].size());
  for (int i = 0; i < matrix.n_rows(); ++i)
    for (int j = 0; j < matrix.n_columns(); ++j)
      EXPECT_NEAR(matrix(i, j), rows[i][j], tolerance) << i << ", " << j;
}

Rows dense(const TemporalMatrix &matrix) {
  Rows rows(matrix.n_rows(), std::vector<double>(matrix.n_columns()));
  for (const auto &[i, j, value] : matrix.entries())
    rows[i][j] = value;
  return rows;
}

/// On (-1, 2), with points on a grid of 60 parts, so that clocks share some of them.
TemporalBasis random_basis(std::mt19937 &random) {
  std::set<double> points{-1, 2};
  for (unsigned n = random() % 5; n > 0; --n)
    points.insert(-1 + static_cast<double>(random() % 60) / 20);
  const int degree = static_cast<int>(random() % 4);
  return {random() % 2 == 0 ? dG(degree) : cG(degree + 1), {points.begin(), points.end()}};
}

void add_products(Rows &rows, double factor, const std::vector<TemporalBasis::Weight> &test,
                  const std::vector<TemporalBasis::Weight> &trial) {
  for (const auto &phi : test)
    for (const auto &psi : trial)
      rows[phi.index][psi.index] += factor * phi.value * psi.value;
}

} // namespace

TEST(Nodes, MatchTheirClosedForms) {
  EXPECT_DOUBLE_EQ(internal::radau_points(3)[0], (4 - std::sqrt(6)) / 10);
  EXPECT_DOUBLE_EQ(internal::lobatto_points(4)[2], (1 + 1 / std::sqrt(5)) / 2);
  for (int n = 1; n <= 24; ++n) {
    double sum = 0;
    for (const auto &[t, weight] : TemporalBasis(dG(0), {0, 1}).quadrature(n))
      sum += weight * std::pow(t, 2 * n - 1);
    EXPECT_NEAR(sum * 2 * n, 1, 1e-13) << n;
  }
}

TEST(TemporalMatrix, MatchesSection22OfThePaper) {
  const TemporalBasis coarse(dG(1), {0, 1}, TemporalBasis::Nodes::lobatto);
  const TemporalBasis fine(dG(1), {0, 0.5, 1}, TemporalBasis::Nodes::lobatto);
  const TemporalMatrix r = restriction_matrix(coarse, fine);
  expect_matrix(r, {{1, 0.5, 0.5, 0}, {0, 0.5, 0.5, 1}});
  expect_matrix(mass_matrix(coarse, coarse), {{1.0 / 3, 1.0 / 6}, {1.0 / 6, 1.0 / 3}});
  expect_matrix(mass_matrix(fine, coarse), dense(mass_matrix(fine, fine) * r.transposed()));
}

TEST(TemporalMatrix, MatchesAppendixBOfThePaper) {
  const double k = 6;
  const TemporalBasis u(dG(0), {0, k});
  const TemporalBasis p(dG(0), {0, k / 2, k});
  expect_matrix(restriction_matrix(u, p), {{1, 1}});
  expect_matrix(derivative_matrix(p, p), {{1, 0}, {-1, 1}});
  expect_matrix(mass_matrix(p, p), {{k / 2, 0}, {0, k / 2}});
  expect_matrix(mass_matrix(u, p), {{k / 2, k / 2}});
  expect_matrix(derivative_matrix(p, u), {{1}, {0}});
}

TEST(TemporalMatrix, ARestrictionReproducesPolynomials) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 100; ++trial) {
    const TemporalBasis coarse = random_basis(random);
    const TemporalBasis fine = common_refinement(coarse, random_basis(random));
    const auto f = [&](double t) { return std::pow(t - 0.3, coarse.element().degree); };
    std::vector<double> values(fine.n_dofs());
    const TemporalMatrix r = restriction_matrix(coarse, fine);
    for (const auto &[i, j, value] : r.entries())
      values[j] += value * f(coarse.node(i));
    for (int j = 0; j < fine.n_dofs(); ++j)
      EXPECT_NEAR(values[j], f(fine.node(j)), 1e-11);
  }
}

TEST(TemporalMatrix, RestrictionsCompose) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 100; ++trial) {
    const TemporalBasis a = random_basis(random);
    const TemporalBasis b = common_refinement(a, random_basis(random));
    const TemporalBasis c = common_refinement(b, random_basis(random));
    expect_matrix(restriction_matrix(a, b) * restriction_matrix(b, c),
                  dense(restriction_matrix(a, c)), 1e-11);
  }
}

TEST(TemporalMatrix, CouplingsEqualDirectQuadrature) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 100; ++trial) {
    const TemporalBasis test = random_basis(random).test_basis();
    const TemporalBasis basis = random_basis(random);
    Rows mass(test.n_dofs(), std::vector<double>(basis.n_dofs()));
    Rows derivative = mass;
    for (int part = 0; part < 60; ++part) {
      const double start = -1 + part / 20.0;
      const int i = test.step_at(start + 0.02);
      const int j = basis.step_at(start + 0.02);
      for (const auto &[t, weight] : TemporalBasis(dG(0), {start, start + 0.05}).quadrature(5)) {
        add_products(mass, weight, test.values(i, t), basis.values(j, t));
        add_products(derivative, weight, test.values(i, t), basis.derivatives(j, t));
      }
      add_products(derivative, 1, test.values(i, start), basis.values(j, start));
      if (part > 0)
        add_products(derivative, -1, test.values(i, start),
                     basis.values(basis.step_at(start - 0.02), start));
    }
    expect_matrix(mass_matrix(test, basis), mass, 1e-11);
    expect_matrix(derivative_matrix(test, basis), derivative, 1e-11);
  }
}

TEST(TemporalMatrix, StaysSparseAtLargeRatios) {
  const TemporalBasis fine(dG(2),
                           TemporalMesh(0, 0.7, 1).set_clock("p", {dG(2), 640}).steps("p", 0));
  EXPECT_EQ(mass_matrix(fine, fine).entries().size(), 3 * 640);
  EXPECT_EQ(derivative_matrix(fine, fine).entries().size(), 9 * 640 + 3 * 639);
}

TEST(TemporalMesh, EndsExactlyAndGrowsAsAsked) {
  TemporalMesh mesh(-0.3, 0.1, 7, 1.5);
  mesh.set_clock("p", {dG(0), 640});
  EXPECT_EQ(mesh.point(0), -0.3);
  EXPECT_EQ(mesh.steps("p", 6).back(), 0.1);
  EXPECT_EQ(mesh.n_steps("p"), 7 * 640);
  EXPECT_NEAR(mesh.length(4) / mesh.length(3), 1.5, 1e-13);
}

TEST(TemporalMesh, PointsMeetTheSlabsUpToRoundOff) {
  TemporalMesh mesh(0, 0.3, 3);
  mesh.set_clock("p", {dG(0), 1, {0, 0.1, 0.15, 0.2, 0.1 + 0.2}});
  EXPECT_EQ(mesh.steps("p", 1), (std::vector{mesh.point(1), 0.15, mesh.point(2)}));
  EXPECT_TRUE(refuses(
      [&] {
        mesh.set_clock("p", {dG(0), 1, {0, 0.1, 0.3}});
      },
      {"miss t = 0.", "every slab"}));
  EXPECT_TRUE(refuses([&] { mesh.set_clock("p", {dG(0), 1, {0, 0.2, 0.1, 0.3}}); }, {"must rise"}));
}

TEST(TemporalElement, ReadsAnySpelling) {
  EXPECT_EQ(TemporalElement::parse("DG1").name(), "dG(1)");
  EXPECT_EQ(TemporalElement::parse(" cg ( 12 )").name(), "cG(12)");
  for (const char *text : {"cG(0)", "dG(-1)", "dG", "dG(1.5)", "G1", "dG(99)", ""})
    EXPECT_TRUE(refuses([&] { TemporalElement::parse(text); }, {"no element"}));
}
