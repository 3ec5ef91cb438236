#include "algebra/history.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

constexpr std::size_t most_directions = 20;
constexpr std::size_t n_recent = 10;
/// A weighted image that is longer than this shows that the solution has outgrown the weights.
constexpr double longest_image = 1e6;
/// A correction is kept if at least this share of its image is new.
constexpr double least_new_share = 0.1;
/// A solution of which less than this share is new lies in the span of the later ones.
constexpr double least_independent_share = 1e-17;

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
  factors = dots(images, weighted(b, weights), ranks);
  x.assign(b.size(), 0);
  add_combination(1, factors, directions, x);
  return true;
}

void History::add(Vector correction, Vector image, const Vector &norm, const Communicator &ranks) {
  if (directions.empty())
    weights = norm;
  image = weighted(std::move(image), weights);
  const double before = std::sqrt(ranks.sum(dot(image, image)));
  const Vector overlaps = dots(images, image, ranks);
  add_combination(-1, overlaps, images, image);
  add_combination(-1, overlaps, directions, correction);
  add_scaled(1, overlaps, recent.back());
  const double length = std::sqrt(ranks.sum(dot(image, image)));
  if (!std::isfinite(length) || length > longest_image)
    *this = {};
  if (!(length > least_new_share * before) || recent.empty())
    return;
  rescale(image, 1 / length);
  rescale(correction, 1 / length);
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
        length > least_independent_share * std::sqrt(dot(*solution, *solution))) {
      rescale(rest, 1 / length);
      basis.push_back(std::move(rest));
    }
  }
  recombine(basis, directions);
  recombine(basis, images);
  for (Vector &solution : recent)
    solution = dots(basis, solution);
}

} // namespace multirate::internal
