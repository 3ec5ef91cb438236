// Both kinds of multigrid must need about as many cycles on a fine grid as on a coarse one.
#include "algebra/gmres.h"
#include "algebra/model_problems.h"

using namespace model;

namespace {

/// The cycles with which GMRES gains ten digits. It must then have found the solution.
int cycles_to_solve(const System &system, Inverse &inverse, const Vector &scale = {}) {
  const Vector ones(system.b.size(), 1);
  const auto scaled = [&](Vector x) {
    for (std::size_t i = 0; i < scale.size(); ++i)
      x[i] *= scale[i];
    return x;
  };
  int cycles = 0;
  const LinearMap multiply = [&](const Vector &in, Vector &out) {
    out = system.matrix.times(in.data());
  };
  const LinearMap precondition = [&](const Vector &in, Vector &out) {
    cycles += inverse.solve(out = scaled(in));
    out = scaled(out);
  };
  Vector x(ones.size());
  gmres({multiply, precondition, ones, system.rows.ranks}, system.b, x,
        1e-10 * weighted_norm(system.b, ones, system.rows.ranks), 100);
  EXPECT_LT(system.error(x), 1e-6);
  return cycles;
}

std::unique_ptr<Inverse> aggregation_for(const System &system, bool symmetric, bool one_cycle) {
  return multigrid(system.matrix, symmetric, 1, {Vector(system.b.size(), 1)}, one_cycle);
}

/// A row of a truss on n × n nodes with both diagonals, whose first line of nodes hangs on springs.
Entries truss_row(int n, int i) {
  const int x = i / 2 % n;
  const int y = i / 2 / n;
  Entries row{{i, y == 0 ? 1 : 0}};
  for (int to_y = std::max(y - 1, 0); to_y <= std::min(y + 1, n - 1); ++to_y)
    for (int to_x = std::max(x - 1, 0); to_x <= std::min(x + 1, n - 1); ++to_x)
      for (int c = 0; c < 2; ++c) {
        const std::array<int, 2> bar{to_x - x, to_y - y};
        row.emplace_back(i - i % 2 + c, bar[i % 2] * bar[c]);
        row.emplace_back(2 * (to_y * n + to_x) + c, -bar[i % 2] * bar[c]);
      }
  return row;
}

/// A row of −u″ + 1000 u in quadratic elements on the unit interval. Even nodes are corners.
Entries quadratic_row(int n_cells, int i) {
  using Square = std::array<std::array<double, 3>, 3>;
  constexpr Square stiffness{{{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}}};
  constexpr Square mass{{{4, 2, -1}, {2, 16, 2}, {-1, 2, 4}}};
  Entries row;
  for (int cell = std::max(i - 1, 0) / 2; cell <= std::min(i / 2, n_cells - 1); ++cell)
    for (int j = 0; j < 3; ++j)
      row.emplace_back(2 * cell + j, stiffness[i - 2 * cell][j] * n_cells / 3 +
                                         1e3 * mass[i - 2 * cell][j] / (30 * n_cells));
  return row;
}

} // namespace

TEST(Aggregation, NeedsFewCyclesForDiffusionOnAnyGrid) {
  for (const int n : {40, 80, 240}) {
    const System system = diffusion(n);
    EXPECT_LE(cycles_to_solve(system, *aggregation_for(system, true, true)), 16) << n;
  }
}

TEST(Aggregation, NeedsFewCyclesForConvectionOnAnyGrid) {
  for (const int n : {40, 160}) {
    const System system = diffusion(n, 20);
    EXPECT_LE(cycles_to_solve(system, *aggregation_for(system, false, true)), 25) << n;
  }
}

TEST(Aggregation, NeedsFewCyclesForATrussGivenItsRigidMotions) {
  for (const int n : {30, 120}) {
    const System system(spread(n * n, 2), [=](int i) { return truss_row(n, i); });
    const std::vector<Vector> modes{
        vector_of(system.rows, [](int i) { return 1 - i % 2; }),
        vector_of(system.rows, [](int i) { return i % 2; }),
        vector_of(system.rows, [=](int i) { return i % 2 == 0 ? -(i / 2 / n) : i / 2 % n; })};
    EXPECT_LE(cycles_to_solve(system, *multigrid(system.matrix, true, 2, modes, true)), 25) << n;
  }
}

TEST(Aggregation, GainsThreeDigitsAndRepeatsThemAll) {
  const System system = diffusion(50);
  std::array<Vector, 2> solutions{system.b, system.b};
  for (Vector &x : solutions)
    EXPECT_GT(aggregation_for(system, true, false)->solve(x), 1);
  EXPECT_EQ(solutions[0], solutions[1]);
  Vector residual = system.matrix.times(solutions[0].data());
  add_scaled(-1, system.b, residual);
  const Communicator &ranks = system.rows.ranks;
  EXPECT_LE(ranks.sum(dot(residual, residual)), 1e-6 * ranks.sum(dot(system.b, system.b)));
}

TEST(Aggregation, SolvesASmallSystemExactly) {
  const System system = diffusion(10, 1);
  EXPECT_LT(system.error_of(*aggregation_for(system, false, true)), 1e-12);
}

TEST(TwoLevel, NeedsFewCyclesOnAnyGrid) {
  for (const int n : {16, 128, 1024}) {
    const System system(spread(2 * n + 1), [=](int i) { return quadratic_row(n, i); });
    Vector scale = system.matrix.diagonal();
    for (double &entry : scale)
      entry = 1 / std::sqrt(entry);
    const auto from_corners = [](int i) {
      return i % 2 == 0 ? Entries{{i, 1}} : Entries{{i - 1, 0.5}, {i + 1, 0.5}};
    };
    const auto inverse = two_level(
        system.matrix, scale, {1, rows_of(system.rows, from_corners), {Vector(scale.size(), 1)}},
        [&](const SparseMatrix &coarse, const std::vector<Vector> & /*modes*/) {
          EXPECT_EQ(coarse.rows().n_global(), n + 1);
          return cholmod_on_each_rank(coarse, false);
        });
    ASSERT_NE(inverse, nullptr);
    EXPECT_LE(cycles_to_solve(system, *inverse, scale), 12) << n;
  }
}
