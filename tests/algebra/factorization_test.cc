// The factorisations and their triangular solves, on systems whose solutions are known.
#include "algebra/factors/triangle.h"
#include "algebra/model_problems.h"

#include <random>

using namespace model;

namespace {

/// Diffusion on 12 × 12 points, with constraints that set pairs of them apart: zeros on the
/// diagonal.
System saddle_point() {
  constexpr int n = 12;
  constexpr int n_pairs = 30;
  return {spread(n * n + n_pairs), [](int i) {
            if (const int pair = i - n * n; pair >= 0)
              return Entries{{2 * pair, 1}, {2 * pair + 1, -1}};
            Entries row = diffusion_row(n, 1, i);
            if (i < 2 * n_pairs)
              row.emplace_back(n * n + i / 2, i % 2 == 0 ? 1 : -1);
            return row;
          }};
}

/// Its last two rows are equal.
System singular_system() {
  return {spread(10), [](int i) { return i < 8 ? Entries{{i, 1}} : Entries{{8, 1}, {9, 1}}; }};
}

} // namespace

TEST(Triangle, InvertsItsMatrixAndTheTranspose) {
  std::mt19937 random(10);
  for (const int n : {1, 4, 7, 50}) {
    std::vector<std::vector<long>> rows(n);
    std::vector<Vector> values(n);
    for (int j = 0; j < n; ++j)
      for (int i = n - 1; i >= j; --i)
        if (i == j || random() % 3 == 0) {
          rows[j].push_back(i);
          values[j].push_back(i == j ? 4
                                     : static_cast<double>(random() % 16) / 16); // exact as floats
        }
    const Triangle triangle(n, [&](int j) {
      return Triangle::Column{rows[j].data(), values[j].data(), static_cast<long>(rows[j].size())};
    });
    Vector b(triangle.padded_size());
    Vector c = b;
    for (int j = 0; j < n; ++j)
      for (std::size_t e = 0; e < rows[j].size(); ++e) {
        b[rows[j][e]] += values[j][e] * std::cos(j);
        c[j] += values[j][e] * std::cos(rows[j][e]);
      }
    triangle.solve(b.data());
    triangle.solve_transposed(c.data());
    for (int j = 0; j < n; ++j)
      EXPECT_LT(std::abs(b[j] - std::cos(j)) + std::abs(c[j] - std::cos(j)), 1e-13);
  }
}

TEST(Triangle, SolvesForAnyNumberOfVectorsAtOnce) {
  const System system = diffusion(13, 3);
  if (system.rows.ranks.size() > 1)
    GTEST_SKIP() << "These factors are for one rank.";
  const auto inverse = umfpack(system.matrix, false, false);
  for (int n = 1; n <= 19; ++n) {
    std::vector<Vector> vectors(n, system.b);
    std::vector<Vector *> pointers;
    for (int k = 0; k < n; ++k)
      rescale(*pointers.emplace_back(&vectors[k]), k + 1);
    inverse->solve_together(pointers);
    for (int k = 0; k < n; ++k) {
      rescale(vectors[k], 1.0 / (k + 1));
      EXPECT_LT(system.error(vectors[k]), 1e-4) << k << " of " << n;
    }
  }
}

TEST(Umfpack, SolvesExactlyOrWithRoundedFactors) {
  for (const System &system : {diffusion(20, 3), saddle_point()}) {
    EXPECT_LT(system.error_of(*umfpack_on_each_rank(system.matrix)), 1e-12);
    for (const bool dissect : {false, true})
      if (system.rows.ranks.size() == 1) {
        EXPECT_LT(system.error_of(*umfpack(system.matrix, dissect, false)), 1e-4);
      }
  }
  EXPECT_THROW(umfpack_on_each_rank(singular_system().matrix), SingularError);
}

TEST(Cholmod, SolvesWhatIsPositiveDefiniteAndDeclinesTheRest) {
  const System system = diffusion(20);
  for (const bool dissect : {false, true})
    EXPECT_LT(system.error_of(*cholmod_on_each_rank(system.matrix, dissect)), 1e-4);
  const auto indefinite = [](int i) { return Entries{{i, i == 3 ? -1 : 1}}; };
  EXPECT_EQ(cholmod_on_each_rank(matrix_of(spread(9), indefinite), false), nullptr);
}

TEST(Mumps, SolvesAgainAfterItsMatrixIsGone) {
  if (!has_mumps())
    GTEST_SKIP();
  const auto inverse = mumps(diffusion(20, 3).matrix);
  for (int repeat = 0; repeat < 2; ++repeat)
    EXPECT_LT(diffusion(20, 3).error_of(*inverse), 1e-12);
}

TEST(Mumps, PivotsOnASaddlePointAndRefusesASingularMatrix) {
  if (!has_mumps())
    GTEST_SKIP();
  const System system = saddle_point();
  EXPECT_LT(system.error_of(*mumps(system.matrix)), 1e-12);
  EXPECT_THROW(mumps(singular_system().matrix), SharedFactorError);
}
