// What the library asks of the module that holds MueLu. Loading MueLu costs a process memory and
// time, and most runs never need it, so the library opens the module on demand. The module calls
// the library only through what it is handed.
#pragma once

#include "algebra/sparse_matrix.h"

#include <functional>

namespace multirate::internal {

/// A level with at most so many rows is factorised.
constexpr int coarsest_rows = 1000;

/// Replaces an owned vector by its solution.
using ExactSolve = std::function<void(std::vector<double> &)>;

/// A square matrix, and how to coarsen it.
struct AggregationInput {
  const SparseMatrix &matrix; ///< The module uses only its inline methods.
  bool symmetric;
  int block_size;                                ///< The unknowns of a node.
  const std::vector<std::vector<double>> &modes; ///< What the matrix almost maps to zero.
  /// For the owned rows of the coarsest level. MueLu's own choice, Amesos2's KLU, gives wrong
  /// solutions on several ranks in Trilinos 13.2.
  std::function<ExactSolve(SparseRows)> factorize;
};

/// A copy of the matrix with its coarser levels. All is collective, and on owned vectors.
class Aggregation {
public:
  virtual ~Aggregation() = default;
  virtual void multiply(const double *x, double *product) = 0;
  /// One V-cycle from zero. The two may be the same vector.
  virtual void cycle(const double *b, double *x) = 0;
};

} // namespace multirate::internal

/// The module's only entry. The caller owns the result.
extern "C" multirate::internal::Aggregation *
multirate_aggregate(const multirate::internal::AggregationInput &input);
