#include "algebra/sparse_matrix.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace multirate::internal {
namespace {

using Entries = std::vector<std::pair<int, double>>;

/// Replaces global column indices by their places in the list that it returns.
std::vector<int> renumber_columns(SparseRows &rows, const Partition &columns) {
  std::vector<int> place(columns.n_owned(), -1);
  std::vector<int> used;
  for (const int column : rows.columns)
    if (!columns.owns(column) || std::exchange(place[column - columns.first()], 0) < 0)
      used.push_back(column);
  std::sort(used.begin(), used.end());
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (int k = 0; k < static_cast<int>(used.size()); ++k)
    if (columns.owns(used[k]))
      place[used[k] - columns.first()] = k;
  for (int &column : rows.columns)
    column =
        columns.owns(column)
            ? place[column - columns.first()]
            : static_cast<int>(std::lower_bound(used.begin(), used.end(), column) - used.begin());
  return used;
}

} // namespace

void SparseRows::append(Entries &entries) {
  const auto by_column = [](const auto &a, const auto &b) { return a.first < b.first; };
  if (!std::is_sorted(entries.begin(), entries.end(), by_column))
    std::stable_sort(entries.begin(), entries.end(), by_column);
  for (std::size_t k = 0; k < entries.size(); ++k)
    if (k > 0 && entries[k].first == entries[k - 1].first) {
      values.back() += entries[k].second;
    } else {
      columns.push_back(entries[k].first);
      values.push_back(entries[k].second);
    }
  end_row();
}

void SparseRows::drop_zeros() {
  int kept = 0;
  int k = 0;
  for (int row = 0; row < n_rows(); ++row) {
    for (; k < starts[row + 1]; ++k)
      if (values[k] != 0) {
        columns[kept] = columns[k];
        values[kept++] = values[k];
      }
    starts[row + 1] = kept;
  }
  columns.resize(kept);
  values.resize(kept);
  constexpr double worth_a_copy = 0.8; // the share of the entries that is left
  if (kept < worth_a_copy * k) {
    columns.shrink_to_fit();
    values.shrink_to_fit();
  }
}

SparseMatrix::SparseMatrix(SparseRows owned, const Partition &rows, const Partition &columns)
    : rows_(rows), columns_(columns), data_(std::move(owned)),
      used_(renumber_columns(data_, columns)), ghosts_(columns, used_),
      n_entries_(rows.ranks.sum(n_own_entries())) {
  assert(n_rows() == rows.n_owned());
}

SparseMatrix SparseMatrix::sum_of(SparseRows held, const std::vector<int> &global_rows,
                                  const Partition &rows, const Partition &columns) {
  assert(held.n_rows() == static_cast<int>(global_rows.size()));
  if (rows.ranks.size() == 1 && held.n_rows() == rows.n_owned() &&
      std::is_sorted(global_rows.begin(), global_rows.end()))
    return {std::move(held), rows, columns};

  std::vector<int> source(rows.n_owned(), -1);
  std::vector<std::vector<double>> triples(rows.ranks.size());
  for (int i = 0; i < held.n_rows(); ++i)
    if (rows.owns(global_rows[i])) {
      source[global_rows[i] - rows.first()] = i;
    } else {
      std::vector<double> &list = triples[rows.owner(global_rows[i])];
      for (int k = held.starts[i]; k < held.starts[i + 1]; ++k)
        list.insert(list.end(), {1.0 * global_rows[i], 1.0 * held.columns[k], held.values[k]});
    }
  std::map<int, Entries> received;
  std::size_t most = held.columns.size();
  for (const std::vector<double> &list : rows.ranks.exchange(triples))
    for (std::size_t k = 0; k < list.size(); k += 3, ++most)
      received[static_cast<int>(list[k]) - rows.first()].emplace_back(list[k + 1], list[k + 2]);

  SparseRows owned;
  owned.columns.reserve(most);
  owned.values.reserve(most);
  Entries entries;
  for (int row = 0; row < rows.n_owned(); ++row) {
    entries.clear();
    for (int i = source[row], k = i < 0 ? 0 : held.starts[i]; i >= 0 && k < held.starts[i + 1]; ++k)
      entries.emplace_back(held.columns[k], held.values[k]);
    if (const auto more = received.find(row); more != received.end())
      entries.insert(entries.end(), more->second.begin(), more->second.end());
    owned.append(entries);
  }
  return {std::move(owned), rows, columns};
}

