#include "space/jets.h"

#include "base/four.h"
#include "base/vectorize.h"

#include <algorithm>
#include <cassert>

namespace multirate::internal {
namespace {

/// Covers 0 to `n` with calls `work(size, first)`, whose size is 4, 2 or 1 at compile time.
template <typename Work>
void in_batches(int n, const Work &work) {
  int first = 0;
  for (; first + 4 <= n; first += 4)
    work(std::integral_constant<int, 4>(), first);
  if (n - first >= 2)
    work(std::integral_constant<int, 2>(), first);
  if (n % 2 == 1)
    work(std::integral_constant<int, 1>(), n - 1);
}

} // namespace

void PointRows::resize(int n_points, int length) {
  if (n_points != n_points_ || stride_ != std::size_t{jet_size} + length) {
    n_points_ = n_points;
    stride_ = std::size_t{jet_size} + length;
    numbers_.assign(n_points * stride_, 0);
  }
}

void JetTable::fill(const double *shapes, int n_points, int n_slots, int n_shapes) {
  n_points_ = n_points;
  n_shapes_ = n_shapes;
  shapes_.assign(std::size_t{1} * n_points * n_shapes, {});
  for (int q = 0; q < n_points; ++q)
    for (int k = 0; k < n_slots; ++k)
      for (int i = 0; i < n_shapes; ++i)
        shapes_[q * n_shapes + i][k] = *shapes++;
}

MULTIRATE_VECTORIZE void JetTable::map(const JetTable &unit, const PointRows &axes, int dim) {
  n_points_ = unit.n_points_;
  n_shapes_ = unit.n_shapes_;
  shapes_.resize(unit.shapes_.size());
  const Jet *from = unit.shapes_.data();
  Jet *to = shapes_.data();
  for (int q = 0; q < n_points_; ++q) {
    std::array<Four, jet_size> columns{Four{1, 0, 0, 0}};
    for (int e = 0; e < dim; ++e)
      load(axes[q] + e * jet_size, columns[e + 1]);
    for (const Jet *end = from + n_shapes_; from != end; ++from, ++to) {
      const Jet &s = *from;
      store(s[0] * columns[0] + s[1] * columns[1] + s[2] * columns[2] + s[3] * columns[3],
            to->data());
    }
  }
}

template <int n>
void JetTable::evaluate(const double *values, const int *nodes, int width, PointRows &jets,
                        int first) const {
  const Jet *shape = shapes_.data();
  for (int q = 0; q < n_points_; ++q) {
    std::array<Four, n> sums{};
    for (int i = 0; i < n_shapes_; ++i, ++shape)
      for (int j = 0; j < n; ++j)
        add_scaled(sums[j], values[std::size_t{1} * nodes[i] * width + j], shape->data());
    double *row = jets[q] + first;
    for (int j = 0; j < n; ++j)
      store(sums[j], row + j * jet_size);
  }
}

MULTIRATE_VECTORIZE void JetTable::evaluate(const double *values, const int *nodes, int width,
                                            PointRows &jets, int first) const {
  in_batches(width, [&](auto n, int j) {
    evaluate<n>(values + j, nodes, width, jets, first + j * jet_size);
  });
}

template <int n>
void JetTable::test(const PointRows &jets, const double *weights, int first, int width,
                    double *sums) const {
  for (int i = 0; i < n_shapes_; ++i) {
    std::array<Four, n> own{};
    for (int q = 0; q < n_points_; ++q) {
      Four shape;
      load(shapes_[q * n_shapes_ + i].data(), shape);
      shape *= weights[q];
      for (int j = 0; j < n; ++j) {
        Four jet;
        load(jets[q] + (first + j) * jet_size, jet);
        own[j] += shape * jet;
      }
    }
    for (int j = 0; j < n; ++j)
      sums[i * width + first + j] = (own[j][0] + own[j][1]) + (own[j][2] + own[j][3]);
  }
}

MULTIRATE_VECTORIZE void JetTable::test(const PointRows &jets, const std::vector<double> &weights,
                                        int width, std::vector<double> &sums) const {
  sums.resize(std::size_t{1} * n_shapes_ * width);
  in_batches(width, [&](auto n, int j) { test<n>(jets, weights.data(), j, width, sums.data()); });
}

void Mixture::add(int to, const std::vector<Share> &shares) {
  assert(sums_.empty() || sums_.back().to < to);
  sums_.push_back({to, shares_.size(), shares_.size() + shares.size()});
  shares_.insert(shares_.end(), shares.begin(), shares.end());
}

MULTIRATE_VECTORIZE void Mixture::apply(const PointRows &from, PointRows &to) const {
  in_batches(from.n_points(), [&](auto n, int q) {
    std::array<const double *, n> in{};
    std::array<double *, n> out{};
    for (int p = 0; p < n; ++p) {
      in[p] = from[q + p];
      out[p] = to[q + p];
    }
    const Share *shares = shares_.data();
    for (const Sum sum : sums_) {
      std::array<Four, n> jets{};
      for (std::size_t k = sum.first; k < sum.last; ++k)
        for (int p = 0; p < n; ++p)
          add_scaled(jets[p], shares[k].weight, in[p] + shares[k].from);
      for (int p = 0; p < n; ++p)
        store(jets[p], out[p] + sum.to);
    }
  });
}

} // namespace multirate::internal
