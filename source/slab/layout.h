// How the unknowns of a slab are arranged in one vector.
#pragma once

#include "algebra/vector.h"
#include "discrete/spatial_system.h"

namespace multirate::internal {

/// Added to a size that may be zero, it keeps a quotient clear of the end of the number range.
constexpr double tiny_size = 1e-150;

/// Field after field, and inside a field one *column*, an owned vector, per unknown in time.
/// A *state* is a vector with one column per field, and then the records of the history.
class Layout {
public:
  /// For a state.
  explicit Layout(const SpatialSystem &system)
      : Layout(system, std::vector<int>(system.n_fields(), 1)) {
    history_size_ = system.n_records * system.description.record_size();
  }

  Layout(const SpatialSystem &system, std::vector<int> n_columns)
      : system_(&system), n_columns_(std::move(n_columns)) {
    for (int field = 0; field < system.n_fields(); ++field)
      starts_.push_back(starts_.back() + std::size_t{1} * n_columns_[field] * length(field));
  }

  const SpatialSystem &system() const { return *system_; }
  int n_fields() const { return system_->n_fields(); }
  int n_columns(int field) const { return n_columns_[field]; }
  /// Of each column.
  int length(int field) const { return system_->fields[field].size(); }
  std::size_t size() const { return starts_.back() + history_size_; }
  std::size_t history_start() const { return starts_.back(); }
  /// On all ranks.
  long n_global() const {
    long n = 0;
    for (int field = 0; field < n_fields(); ++field)
      n += n_columns_[field] * system_->fields[field].layout->n_global();
    return n;
  }
  std::size_t start(int field, int column = 0) const {
    assert(field >= 0 && field <= n_fields() && (column == 0 || column <= n_columns(field)));
    return column == 0 ? starts_[field] : starts_[field] + std::size_t{1} * column * length(field);
  }

  /// The first column of each field.
  Columns columns(const Vector &x) const {
    Columns result(n_fields());
    for (int field = 0; field < n_fields(); ++field)
      result[field] = x.data() + start(field);
    result.history = history_size_ > 0 && x.size() == size() ? x.data() + history_start() : nullptr;
    return result;
  }

  /// Sets the prescribed and the tied entries to zero.
  void clear_fixed(Vector &x) const {
    assert(x.size() == size());
    for (int field = 0; field < n_fields(); ++field)
      for (int column = 0; column < n_columns(field); ++column)
        for (const int dof : system_->fields[field].fixed)
          x[start(field, column) + dof] = 0;
  }

private:
  const SpatialSystem *system_;
  std::vector<int> n_columns_;
  std::vector<std::size_t> starts_{0};
  std::size_t history_size_ = 0;
};

/// The vector of each field in a state.
inline std::vector<Vector> fields_of(const Layout &states, const Vector &state) {
  std::vector<Vector> fields;
  fields.reserve(states.n_fields());
  for (int field = 0; field < states.n_fields(); ++field)
    fields.emplace_back(state.data() + states.start(field), state.data() + states.start(field + 1));
  return fields;
}

} // namespace multirate::internal
