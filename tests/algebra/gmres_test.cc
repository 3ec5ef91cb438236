// GMRES against what its theory says.
#include "algebra/gmres.h"
#include "algebra/model_problems.h"

using namespace model;

namespace {

const LinearMap no_preconditioner = [](const Vector &in, Vector &out) { out = in; };

LinearMap product_with(const SparseMatrix &matrix) {
  return [&matrix](const Vector &in, Vector &out) { out = matrix.times(in.data()); };
}

} // namespace

TEST(Gmres, NeedsOneIterationForEachDistinctEigenvalue) {
  const System system(spread(60), [](int i) { return Entries{{i, 1 + i % 5}}; });
  const Vector ones(system.b.size(), 1);
  Vector x(ones.size());
  EXPECT_EQ(gmres({product_with(system.matrix), no_preconditioner, ones, system.rows.ranks},
                  system.b, x, 1e-10, 60),
            5);
  EXPECT_LT(system.error(x), 1e-12);
}

// After one step x = α b, and α = (b, A b) / (A b, A b) in the weighted product.
TEST(Gmres, MinimisesTheWeightedResidualAndAddsToItsStart) {
  const System system = diffusion(6, 2);
  const Communicator &ranks = system.rows.ranks;
  const Vector weights = vector_of(system.rows, [](int i) { return std::pow(10, i % 3); });
  const Vector image = system.matrix.times(system.b.data());
  double overlap = 0;
  for (std::size_t i = 0; i < image.size(); ++i)
    overlap += weights[i] * weights[i] * system.b[i] * image[i];
  const double alpha = ranks.sum(overlap) / ranks.sum(weighted_square(image, weights));
  Vector x(image.size(), 7);
  EXPECT_EQ(
      gmres({product_with(system.matrix), no_preconditioner, weights, ranks}, system.b, x, 0, 1),
      1);
  for (std::size_t i = 0; i < x.size(); ++i)
    EXPECT_NEAR(x[i], 7 + alpha * system.b[i], 1e-13);
}

TEST(Gmres, BearsAPreconditionerThatChanges) {
  const System system = diffusion(7, 3);
  const Vector ones(system.b.size(), 1);
  int calls = 0;
  const LinearMap changing = [&](const Vector &in, Vector &out) {
    out = in;
    ++calls;
    for (std::size_t i = 0; i < out.size(); ++i)
      out[i] *= 1 + 0.2 * std::sin(static_cast<double>(i) * calls);
  };
  Vector x(ones.size());
  gmres({product_with(system.matrix), changing, ones, system.rows.ranks}, system.b, x, 1e-11, 49);
  EXPECT_LT(system.error(x), 1e-10);
}

TEST(Gmres, LeavesItsStartIfThereIsNothingToGain) {
  const System system = diffusion(3);
  const Vector ones(system.b.size(), 1);
  const Vector zeros(ones.size());
  const LinearMap nothing = [&](const Vector & /*in*/, Vector &out) { out = zeros; };
  Vector x = ones;
  EXPECT_EQ(gmres({product_with(system.matrix), no_preconditioner, ones, system.rows.ranks}, zeros,
                  x, 0, 9),
            0);
  gmres({nothing, no_preconditioner, ones, system.rows.ranks}, system.b, x, 0, 9);
  EXPECT_EQ(x, ones);
}
