#include "algebra/vector.h"

#include "base/parallel.h"
#include "base/vectorize.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

/// Folds term(i) over all i in independent chains, which the compiler can vectorise.
template <typename Fold, typename Term>
double fold(std::size_t n, const Fold &combine, const Term &term) {
  std::array<double, 16> chains{};
  std::size_t i = 0;
  for (; i + chains.size() <= n; i += chains.size())
    for (std::size_t k = 0; k < chains.size(); ++k)
      chains[k] = combine(chains[k], term(i + k));
  double result = std::accumulate(chains.begin(), chains.end(), 0.0, combine);
  for (; i < n; ++i)
    result = combine(result, term(i));
  return result;
}

/// So many entries of one vector stay in the cache while many others pass by.
constexpr std::size_t stretch = 1024;
/// Less is not worth waking a thread for.
constexpr std::size_t per_thread = 40'000;

} // namespace

MULTIRATE_VECTORIZE double dot(const double *a, const double *b, std::size_t n) {
  return fold(n, std::plus<>(), [&](std::size_t i) { return a[i] * b[i]; });
}

MULTIRATE_VECTORIZE void add_scaled(std::size_t n, double a, const double *x, double *y) {
  for (std::size_t i = 0; i < n; ++i)
    y[i] += a * x[i];
}

void add_scaled(double a, const Vector &x, Vector &y) {
  assert(x.size() <= y.size());
  in_stretches(x.size(), per_thread, [&](std::size_t first, std::size_t last) {
    add_scaled(last - first, a, x.data() + first, y.data() + first);
  });
}

double dot(const Vector &a, const Vector &b) {
  assert(a.size() == b.size());
  std::array<double, 8> parts{};
  if (a.size() < 2 * per_thread)
    return dot(a.data(), b.data(), a.size());
  in_parallel(parts.size(), [&](int part) {
    const std::size_t first = a.size() * part / parts.size();
    parts[part] = dot(&a[first], &b[first], a.size() * (part + 1) / parts.size() - first);
  });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

MULTIRATE_VECTORIZE double weighted_square(const Vector &x, const Vector &weights) {
  assert(x.size() == weights.size());
  return fold(x.size(), std::plus<>(),
              [&](std::size_t i) { return (x[i] * weights[i]) * (x[i] * weights[i]); });
}

MULTIRATE_VECTORIZE double largest(const double *x, std::size_t n) {
  return fold(
      n, [](double a, double b) { return a > b ? a : b; },
      [&](std::size_t i) { return std::abs(x[i]); });
}

Vector dots(const std::vector<Vector> &vectors, const Vector &x) {
  Vector result(vectors.size());
  in_stretches(vectors.size(), 1 + per_thread / (x.size() + 1),
               [&](std::size_t first, std::size_t last) {
                 Vector sums(last - first);
                 for (std::size_t start = 0; start < x.size(); start += stretch)
                   for (std::size_t k = first; k < last; ++k)
                     sums[k - first] +=
                         dot(&vectors[k][start], &x[start], std::min(stretch, x.size() - start));
                 std::copy(sums.begin(), sums.end(), result.data() + first);
               });
  return result;
}

Vector dots(const std::vector<Vector> &vectors, const Vector &x, const Communicator &ranks) {
  Vector result = dots(vectors, x);
  ranks.sum(result);
  return result;
}

void rescale(Vector &x, double a) {
  for (double &entry : x)
    entry *= a;
}

void add_combination(double sign, const Vector &factors, const std::vector<Vector> &vectors,
                     Vector &y) {
  const std::size_t n_stretches = (y.size() + stretch - 1) / stretch;
  in_stretches(n_stretches, 1 + 2 * per_thread / stretch / (factors.size() + 1),
               [&](std::size_t first, std::size_t last) {
                 for (std::size_t start = first * stretch; start < last * stretch; start += stretch)
                   for (std::size_t k = 0; k < factors.size(); ++k)
                     add_scaled(std::min(stretch, y.size() - start), sign * factors[k],
                                &vectors[k][start], &y[start]);
               });
}

void recombine(const std::vector<Vector> &factors, std::vector<Vector> &vectors) {
  for (std::size_t start = 0; start < vectors[0].size(); start += stretch) {
    const std::size_t n = std::min(stretch, vectors[0].size() - start);
    Vector parts(factors.size() * n);
    for (std::size_t k = 0; k < vectors.size(); ++k)
      for (std::size_t j = 0; j < factors.size(); ++j)
        add_scaled(n, factors[j][k], &vectors[k][start], &parts[j * n]);
    for (std::size_t j = 0; j < factors.size(); ++j)
      std::copy_n(&parts[j * n], n, &vectors[j][start]);
  }
  vectors.resize(factors.size());
}

} // namespace multirate::internal
