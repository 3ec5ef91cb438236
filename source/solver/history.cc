#include "solver/history.h"

#include "solver/gmres.h"

#include <cmath>

namespace multirate::internal {
namespace {

constexpr std::size_t most_directions = 20;
constexpr std::size_t n_recent = 10;

Vector combination(const std::vector<Vector> &vectors, const Vector &factors) {
  Vector result(vectors[0].size());
  for (std::size_t k = 0; k < factors.size(); ++k)
    add_scaled(factors[k], vectors[k], result);
  return result;
}

Vector coordinates(const std::vector<Vector> &orthonormal, const Vector &x) {
  Vector result(orthonormal.size());
  std::transform(orthonormal.begin(), orthonormal.end(), result.begin(),
                 [&](const Vector &q) { return dot(q, x); });
  return result;
}

void scale(Vector &x, double factor) {
  for (double &entry : x)
    entry *= factor;
}

Vector weighted(Vector x, const Vector &weights) {
  std::transform(x.begin(), x.end(), weights.begin(), x.begin(), std::multiplies<>());
  return x;
}

} // namespace

bool History::guess(const Vector &b, const Communicator &ranks, Vector &x) {
  if (recent.size() == n_recent)
    recent.erase(recent.begin());
  Vector &factors = recent.emplace_back();
  if (directions.empty())
    return false;
  factors = coordinates(images, weighted(b, weights));
  ranks.sum(factors);
  x = combination(directions, factors);
  return true;
}

void History::add(Vector correction, Vector image, const Vector &norm, const Communicator &ranks) {
  if (directions.empty())
    weights = norm;
  image = weighted(std::move(image), weights);
  const double before = std::sqrt(ranks.sum(dot(image, image)));
  Vector overlaps = coordinates(images, image);
  ranks.sum(overlaps);
  for (std::size_t k = 0; k < overlaps.size(); ++k) {
    add_scaled(-overlaps[k], images[k], image);
    add_scaled(-overlaps[k], directions[k], correction);
  }
  add_scaled(1, overlaps, recent.back());
  const double length = std::sqrt(ranks.sum(dot(image, image)));
  if (!std::isfinite(length) || length > 1e6) // the solution has outgrown the weights
    *this = {};
  if (!(length > 0.1 * before) || recent.empty())
    return;
  scale(image, 1 / length);
  scale(correction, 1 / length);
  images.push_back(std::move(image));
  directions.push_back(std::move(correction));
  recent.back().push_back(length);
  if (directions.size() == most_directions)
    compress();
}

/// Keeps the span of the recent solutions.
void History::compress() {
  std::vector<Vector> basis;
  for (auto solution = recent.rbegin(); solution != recent.rend(); ++solution) {
    solution->resize(directions.size());
    Vector rest = *solution;
    for (int pass = 0; pass < 3; ++pass) // they are almost parallel
      for (const Vector &q : basis)
        add_scaled(-dot(q, rest), q, rest);
    if (const double length = std::sqrt(dot(rest, rest));
        length > 1e-17 * std::sqrt(dot(*solution, *solution))) {
      scale(rest, 1 / length);
      basis.push_back(std::move(rest));
    }
  }
  for (auto *vectors : {&directions, &images}) {
    std::vector<Vector> kept(basis.size());
    std::transform(basis.begin(), basis.end(), kept.begin(),
                   [&](const Vector &q) { return combination(*vectors, q); });
    *vectors = std::move(kept);
  }
  for (Vector &solution : recent)
    solution = coordinates(basis, solution);
}

} // namespace multirate::internal
