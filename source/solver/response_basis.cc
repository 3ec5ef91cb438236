#include "solver/response_basis.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

Vector times_weights(Vector x, const Vector &weights) {
  std::transform(weights.begin(), weights.end(), x.begin(), x.begin(), std::multiplies<>());
  return x;
}

} // namespace

Vector ResponseBasis::split(Vector &x, const Vector &weights, const Communicator &ranks) const {
  Vector coefficients =
      weights.empty() ? dots(shapes, x, ranks) : dots(shapes, times_weights(x, weights), ranks);
  add_combination(-1, coefficients, shapes, x);
  return coefficients;
}

std::vector<Vector> ResponseBasis::split(const Samples &samples, const Vector &weights,
                                         const Communicator &ranks) const {
  std::vector<Vector> coefficients;
  Vector x;
  for (int k = 0; k < samples.count; ++k) {
    double *sample = samples.first + k * samples.length;
    x.assign(sample, sample + samples.length);
    coefficients.push_back(split(x, weights, ranks));
    std::copy(x.begin(), x.end(), sample);
  }
  return coefficients;
}

void ResponseBasis::add(Vector x, const Vector &weights, const Communicator &ranks) {
  constexpr double round_off = 1e-10;
  const auto norm = [&] { return std::sqrt(ranks.sum(dot(x, times_weights(x, weights)))); };
  if (const double size = ranks.max(largest(x)); size > 0) // its square may leave the number range
    std::transform(x.begin(), x.end(), x.begin(), [size](double entry) { return entry / size; });
  const double before = norm();
  for (int pass = 0; pass < 2; ++pass)
    split(x, weights, ranks);
  if (const double after = norm(); after > round_off * before) {
    rescale(x, 1 / after);
    shapes.push_back(std::move(x));
  }
}

bool ResponseBasis::extend(const Samples &samples, std::vector<Vector> &coefficients, double aim,
                           int most, const Vector &weights, const Communicator &ranks) {
  // Samples that are equal by symmetry must give the same choice under any round-off.
  constexpr double nearly_largest = 0.99;
  const auto sample = [&](long k) { return samples.first + k * samples.length; };
  for (Vector sizes(samples.count);; --most) {
    for (int k = 0; k < samples.count; ++k)
      sizes[k] = largest(sample(k), samples.length);
    ranks.max(sizes);
    const double worst = largest(sizes);
    if (worst <= aim)
      return true;
    if (most <= 0 || !std::isfinite(worst))
      return false;
    const double *chosen =
        sample(std::find_if(sizes.begin(), sizes.end(),
                            [&](double each) { return each >= nearly_largest * worst; }) -
               sizes.begin());
    const int before = size();
    add({chosen, chosen + samples.length}, weights, ranks);
    if (size() == before)
      return false;

    const Vector test = times_weights(shapes.back(), weights);
    Vector parts(samples.count);
    for (int k = 0; k < samples.count; ++k)
      parts[k] = dot(test.data(), sample(k), samples.length);
    ranks.sum(parts);
    for (int k = 0; k < samples.count; ++k) {
      add_scaled(samples.length, -parts[k], shapes.back().data(), sample(k));
      coefficients[k].push_back(parts[k]);
    }
  }
}

} // namespace multirate::internal
