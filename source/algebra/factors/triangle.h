// Triangular factors in a form that is quick to solve with, for the block solver's sweeps.
#pragma once

#include "algebra/inverse.h"

#include <array>

namespace multirate::internal {

/// A lower triangular matrix in panels of four columns, whose rows come in dense 4 × 4 blocks.
///
/// A solve costs as long as it takes to read the factor, so the blocks are kept in single
/// precision. That perturbs only the preconditioner: GMRES still checks the true residual in double
/// precision.
class Triangle {
public:
  /// The entries of a column, from the diagonal on, in any order.
  struct Column {
    const long *rows;
    const double *values;
    long size;
  };

  Triangle(int n, const std::function<Column(int)> &column);

  /// The length that vectors need. Entries past the matrix's size must be zero.
  std::size_t padded_size() const { return width * (panels_.size() + 1); }
  double bytes() const {
    return static_cast<double>(blocks_.size() * sizeof(Block) + panels_.size() * sizeof(Panel));
  }

  /// For one vector, or for two in one pass over the factor.
  void solve(double *x, double *second = nullptr) const;
  void solve_transposed(double *x, double *second = nullptr) const;
  /// For four or eight vectors whose entries alternate.
  void solve_interleaved(double *x, int n_vectors, bool transposed) const;

private:
  static constexpr int width = 4;
  template <typename Number>
  using Square = std::array<std::array<Number, width>, width>; ///< Column by column.

  struct Block {
    Square<float> values;
    std::array<int, width> rows;
  };
  struct Panel {
    Square<double> diagonal; ///< With the inverses of the pivots.
    std::size_t first, last; ///< Its blocks.
  };

  template <std::size_t n>
  void forward(const std::array<double *, n> &vectors) const;
  template <std::size_t n>
  void backward(const std::array<double *, n> &vectors) const;
  template <std::size_t n_fours>
  void forward_in_fours(double *interleaved) const;
  template <std::size_t n_fours>
  void backward_in_fours(double *interleaved) const;

  std::vector<Panel> panels_;
  std::vector<Block> blocks_;
};

/// Single precision serves where the pivots of the factors differ by less than this.
constexpr double least_pivot_ratio_to_round = 1e-8;

/// The inverse of a matrix whose rows and columns, in the given orders, are `lower` · `upper`ᵀ.
std::unique_ptr<Inverse> from_triangles(std::shared_ptr<const Triangle> lower,
                                        std::shared_ptr<const Triangle> upper,
                                        std::vector<long> row_order,
                                        std::vector<long> column_order);

} // namespace multirate::internal
