#include "algebra/secants.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

/// Older ones belong to a Jacobian that is no longer true.
constexpr std::size_t most_secants = 10;
/// A change counts if at least this share of it is not that of later steps.
constexpr double least_new_share = 1e-3;

} // namespace

void Secants::add(Vector step, Vector change) {
  steps_.insert(steps_.begin(), std::move(step));
  changes_.insert(changes_.begin(), std::move(change));
  steps_.resize(std::min(steps_.size(), most_secants));
  changes_.resize(steps_.size());
}

Vector Secants::best_step(Vector &residual, const Vector &weights,
                          const Communicator &ranks) const {
  const auto weighted = [&](Vector x) {
    std::transform(x.begin(), x.end(), weights.begin(), x.begin(), std::multiplies<>());
    return x;
  };
  std::vector<Vector> basis;   // of the weighted changes, orthonormal
  std::vector<Vector> recipes; // each as a combination of them
  for (std::size_t k = 0; k < changes_.size(); ++k) {
    Vector next = weighted(changes_[k]);
    Vector recipe(changes_.size());
    recipe[k] = 1;
    const Vector overlaps = dots(basis, next, ranks);
    add_combination(-1, overlaps, basis, next);
    add_combination(-1, overlaps, recipes, recipe);
    const double length = std::sqrt(ranks.sum(dot(next, next)));
    if (!(length > least_new_share * std::sqrt(dot(overlaps, overlaps))) || !std::isfinite(length))
      continue;
    rescale(next, 1 / length);
    rescale(recipe, 1 / length);
    basis.push_back(std::move(next));
    recipes.push_back(std::move(recipe));
  }
  Vector step(residual.size());
  if (basis.empty())
    return step;
  Vector factors(changes_.size());
  add_combination(-1, dots(basis, weighted(residual), ranks), recipes, factors);
  add_combination(1, factors, steps_, step);
  add_combination(1, factors, changes_, residual);
  return step;
}

} // namespace multirate::internal
