#include "algebra/equilibration.h"

#include "algebra/inverse.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

/// Ruiz's iteration ends once no factor differs from 1 by as much as this.
constexpr double settled_scaling = 0.2;
constexpr int most_scaling_sweeps = 30;

/// For each group, the factor with which the groups weigh most alike in the rows, in the sense of
/// least squares of logarithms (Curtis and Reid). A change of units changes just these factors.
Vector balance_groups(const SparseMatrix &matrix, const std::vector<int> &groups, std::size_t n) {
  const Vector group_of = matrix.at_columns(Vector(groups.begin(), groups.end()).data());
  Vector normal(n * (n + 1)); // the normal equations, each with its right-hand side at the end
  Vector sizes(n);
  std::vector<std::size_t> present;
  for (int i = 0; i < matrix.n_rows(); ++i) {
    const SparseMatrix::Row row = matrix.row(i);
    std::fill(sizes.begin(), sizes.end(), 0);
    for (int k = 0; k < row.size; ++k) {
      double &size = sizes[static_cast<std::size_t>(group_of[row.columns[k]])];
      size = std::max(size, std::abs(row.values[k]));
    }
    present.clear();
    for (std::size_t g = 0; g < n; ++g)
      if (sizes[g] > 0) {
        sizes[g] = std::log2(sizes[g]);
        present.push_back(g);
      }
    for (const std::size_t g : present)
      for (const std::size_t other : present) {
        normal[g * (n + 1) + other] += g == other ? 0 : 1;
        normal[g * (n + 1) + n] += sizes[other] - sizes[g];
      }
  }
  matrix.rows().ranks.sum(normal);

  constexpr int n_sweeps = 1000; // of Gauss-Seidel, on a handful of unknowns
  Vector exponents(n);
  for (int sweep = 0; sweep < n_sweeps; ++sweep)
    for (std::size_t g = 0; g < n; ++g) {
      const double *row = &normal[g * (n + 1)];
      if (const double links = std::accumulate(row, row + n, 0.0); links > 0)
        exponents[g] = std::inner_product(row, row + n, exponents.begin(), row[n]) / links;
    }
  for (double &exponent : exponents)
    exponent = std::exp2(std::round(exponent));
  return exponents;
}

} // namespace

/// Ruiz's iteration divides each row and column by the root of its largest entry, until all of
/// these are near 1. A saddle point has many such scalings, so the start must not depend on units.
Scaling equilibrate(SparseMatrix &matrix, const std::vector<int> &groups, bool symmetric) {
  const Communicator &ranks = matrix.rows().ranks;
  const Vector ones(groups.size(), 1);
  Scaling result{ones, ones};
  const auto apply = [&](const Vector &rows, const Vector &columns) {
    matrix.scale(rows, columns);
    for (std::size_t i = 0; i < groups.size(); ++i) {
      result.rows[i] *= rows[i];
      result.columns[i] *= columns[i];
    }
  };
  const auto inverted = [&](Vector maxima, double power) {
    if (ranks.any(std::count(maxima.begin(), maxima.end(), 0.0) > 0))
      throw SingularError();
    for (double &entry : maxima)
      entry = power == 1 ? 1 / entry : std::sqrt(1 / entry);
    return maxima;
  };
  const auto n_groups = static_cast<std::size_t>(
      1 + ranks.max(groups.empty() ? 0 : *std::max_element(groups.begin(), groups.end())));
  if (n_groups > 1 && !symmetric) {
    const Vector factors = balance_groups(matrix, groups, n_groups);
    Vector columns;
    for (const int group : groups)
      columns.push_back(factors[group]);
    apply(ones, columns);
    apply(inverted(matrix.row_maxima(), 1), ones);
  }
  for (int sweep = 0; sweep < most_scaling_sweeps; ++sweep) {
    const Vector rows = inverted(matrix.row_maxima(), 0.5);
    const Vector columns = symmetric ? rows : inverted(matrix.column_maxima(), 0.5);
    apply(rows, columns);
    double change = 0;
    for (std::size_t i = 0; i < groups.size(); ++i)
      change = std::max({change, std::abs(rows[i] - 1), std::abs(columns[i] - 1)});
    if (ranks.max(change) < settled_scaling)
      break;
  }
  return result;
}

} // namespace multirate::internal
