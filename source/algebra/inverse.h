// The ways to solve with an assembled, equilibrated matrix.
#pragma once

#include "algebra/sparse_matrix.h"
#include "algebra/vector.h"
#include "base/memory.h"

#include <multirate/base/error.h>

#include <functional>
#include <memory>

namespace multirate::internal {

/// A matrix that is singular up to round-off.
class SingularError : public SolverError {
public:
  SingularError()
      : SolverError("the equations have no unique solution. Look for a part of the body that can "
                    "still move, or a field that nothing fixes, and prescribe it. A contrast of "
                    "1e12 between materials has the same effect") {}
};

/// A solver that does not fit into memory. The direct one would not either.
class MemoryError : public SolverError {
public:
  MemoryError()
      : SolverError("there is not enough memory for the solver: " + memory_limit().describe()) {}
};

/// Several ranks could not factorise a matrix together.
class SharedFactorError : public SolverError {
public:
  using SolverError::SolverError;
};

inline bool has_room(double bytes) {
  constexpr double negligible_bytes = 1e7; // asking the system takes longer than filling these
  return bytes <= negligible_bytes || bytes <= memory_limit().room;
}

/// Past the machine's or a cgroup's limit the process would be killed without a word. Collective.
inline void require_memory(const Communicator &ranks, double bytes) {
  if (ranks.any(!has_room(bytes)))
    throw MemoryError();
}

/// A factorisation whose pivots differ by more than this counts as singular.
constexpr double least_pivot_ratio = 1e-14;

class Inverse {
public:
  virtual ~Inverse() = default;
  /// Replaces the right-hand side by the solution. Returns the number of iterations, if any.
  virtual int solve(Vector &x) = 0;
  /// The same for several, which may share the work.
  virtual int solve_together(const std::vector<Vector *> &vectors) {
    int iterations = 0;
    for (Vector *x : vectors)
      iterations += solve(*x);
    return iterations;
  }
  /// Whether it is multigrid that does badly on this matrix.
  virtual bool is_slow() const { return false; }
  /// A rough estimate of the condition number, if it has found one, or else 0.
  virtual double condition() const { return 0; }
  /// Roughly the memory that it holds on all ranks. Each must give the same, since a cache drops
  /// inverses by it.
  virtual double bytes() const = 0;
};

/// On one rank. `dissect` orders by METIS, which pays in 3D. Unless the inverse has to be `exact`,
/// its factors may be rounded: see Triangle.
std::unique_ptr<Inverse> umfpack(const SparseMatrix &matrix, bool dissect, bool exact);
/// On one rank, for a symmetric matrix, and not exact. Null unless the matrix is positive definite
/// and its factor bears rounding.
std::unique_ptr<Inverse> cholmod(const SparseMatrix &matrix, bool dissect);
/// The same on each rank for the whole of a distributed matrix, which is faster than sharing the
/// work if the matrix is small.
std::unique_ptr<Inverse> cholmod_on_each_rank(const SparseMatrix &matrix, bool dissect);
/// Exact, for a matrix that is so small that its memory does not count.
std::unique_ptr<Inverse> umfpack_on_each_rank(const SparseMatrix &matrix);
/// On any number of ranks.
std::unique_ptr<Inverse> mumps(const SparseMatrix &matrix);
bool has_mumps();

/// GMRES with MueLu's aggregation, to a few digits, or else `one_cycle`. `modes` holds the
/// vectors that the matrix almost maps to zero, and each `block_size` unknowns belong to one node.
std::unique_ptr<Inverse> multigrid(const SparseMatrix &matrix, bool symmetric, int block_size,
                                   const std::vector<Vector> &modes, bool one_cycle = false);

/// Gives the inverse of a coarse matrix with its modes.
using CoarseInverse =
    std::function<std::unique_ptr<Inverse>(const SparseMatrix &, const std::vector<Vector> &modes)>;

/// What two_level() needs to know of the space of a matrix.
struct FineSpace {
  int n_components; ///< Consecutive unknowns that belong to one node.
  /// Each owned unknown of a function of degree 1, as a sum of the unknowns at corners. Those keep
  /// their global indices.
  SparseRows from_corners;
  std::vector<Vector> modes; ///< What the matrix almost maps to zero.
};

/// Multigrid over the degree for S A S, where the diagonal matrix `scale` makes the diagonal 1 and
/// is zero for fixed entries. Null unless it converges.
std::unique_ptr<Inverse> two_level(const SparseMatrix &matrix, const Vector &scale, FineSpace space,
                                   const CoarseInverse &invert);

} // namespace multirate::internal