std::vector<double> SparseMatrix::times(const double *x) const {
  const std::vector<double> used = at_columns(x);
  std::vector<double> result(n_rows());
  for (int i = 0; i < n_rows(); ++i)
    for (int k = data_.starts[i]; k < data_.starts[i + 1]; ++k)
      result[i] += data_.values[k] * used[data_.columns[k]];
  return result;
}

std::vector<double> SparseMatrix::transposed_times(const double *x) const {
  std::vector<double> sums(used_.size());
  for (int i = 0; i < n_rows(); ++i)
    for (int k = data_.starts[i]; k < data_.starts[i + 1]; ++k)
      sums[data_.columns[k]] += data_.values[k] * x[i];
  std::vector<double> result(columns_.n_owned());
  ghosts_.scatter(sums, result.data());
  return result;
}

SparseMatrix SparseMatrix::transposed() const {
  const int n = n_own_entries();
  SparseRows held{std::vector<int>(used_.size() + 1), std::vector<int>(n), std::vector<double>(n)};
  for (const int column : data_.columns)
    ++held.starts[column + 1];
  std::partial_sum(held.starts.begin(), held.starts.end(), held.starts.begin());
  std::vector<int> next = held.starts;
  for (int i = 0; i < n_rows(); ++i)
    for (int k = data_.starts[i]; k < data_.starts[i + 1]; ++k) {
      const int position = next[data_.columns[k]]++;
      held.columns[position] = rows_.first() + i;
      held.values[position] = data_.values[k];
    }
  return sum_of(std::move(held), used_, columns_, rows_);
}

std::vector<double> SparseMatrix::row_maxima() const {
  std::vector<double> result(n_rows());
  for (int i = 0; i < n_rows(); ++i)
    for (int k = data_.starts[i]; k < data_.starts[i + 1]; ++k)
      result[i] = std::max(result[i], std::abs(data_.values[k]));
  return result;
}

std::vector<double> SparseMatrix::column_maxima() const {
  std::vector<double> maxima(used_.size());
  for (int k = 0; k < n_own_entries(); ++k)
    maxima[data_.columns[k]] = std::max(maxima[data_.columns[k]], std::abs(data_.values[k]));
  std::vector<double> result(columns_.n_owned());
  ghosts_.scatter(maxima, result.data(), GhostExchange::Combine::max);
  return result;
}

void SparseMatrix::scale(const std::vector<double> &of_rows,
                         const std::vector<double> &of_columns) {
  const std::vector<double> used = at_columns(of_columns.data());
  for (int i = 0; i < n_rows(); ++i)
    for (int k = data_.starts[i]; k < data_.starts[i + 1]; ++k)
      data_.values[k] = data_.values[k] * of_rows[i] * used[data_.columns[k]];
}

std::vector<double> SparseMatrix::diagonal() const {
  std::vector<double> result(n_rows());
  for (int i = 0; i < n_rows(); ++i)
    for (int k = data_.starts[i]; k < data_.starts[i + 1]; ++k)
      if (used_[data_.columns[k]] == rows_.first() + i)
        result[i] = data_.values[k];
  return result;
}

bool SparseMatrix::has_zero_on_diagonal() const {
  const std::vector<double> entries = diagonal();
  return rows_.ranks.any(std::count(entries.begin(), entries.end(), 0.0) > 0);
}

} // namespace multirate::internal
