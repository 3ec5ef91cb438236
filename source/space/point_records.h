// Numbers that are stored at the quadrature points of some cells.
#pragma once

#include "space/patch_values.h"

namespace multirate::internal {

/// Where the *record* of each point is in an array: cell after cell of this rank, and point after
/// point. It holds no such array itself.
template <int dim>
class PointRecords {
public:
  PointRecords(std::vector<Patch<dim>> cells, std::shared_ptr<const SharedQuadrature<dim>> rule,
               int size);

  const std::vector<Patch<dim>> &cells() const { return cells_; }
  const std::shared_ptr<const SharedQuadrature<dim>> &rule() const { return rule_; }
  std::size_t n_records() const { return cells_.size() * n_points_; }
  /// Of all records of a cell.
  std::size_t cell_size() const { return n_points_ * size_; }

  /// Where a cell's records start, or -1 if it has none.
  long start(const Cell<dim> &cell) const {
    const long place = places_[cell->active_cell_index()];
    return place < 0 ? -1 : place * static_cast<long>(cell_size());
  }

  /// Where the record starts that is nearest to point q of a patch, or -1.
  long find(const PatchGeometry<dim> &points, int q) const;
  /// That record, or null.
  const double *nearest(const double *records, const PatchGeometry<dim> &points, int q) const {
    const long first = find(points, q);
    return first < 0 ? nullptr : records + first;
  }
  /// The record of that very point, or else the value there of the function of degree 1 that fits
  /// the cell's records best. Valid until this thread's next call.
  const double *fitted(const double *records, const PatchGeometry<dim> &points, int q) const;

private:
  bool is_own(const PatchGeometry<dim> &points) const {
    return &points.rules() == rule_.get() && points.patch().kind == Patch<dim>::Kind::cell;
  }

  std::vector<Patch<dim>> cells_;
  std::shared_ptr<const SharedQuadrature<dim>> rule_;
  std::size_t n_points_, size_;
  std::vector<int> places_; ///< Of each active cell among `cells_`, or -1.
  std::vector<double> fit_; ///< For each corner, the weight of each point.
};

} // namespace multirate::internal
