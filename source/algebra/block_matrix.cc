#include "algebra/block_matrix.h"

#include "algebra/coordinates.h"
#include "base/parallel.h"
#include "base/vectorize.h"

#include <cstring>

namespace multirate::internal {
namespace {

/// Beside a diagonal of ones, a smaller entry is round-off or belongs to a fixed unknown.
constexpr double least_entry = 1e-12;
/// Less work than this does not pay for a thread.
constexpr std::size_t least_blocks_per_thread = 20'000;

} // namespace

BlockMatrix::BlockMatrix(const SparseMatrix &matrix, const Vector &scale, int n_components)
    : n_(n_components), n_owned_(matrix.n_rows() / n_), n_local_(n_owned_) {
  const Partition &partition = matrix.rows();
  std::vector<int> local; // the entry of each used column
  std::vector<int> ghosts;
  for (const int column : matrix.used_columns()) {
    if (!partition.owns(column) && (ghosts.empty() || ghosts.back() < column)) {
      ++n_local_;
      for (int c = 0; c < n_; ++c)
        ghosts.push_back(column - column % n_ + c);
    }
    local.push_back(partition.owns(column) ? column - partition.first()
                                           : (n_local_ - 1) * n_ + column % n_);
  }
  if (partition.ranks.size() > 1)
    ghosts_.emplace(partition, ghosts);

  const Vector of_columns = matrix.at_columns(scale.data());
  std::vector<int> place(n_local_, -1); // of a node among all blocks
  columns_.reserve(matrix.n_own_entries() / (n_ * n_) * 11 / 10);
  values_.reserve(columns_.capacity() * n_ * n_);
  for (int i = 0; i < matrix.n_rows(); ++i) {
    const SparseMatrix::Row row = matrix.row(i);
    for (int k = 0; k < row.size; ++k) {
      const double value = scale[i] * row.values[k] * of_columns[row.columns[k]];
      if (std::abs(value) < least_entry)
        continue;
      const int node = local[row.columns[k]] / n_;
      if (place[node] < starts_.back()) {
        place[node] = static_cast<int>(columns_.size());
        columns_.push_back(node);
        values_.resize(columns_.size() * n_ * n_);
      }
      values_[(std::size_t{1} * place[node] * n_ + local[row.columns[k]] % n_) * n_ + i % n_] =
          static_cast<float>(value);
    }
    if (i % n_ == n_ - 1)
      starts_.push_back(static_cast<int>(columns_.size()));
  }
  values_.resize(values_.size() + 4); // a load takes four numbers
  invert_diagonal();
}

void BlockMatrix::invert_diagonal() {
  for (int node = 0; node < n_owned_; ++node) {
    std::array<Coordinates, 3> d{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}; // a fixed entry keeps its 1
    const auto k =
        std::find(columns_.data() + starts_[node], columns_.data() + starts_[node + 1], node) -
        columns_.data();
    for (int i = 0; i < n_ * n_ && k < starts_[node + 1]; ++i)
      if (i / n_ != i % n_)
        d[i / n_][i % n_] = values_[k * n_ * n_ + i];
    for (int c = 0; c < n_; ++c) {
      const Coordinates column =
          1 / inner(d[0], cross(d[1], d[2])) * cross(d[(c + 1) % 3], d[(c + 2) % 3]);
      inverses_.push_back(Lanes{static_cast<float>(column[0]), static_cast<float>(column[1]),
                                static_cast<float>(column[2]), 0});
    }
  }
}

void BlockMatrix::divide(const NodeVectors &b, float gain, NodeVectors &result) const {
  for (int node = 0; node < n_owned_; ++node)
    for (int i = node * b.width; i < (node + 1) * b.width; ++i) {
      Lanes sum{};
      for (int c = 0; c < n_; ++c)
        sum += inverses_[node * n_ + c] * b.nodes[i][c];
      result.nodes[i] = gain * sum;
    }
}

void BlockMatrix::pack(const Vector &owned, int which, NodeVectors &vectors) const {
  for (int node = 0; node < n_owned_; ++node)
    for (int c = 0; c < n_; ++c)
      vectors.nodes[node * vectors.width + which][c] = static_cast<float>(owned[node * n_ + c]);
}

void BlockMatrix::unpack(const NodeVectors &vectors, int which, Vector &owned) const {
  owned.resize(std::size_t{1} * n_owned_ * n_);
  for (int node = 0; node < n_owned_; ++node)
    for (int c = 0; c < n_; ++c)
      owned[node * n_ + c] = vectors.nodes[node * vectors.width + which][c];
}

void BlockMatrix::fill_ghosts(NodeVectors &x) const {
  Vector owned;
  for (int which = 0; which < x.width && ghosts_; ++which) {
    unpack(x, which, owned);
    const Vector values = ghosts_->gather(owned.data());
    for (int i = 0; i < static_cast<int>(values.size()); ++i)
      x.nodes[(n_owned_ + i / n_) * x.width + which][i % n_] = static_cast<float>(values[i]);
  }
}

template <int n, int width>
void BlockMatrix::relax(const Relaxation &task, std::size_t first, std::size_t last) const {
  const Lanes used{1, n > 1, n > 2, 0};
  for (std::size_t node = first; node < last; ++node) {
    std::array<std::array<Lanes, n>, width> sums{};
    for (std::size_t k = starts_[node], end = starts_[node + 1]; k < end; ++k) {
      const auto *x =
          reinterpret_cast<const float *>(task.x + std::size_t{1} * columns_[k] * width);
      __builtin_prefetch(&values_[k * n * n] + 256);
      for (int c = 0; c < n; ++c) {
        Lanes column;
        std::memcpy(&column, &values_[(k * n + c) * n], sizeof column);
        for (int j = 0; j < width; ++j)
          sums[j][c] += column * x[4 * j + c];
      }
    }
    for (int j = 0; j < width; ++j) {
      const std::size_t i = node * width + j;
      Lanes residual = task.b[i];
      for (const Lanes &sum : sums[j])
        residual -= sum * used;
      if (task.next == nullptr) {
        task.step[i] = residual;
        continue;
      }
      Lanes change{};
      for (int c = 0; c < n; ++c)
        change += inverses_[node * n + c] * residual[c];
      task.step[i] = task.keep * task.step[i] + task.gain * change;
      task.next[i] = task.x[i] + task.step[i];
    }
  }
}

MULTIRATE_VECTORIZE void BlockMatrix::relax(int width, const Relaxation &task, std::size_t first,
                                            std::size_t last) const {
  if (n_ == 3)
    width == 2 ? relax<3, 2>(task, first, last) : relax<3, 1>(task, first, last);
  else if (n_ == 2)
    width == 2 ? relax<2, 2>(task, first, last) : relax<2, 1>(task, first, last);
  else
    width == 2 ? relax<1, 2>(task, first, last) : relax<1, 1>(task, first, last);
}

void BlockMatrix::relax(const NodeVectors &b, NodeVectors &x, float keep, float gain,
                        NodeVectors &step, NodeVectors &next) const {
  run(x, {b.nodes.data(), x.nodes.data(), step.nodes.data(), next.nodes.data(), keep, gain});
}

void BlockMatrix::residual(const NodeVectors &b, NodeVectors &x, NodeVectors &result) const {
  run(x, {b.nodes.data(), x.nodes.data(), result.nodes.data(), nullptr, 0, 0});
}

void BlockMatrix::run(NodeVectors &x, const Relaxation &task) const {
  fill_ghosts(x);
  // Threads get equal shares of the blocks, since corners have far more of them than other nodes.
  const auto node_at = [&](std::size_t block) {
    return block == columns_.size()
               ? n_owned_
               : std::lower_bound(starts_.begin(), starts_.end(), block) - starts_.begin();
  };
  in_stretches(columns_.size(), least_blocks_per_thread, [&](std::size_t first, std::size_t last) {
    relax(x.width, task, first == 0 ? 0 : node_at(first), node_at(last));
  });
}

} // namespace multirate::internal
