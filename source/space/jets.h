// The innermost loops of a residual: many functions at all points of a patch.
#pragma once

#include <array>
#include <vector>

namespace multirate::internal {

/// The slots of one scalar function at a point, padded to the width of a vector register.
constexpr int jet_size = 4;
using Jet = std::array<double, jet_size>;

/// As many numbers for each point of a patch.
class PointRows {
public:
  /// Each row gets room for the padding of a last jet, and that room is zero.
  void resize(int n_points, int length);

  int n_points() const { return n_points_; }
  double *operator[](int q) { return &numbers_[q * stride_]; }
  const double *operator[](int q) const { return &numbers_[q * stride_]; }

private:
  int n_points_ = 0;
  std::size_t stride_ = 0;
  std::vector<double> numbers_;
};

/// The shape functions of a space on a patch.
class JetTable {
public:
  /// `shapes` has a row of `n_shapes` numbers for each point and slot.
  void fill(const double *shapes, int n_points, int n_slots, int n_shapes);
  /// From the table on the reference cell. `axes` has a jet for each of that cell's `dim`
  /// coordinates, with its gradient.
  void map(const JetTable &unit, const PointRows &axes, int dim);

  /// Writes the jets of `width` scalar functions into each row, from the place `first` on. `values`
  /// has `width` numbers for each node, of which the patch has these `nodes`.
  void evaluate(const double *values, const int *nodes, int width, PointRows &jets,
                int first) const;
  /// The transpose, with a weight for each point: writes `width` numbers for each shape function.
  void test(const PointRows &jets, const std::vector<double> &weights, int width,
            std::vector<double> &sums) const;

private:
  template <int n>
  void evaluate(const double *values, const int *nodes, int width, PointRows &jets,
                int first) const;
  template <int n>
  void test(const PointRows &jets, const double *weights, int first, int width, double *sums) const;

  int n_points_ = 0, n_shapes_ = 0;
  std::vector<Jet> shapes_;
};

/// Weighted sums of jets, the same at each point. This is what a basis in time does.
class Mixture {
public:
  /// A jet by the place in a row at which it starts.
  struct Share {
    int from;
    double weight;
  };

  /// The places `to` must rise, so that each jet overwrites the padding of the one before.
  void add(int to, const std::vector<Share> &shares);
  void apply(const PointRows &from, PointRows &to) const;

private:
  struct Sum {
    int to;
    std::size_t first, last;
  };
  std::vector<Sum> sums_;
  std::vector<Share> shares_;
};

} // namespace multirate::internal
