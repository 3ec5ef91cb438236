#include "space/patch_values.h"

namespace multirate::internal {

template <int dim>
const std::vector<double> &SharedQuadrature<dim>::table(const FieldSpace<dim> &space, int face,
                                                        bool derivatives) const {
  const std::lock_guard lock(mutex_);
  std::vector<double> &table = tables_[{&space, face, derivatives}];
  if (table.empty())
    table = derivatives ? space.tabulate_derivatives((*this)[face].points)
                        : space.tabulate((*this)[face].points);
  return table;
}

template <int dim>
void PatchValues<dim>::update(Shapes &shapes) {
  const FieldSpace<dim> &space = *shapes.space.space;
  const Patch<dim> &patch = this->patch();
  const Side which = shapes.space.side(patch);
  const auto &side = this->points(which);
  const bool standard_points =
      which == patch.finer && patch.kind != Patch<dim>::Kind::point && patch.piece == nullptr;
  const bool derivatives = shapes.space.part >= 0 && space.kind() != SpaceKind::raviart_thomas;
  std::vector<double> own_table;
  if (!standard_points)
    own_table = derivatives ? space.tabulate_derivatives(side.unit) : space.tabulate(side.unit);
  const std::vector<double> &table =
      standard_points ? quadrature_->table(space, patch[which].face, derivatives) : own_table;
  shapes.current = true;
  if (shapes.space.part >= 0)
    return map_part(shapes, which, table);

  const std::size_t n = space.n_shapes();
  shapes.values.resize(table.size());
  for (int q = 0; q < this->size(); ++q) {
    const double *unit = &table[n * q * (dim + 1)];
    double *real = &shapes.values[n * q * (dim + 1)];
    std::copy_n(unit, n, real);
    for (int d = 0; d < dim; ++d)
      for (std::size_t i = 0; i < n; ++i) {
        double sum = 0;
        for (int e = 0; e < dim; ++e)
          sum += unit[(e + 1) * n + i] * side.inverse_jacobian[q][e][d];
        real[(d + 1) * n + i] = sum;
      }
  }
}

/// A gradient and a Raviart-Thomas field are both M v̂ for a vector v̂ on the reference cell, with
/// M = J⁻ᵀ or M = J / det J. So their derivatives need those of M, and so of J.
template <int dim>
void PatchValues<dim>::map_part(Shapes &shapes, Side side, const std::vector<double> &table) const {
  using dealii::Tensor;
  const FieldSpace<dim> &space = *shapes.space.space;
  const bool is_flux = space.kind() == SpaceKind::raviart_thomas;
  const Cell<dim> &cell = this->patch()[side].cell;
  const CellShape<dim> shape = space.geometry().shape(cell);
  const std::size_t n = space.n_shapes();
  shapes.values.resize(table.size() / dim);
  for (int q = 0; q < this->size(); ++q) {
    const dealii::Point<dim> &unit = this->points(side).unit[q];
    const Tensor<2, dim> &inverse = this->points(side).inverse_jacobian[q];
    const Tensor<2, dim> map =
        is_flux ? invert(inverse) * determinant(inverse) : transpose(inverse);
    std::array<Tensor<1, dim>, dim> slopes; // of that row of M
    for (int e = 0; e < dim; ++e) { // J is at most quadratic along an axis, so this is exact
      const Tensor<1, dim> half = 0.5 * dealii::Point<dim>::unit_vector(e);
      const Tensor<2, dim> change =
          shape.map(unit + half).jacobian - shape.map(unit - half).jacobian;
      slopes[e] = (is_flux ? change * determinant(inverse) - map * trace(inverse * change)
                           : -transpose(inverse * change * inverse))[shapes.space.part];
    }
    const Tensor<1, dim> row = map[shapes.space.part];
    for (std::size_t i = 0; i < n; ++i) {
      double value = 0;
      Tensor<1, dim> gradient; // in the reference cell
      for (int c = 0; c < dim; ++c) {
        const double *slots = &table[(std::size_t{1} * q * dim + c) * (dim + 1) * n + i];
        value += row[c] * slots[0];
        for (int e = 0; e < dim; ++e)
          gradient[e] += row[c] * slots[(e + 1) * n] + slopes[e][c] * slots[0];
      }
      const double factor = is_flux ? space.factors(cell)[i] : 1;
      double *real = &shapes.values[n * q * (dim + 1) + i];
      real[0] = factor * value;
      gradient = gradient * inverse;
      for (int d = 0; d < dim; ++d)
        real[(d + 1) * n] = factor * gradient[d];
    }
  }
}

template <int dim>
const double *PatchValues<dim>::shapes_at(const SpaceView<dim> &space, int q) {
  auto shapes = std::find_if(shapes_.begin(), shapes_.end(),
                             [&](const Shapes &each) { return each.space == space; });
  if (shapes == shapes_.end())
    shapes = shapes_.insert(shapes, {space});
  if (!shapes->current)
    update(*shapes);
  return &shapes->values[std::size_t{dim + 1} * q * space->n_shapes()];
}

template <int dim>
void PatchValues<dim>::evaluate(const SpaceView<dim> &space, const double *local, int q,
                                Slots slots) {
  assert(slots.size >= space.n_slots());
  const int n = space->n_shapes();
  const int n_components = space->n_components();
  const int *node = space.nodes(this->patch());
  const double *shapes = shapes_at(space, q);
  for (int c = 0; c < n_components; ++c) {
    std::array<double, dim + 1> sums{};
    for (int i = 0; i < n; ++i)
      for (int k = 0; k <= dim; ++k)
        sums[k] += shapes[k * n + i] * local[node[i] * n_components + c];
    std::copy(sums.begin(), sums.end(), &slots[value_slot(dim, c)]);
  }
}

template class SharedQuadrature<1>;
template class SharedQuadrature<2>;
template class SharedQuadrature<3>;
template class PatchValues<1>;
template class PatchValues<2>;
template class PatchValues<3>;

} // namespace multirate::internal
