// A matrix in single precision and in blocks of a node, for a multigrid's smoother.
#pragma once

#include "algebra/sparse_matrix.h"
#include "algebra/vector.h"

#include <optional>

namespace multirate::internal {

/// The components of a node, padded so that one instruction takes them all.
using Lanes = float __attribute__((vector_size(16)));

/// One or two vectors, node by node: the owned nodes, and then the ghosts.
struct NodeVectors {
  int width = 1;
  std::vector<Lanes> nodes{};
};

/// A product costs as long as it takes to read the matrix, and this reads a third of what
/// compressed rows in double precision do.
class BlockMatrix {
public:
  /// S A S for the diagonal matrix `scale`, with `n_components` unknowns at each node.
  BlockMatrix(const SparseMatrix &matrix, const Vector &scale, int n_components);

  double bytes() const { return 4.0 * static_cast<double>(values_.size() + columns_.size()); }

  NodeVectors zeros(int width) const {
    return {width, std::vector<Lanes>(std::size_t{1} * n_local_ * width)};
  }
  /// Between these and owned vectors.
  void pack(const Vector &owned, int which, NodeVectors &vectors) const;
  void unpack(const NodeVectors &vectors, int which, Vector &owned) const;

  // These two are collective, since they fill the ghosts of x.

  /// `result` becomes b − A x.
  void residual(const NodeVectors &b, NodeVectors &x, NodeVectors &result) const;

  /// One step of a polynomial smoother, with the diagonal blocks D: `step` becomes
  /// keep · step + gain · D⁻¹ (b − A x), and `next` becomes x + step.
  void relax(const NodeVectors &b, NodeVectors &x, float keep, float gain, NodeVectors &step,
             NodeVectors &next) const;

  /// `result` becomes gain · D⁻¹ b.
  void divide(const NodeVectors &b, float gain, NodeVectors &result) const;

private:
  struct Relaxation {
    const Lanes *b, *x;
    Lanes *step, *next; ///< Without `next`, the step is the residual.
    float keep, gain;
  };

  void invert_diagonal();
  void run(NodeVectors &x, const Relaxation &task) const;
  void fill_ghosts(NodeVectors &x) const;
  void relax(int width, const Relaxation &task, std::size_t first, std::size_t last) const;
  template <int n, int width>
  void relax(const Relaxation &task, std::size_t first, std::size_t last) const;

  int n_, n_owned_, n_local_; ///< Components, and nodes.
  std::vector<int> starts_{0}, columns_;
  std::vector<float> values_;   ///< Block after block, each by columns.
  std::vector<Lanes> inverses_; ///< The columns of D⁻¹.
  std::optional<GhostExchange> ghosts_;
};

} // namespace multirate::internal
