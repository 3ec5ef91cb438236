// Shape functions and fields at the quadrature points of a patch.
#pragma once

#include "mesh/patch_geometry.h"
#include "space/field_space.h"

#include <multirate/space/slots.h>

#include <list>
#include <mutex>

namespace multirate::internal {

/// Rules, with the shape functions of each space at their points. Terms and threads share one.
template <int dim>
class SharedQuadrature : public Rules<dim> {
public:
  using Rules<dim>::Rules;

  /// FieldSpace::tabulate() or tabulate_derivatives(), on a face or for -1 in the cell.
  const std::vector<double> &table(const FieldSpace<dim> &space, int face, bool derivatives) const;

private:
  mutable std::mutex mutex_;
  mutable std::map<std::tuple<const FieldSpace<dim> *, int, bool>, std::vector<double>> tables_;
};

/// A space as a form sees it on a patch.
template <int dim>
struct SpaceView {
  SpaceView(const FieldSpace<dim> &of, bool from_far_side = false, int which = -1)
      : space(&of), far(from_far_side), part(which) {}

  bool operator==(const SpaceView &other) const {
    return space == other.space && far == other.far && part == other.part;
  }

  const FieldSpace<dim> *operator->() const { return space; }
  Side side(const Patch<dim> &patch) const {
    return far ? Side::far : patch.side_of(space->domain());
  }
  /// The local nodes.
  const int *nodes(const Patch<dim> &patch) const { return space->nodes(patch[side(patch)].cell); }
  int n_slots() const { return space->n_components() * slots_per_component(dim); }

  const FieldSpace<dim> *space;
  bool far;
  int part; ///< See Operand.
};

template <int dim>
class PatchValues : public PatchGeometry<dim> {
public:
  explicit PatchValues(const std::shared_ptr<const SharedQuadrature<dim>> &quadrature)
      : PatchGeometry<dim>(quadrature), quadrature_(quadrature.get()) {}

  void reinit(const Patch<dim> &patch) {
    PatchGeometry<dim>::reinit(patch);
    forget_shapes();
  }
  /// The same for a patch whose geometry is known.
  void reinit(const PatchGeometry<dim> &known) {
    PatchGeometry<dim>::operator=(known);
    forget_shapes();
  }

  /// The scalar shape functions at point q: a row of `n_shapes()` numbers for each slot.
  const double *shapes_at(const SpaceView<dim> &space, int q);

  /// Writes the slots of the field with the local vector `local` at point q.
  void evaluate(const SpaceView<dim> &space, const double *local, int q, Slots slots);

  /// The transpose of evaluate(), times the weight of point q: calls `add(local dof, share)`.
  template <typename Add>
  void test(const SpaceView<dim> &space, ConstSlots slots, int q, const Add &add) {
    const int n = space->n_shapes();
    const int n_components = space->n_components();
    const int *node = space.nodes(this->patch());
    const double *shapes = shapes_at(space, q);
    for (int c = 0; c < n_components; ++c)
      for (int i = 0; i < n; ++i) {
        double sum = 0;
        for (int k = 0; k <= dim; ++k)
          sum += shapes[k * n + i] * slots[value_slot(dim, c) + k];
        add(node[i] * n_components + c, this->weight(q) * sum);
      }
  }

private:
  struct Shapes {
    SpaceView<dim> space;
    bool current = false;
    std::vector<double> values{};
  };
  void update(Shapes &shapes);
  void map_part(Shapes &shapes, Side side, const std::vector<double> &table) const;
  void forget_shapes() {
    for (Shapes &each : shapes_)
      each.current = false;
  }

  const SharedQuadrature<dim> *quadrature_;
  std::list<Shapes> shapes_;
};

/// Room for the slots of any one field.
template <int dim>
using FieldSlots = std::array<double, std::size_t{dim} * slots_per_component(dim)>;

} // namespace multirate::internal
