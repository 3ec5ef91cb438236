// The inner loops of a residual, against the sums that they stand for.
#include "space/jets.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace multirate::internal;

namespace {

constexpr int n_jet_points = 7;

/// 1 − ξ − η, ξ and η at the points (0.1 q, 0.2).
JetTable unit_triangle() {
  std::vector<double> shapes;
  for (int q = 0; q < n_jet_points; ++q)
    shapes.insert(shapes.end(), {0.8 - 0.1 * q, 0.1 * q, 0.2, -1, 1, 0, -1, 0, 1});
  JetTable table;
  table.fill(shapes.data(), n_jet_points, 3, 3);
  return table;
}

/// The same on the triangle with x = 2 ξ + η and y = 4 η.
JetTable sheared_triangle() {
  PointRows axes;
  axes.resize(n_jet_points, 2 * jet_size);
  for (int q = 0; q < n_jet_points; ++q)
    std::copy_n(std::array{0.0, 0.5, -0.125, 0.0, 0.0, 0.0, 0.25, 0.0}.begin(), 8, axes[q]);
  JetTable table;
  table.map(unit_triangle(), axes, 2);
  return table;
}

/// The functions j + 3 x − j y at the nodes, in the order 2, 0, 1 of the corners.
std::vector<double> planes(int width) {
  std::vector<double> values;
  for (const auto &[x, y] : {std::pair(2, 0), std::pair(1, 4), std::pair(0, 0)})
    for (int j = 0; j < width; ++j)
      values.push_back(j + 3 * x - j * y);
  return values;
}

constexpr std::array triangle_nodes{2, 0, 1};

} // namespace

TEST(JetTable, GivesTheValuesAndGradientsOfPlanes) {
  for (int width = 1; width <= 7; ++width) {
    PointRows jets;
    jets.resize(n_jet_points, (1 + width) * jet_size);
    sheared_triangle().evaluate(planes(width).data(), triangle_nodes.data(), width, jets, jet_size);
    for (int k = 0; k < n_jet_points * width; ++k) {
      const int q = k / width;
      const int j = k % width;
      const double *jet = jets[q] + (1 + j) * jet_size;
      EXPECT_NEAR(jet[0], j + 3 * (0.2 * q + 0.2) - j * 0.8, 1e-14);
      EXPECT_NEAR(std::hypot(jet[1] - 3, jet[2] + j), 0, 1e-14);
    }
  }
}

TEST(JetTable, TestsWithTheTransposeOfItsEvaluation) {
  constexpr int width = 7;
  const std::vector<double> weights{1, 2, 3, 4, 5, 6, 7};
  PointRows jets;
  jets.resize(n_jet_points, width * jet_size);
  PointRows fluxes = jets;
  const std::vector<double> values = planes(width);
  sheared_triangle().evaluate(values.data(), triangle_nodes.data(), width, jets, 0);
  double at_points = 0;
  for (int q = 0; q < n_jet_points; ++q)
    for (int k = 0; k < width * jet_size; ++k)
      at_points += weights[q] * jets[q][k] * (fluxes[q][k] = std::sin(q + 10 * k));
  std::vector<double> sums;
  sheared_triangle().test(fluxes, weights, width, sums);
  double at_nodes = 0;
  for (int k = 0; k < 3 * width; ++k)
    at_nodes += sums[k] * values[triangle_nodes[k / width] * width + k % width];
  EXPECT_NEAR(at_nodes, at_points, 1e-11);
}

TEST(Mixture, PacksItsSumsWithoutPadding) {
  PointRows from;
  PointRows to;
  from.resize(n_jet_points, 2 * jet_size);
  to.resize(n_jet_points, 6);
  for (int q = 0; q < n_jet_points; ++q)
    for (int k = 0; k < 2 * jet_size; ++k)
      from[q][k] = 10 * q + k;
  Mixture mixture;
  mixture.add(0, {{jet_size, 1}, {0, -1}});
  mixture.add(2, {});
  mixture.add(4, {{0, 2}});
  mixture.apply(from, to);
  for (int q = 0; q < n_jet_points; ++q)
    EXPECT_EQ(std::vector(to[q], to[q] + 6),
              (std::vector{4.0, 4.0, 0.0, 0.0, 20.0 * q, 20.0 * q + 2}));
}
