// Shape functions and fields at the quadrature points of a patch.
#pragma once

#include "space/field_space.h"
#include "space/patch.h"

#include <list>

namespace multirate::internal {

/// A *jet* is a function's value followed by its derivatives: dim + 1 numbers. A field has one jet
/// per component, and the place of a number among these is its *slot*.
template <int dim>
class PatchValues : public PatchGeometry<dim> {
public:
  using PatchGeometry<dim>::PatchGeometry;

  void reinit(const Patch<dim> &patch) {
    PatchGeometry<dim>::reinit(patch);
    for (Shapes &each : shapes_)
      each.current = false;
  }

  /// The local nodes of a field on this patch.
  const int *nodes(const FieldSpace<dim> &space) const {
    return space.nodes(this->patch().side(this->patch().side_of(space.habitat())));
  }

  /// The jets of the scalar shape functions at point q: dim + 1 rows of `n_shapes()` numbers.
  const double *jets(const FieldSpace<dim> &space, int q);

  /// Writes the jets of the field with the local vector `local` at point q.
  void evaluate(const FieldSpace<dim> &space, const double *local, int q, double *slots);

  /// The transpose of evaluate(), times the weight of point q: calls `add(local dof, share)`.
  template <typename Add>
  void test(const FieldSpace<dim> &space, const double *slots, int q, const Add &add) {
    const int n = space.n_shapes();
    const int n_components = space.n_components();
    const int *node = nodes(space);
    const double *shapes = jets(space, q);
    for (int c = 0; c < n_components; ++c, slots += dim + 1)
      for (int i = 0; i < n; ++i) {
        double sum = 0;
        for (int k = 0; k <= dim; ++k)
          sum += shapes[k * n + i] * slots[k];
        add(node[i] * n_components + c, this->weight(q) * sum);
      }
  }

private:
  struct Shapes {
    const FieldSpace<dim> *space;
    bool current = false;
    std::vector<double> jets{};
    std::array<std::vector<double>, 7> tables{}; ///< For the reference cell and its faces.
  };
  void update(Shapes &shapes);

  std::list<Shapes> shapes_;
};

} // namespace multirate::internal
