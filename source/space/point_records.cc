#include "space/point_records.h"

#include <deal.II/lac/full_matrix.h>

namespace multirate::internal {

template <int dim>
PointRecords<dim>::PointRecords(std::vector<Patch<dim>> cells,
                                std::shared_ptr<const SharedQuadrature<dim>> rule, int size)
    : cells_(std::move(cells)), rule_(std::move(rule)), n_points_((*rule_)[-1].points.size()),
      size_(size), places_(rule_->geometry.triangulation->n_active_cells(), -1) {
  for (std::size_t i = 0; i < cells_.size(); ++i)
    places_[cells_[i].near.cell->active_cell_index()] = static_cast<int>(i);

  const UnitCell<dim> &reference = rule_->geometry.reference;
  const auto &points = (*rule_)[-1];
  const unsigned int n = reference.n_vertices();
  const auto tested = [&](unsigned int corner, std::size_t q) {
    return points.weights[q] * reference.d_linear_shape_function(points.points[q], corner);
  };
  dealii::FullMatrix<double> mass(n);
  for (std::size_t q = 0; q < n_points_; ++q)
    for (unsigned int k = 0; k < n * n; ++k)
      mass(k / n, k % n) +=
          tested(k / n, q) * reference.d_linear_shape_function(points.points[q], k % n);
  mass.gauss_jordan();
  fit_.resize(n * n_points_);
  for (std::size_t q = 0; q < n_points_; ++q)
    for (unsigned int k = 0; k < n * n; ++k)
      fit_[k / n * n_points_ + q] += mass(k / n, k % n) * tested(k % n, q);
}

template <int dim>
long PointRecords<dim>::find(const PatchGeometry<dim> &points, int q) const {
  const long first = start(points.patch().near.cell);
  if (first < 0 || is_own(points))
    return first < 0 ? -1 : first + q * static_cast<long>(size_);
  const dealii::Point<dim> &unit = points.points(Side::near).unit[q];
  const auto &own = (*rule_)[-1].points;
  const auto best = std::min_element(own.begin(), own.end(), [&](const auto &a, const auto &b) {
    return unit.distance_square(a) < unit.distance_square(b);
  });
  return first + (best - own.begin()) * static_cast<long>(size_);
}

template <int dim>
const double *PointRecords<dim>::fitted(const double *records, const PatchGeometry<dim> &points,
                                        int q) const {
  const long first = start(points.patch().near.cell);
  if (first < 0 || is_own(points))
    return nearest(records, points, q);
  const UnitCell<dim> &reference = rule_->geometry.reference;
  thread_local std::vector<double> weights;
  thread_local std::vector<double> result;
  weights.assign(n_points_, 0);
  for (const unsigned int corner : reference.vertex_indices()) {
    const double share =
        reference.d_linear_shape_function(points.points(Side::near).unit[q], corner);
    for (std::size_t p = 0; p < n_points_; ++p)
      weights[p] += share * fit_[corner * n_points_ + p];
  }
  const double *own = records + first;
  result.assign(own, own + size_); // so what all points share keeps its digits
  for (std::size_t p = 1; p < n_points_; ++p)
    for (std::size_t k = 0; k < size_; ++k)
      result[k] += weights[p] * (own[p * size_ + k] - own[k]);
  return result.data();
}

template class PointRecords<1>;
template class PointRecords<2>;
template class PointRecords<3>;

} // namespace multirate::internal
