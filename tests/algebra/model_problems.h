// Matrices whose solutions are known, spread over the ranks on which the test runs.
#pragma once

#include "algebra/inverse.h"

#include <gtest/gtest.h>

#include <cmath>

namespace model {

using namespace multirate::internal;
using Entries = std::vector<std::pair<int, double>>;

/// Unequal shares of the nodes, of which the first of three or more ranks gets none.
inline Partition spread(int n_nodes, int per_node = 1) {
  const Communicator ranks = Communicator::world();
  const auto start = [&](int rank) {
    const int skipped = ranks.size() > 2 ? 1 : 0;
    const double share = std::max(rank - skipped, 0) / static_cast<double>(ranks.size() - skipped);
    return static_cast<int>(n_nodes * share * (1 + share) / 2);
  };
  return {ranks, per_node * (start(ranks.rank() + 1) - start(ranks.rank()))};
}

inline SparseRows rows_of(const Partition &rows, const std::function<Entries(int)> &row) {
  SparseRows result;
  for (int i = 0; i < rows.n_owned(); ++i) {
    Entries entries = row(rows.first() + i);
    result.append(entries);
  }
  return result;
}

inline SparseMatrix matrix_of(const Partition &rows, const std::function<Entries(int)> &row) {
  return {rows_of(rows, row), rows, rows};
}

inline Vector vector_of(const Partition &rows, const std::function<double(int)> &entry) {
  Vector result(rows.n_owned());
  for (int i = 0; i < rows.n_owned(); ++i)
    result[i] = entry(rows.first() + i);
  return result;
}

/// A row of −Δu + wind · ∂u/∂x in upwind differences, on n × n inner points, times h².
inline Entries diffusion_row(int n, double wind, int i) {
  Entries row{{i, 4 + wind}};
  if (i % n > 0)
    row.emplace_back(i - 1, -1 - wind);
  if (i % n < n - 1)
    row.emplace_back(i + 1, -1);
  if (i >= n)
    row.emplace_back(i - n, -1);
  if (i < n * (n - 1))
    row.emplace_back(i + n, -1);
  return row;
}

inline double known(int i) { return 1 + std::cos(0.1 * i) + 0.3 * std::sin(1.0 * i * i); }

/// A matrix, with the right-hand side that the solution known() gives by the formula of its rows.
struct System {
  System(const Partition &partition, const std::function<Entries(int)> &row)
      : rows(partition), matrix(matrix_of(rows, row)), b(vector_of(rows, [&](int i) {
          double sum = 0;
          for (const auto &[j, value] : row(i))
            sum += value * known(j);
          return sum;
        })) {}

  /// The largest on any rank. It is infinite if `x` is not finite.
  double error(Vector x) const {
    add_scaled(-1, vector_of(rows, known), x);
    return rows.ranks.max(std::isfinite(dot(x, x)) ? largest(x) : HUGE_VAL);
  }

  double error_of(Inverse &inverse) const {
    Vector x = b;
    inverse.solve(x);
    return error(x);
  }

  Partition rows;
  SparseMatrix matrix;
  Vector b;
};

inline System diffusion(int n, double wind = 0) {
  return {spread(n * n), [=](int i) { return diffusion_row(n, wind, i); }};
}

} // namespace model
