// This rank's part of a distributed vector, and the loops over it.
#pragma once

#include "base/communicator.h"

#include <cassert>
#include <cstddef>
#include <utility>
#include <vector>

namespace multirate::internal {

using Vector = std::vector<double>;

/// y += a x
void add_scaled(std::size_t n, double a, const double *x, double *y);
/// The same on all threads.
void add_scaled(double a, const Vector &x, Vector &y);

/// x *= a
void rescale(Vector &x, double a);

/// This rank's share of the scalar product.
double dot(const double *a, const double *b, std::size_t n);
/// The same on all threads.
double dot(const Vector &a, const Vector &b);

/// This rank's share of Σ (w_i x_i)².
double weighted_square(const Vector &x, const Vector &weights);

/// The largest absolute value.
double largest(const double *x, std::size_t n);
inline double largest(const Vector &x) { return largest(x.data(), x.size()); }

/// The scalar products of `x` with each of the vectors, on this rank.
Vector dots(const std::vector<Vector> &vectors, const Vector &x);

/// The same over all ranks.
Vector dots(const std::vector<Vector> &vectors, const Vector &x, const Communicator &ranks);

/// y += sign · Σ factor_k · vector_k
void add_combination(double sign, const Vector &factors, const std::vector<Vector> &vectors,
                     Vector &y);

/// Replaces the vectors by one combination of them for each list of factors, in place.
void recombine(const std::vector<Vector> &factors, std::vector<Vector> &vectors);

} // namespace multirate::internal
