#include "space/patch_values.h"

namespace multirate::internal {

template <int dim>
void PatchValues<dim>::update(Shapes &shapes) {
  const FieldSpace<dim> &space = *shapes.space;
  const int side_index = this->patch().side_of(space.habitat());
  const auto &side = this->side(side_index);
  std::vector<double> own_table;
  const bool standard_points = side_index == 0 && !this->patch().unit;
  std::vector<double> &table = standard_points ? shapes.tables[this->patch().face + 1] : own_table;
  if (table.empty())
    table = space.tabulate(side.unit);

  const std::size_t n = space.n_shapes();
  shapes.jets.resize(table.size());
  for (int q = 0; q < this->size(); ++q) {
    const double *unit = &table[n * q * (dim + 1)];
    double *real = &shapes.jets[n * q * (dim + 1)];
    std::copy_n(unit, n, real);
    for (int d = 0; d < dim; ++d)
      for (std::size_t i = 0; i < n; ++i) {
        double sum = 0;
        for (int e = 0; e < dim; ++e)
          sum += unit[(e + 1) * n + i] * side.inverse_jacobian[q][e][d];
        real[(d + 1) * n + i] = sum;
      }
  }
  shapes.current = true;
}

template <int dim>
const double *PatchValues<dim>::jets(const FieldSpace<dim> &space, int q) {
  auto shapes = std::find_if(shapes_.begin(), shapes_.end(),
                             [&](const Shapes &each) { return each.space == &space; });
  if (shapes == shapes_.end())
    shapes = shapes_.insert(shapes, {&space});
  if (!shapes->current)
    update(*shapes);
  return &shapes->jets[std::size_t{dim + 1} * q * space.n_shapes()];
}

template <int dim>
void PatchValues<dim>::evaluate(const FieldSpace<dim> &space, const double *local, int q,
                                double *slots) {
  const int n = space.n_shapes();
  const int n_components = space.n_components();
  const int *node = nodes(space);
  const double *shapes = jets(space, q);
  for (int c = 0; c < n_components; ++c) {
    std::array<double, dim + 1> jet{};
    for (int i = 0; i < n; ++i)
      for (int k = 0; k <= dim; ++k)
        jet[k] += shapes[k * n + i] * local[node[i] * n_components + c];
    slots = std::copy(jet.begin(), jet.end(), slots);
  }
}

template class PatchValues<1>;
template class PatchValues<2>;
template class PatchValues<3>;

} // namespace multirate::internal
