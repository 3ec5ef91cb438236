// Discretises a problem in space, once.
#pragma once

#include "discrete/spatial_system.h"

#include <multirate/space/mesh.h>

namespace multirate::internal {

template <int dim>
class FieldSpace;
template <int dim>
struct Patch;
template <int dim>
class SharedQuadrature;
template <int dim>
class PointRecords;
enum class Search;

/// How many more Gauss points than its fields' degree an integral takes per direction.
enum class Accuracy { form = 1, data = 2, error = 3 };

/// Owns the spaces that the functions of its SpatialSystem refer to.
template <int dim>
class Discretization {
public:
  Discretization(Mesh<dim> mesh, Description description);
  /// A part of another problem on the spaces of `base`, which must outlive it. The description has
  /// plain operands, and `steps` are those of the constructor that the part needs.
  Discretization(const Discretization &base, Description description,
                 const std::function<void(const Discretization &, SpatialSystem &)> &steps);
  Discretization(const Discretization &) = delete;
  Discretization &operator=(const Discretization &) = delete;

  const SpatialSystem &system() const { return system_; }
  const FieldSpace<dim> &space(int field) const { return *spaces_.at(field); }
  FieldSpace<dim> &space(int field) { return *spaces_.at(field); }
  const Mesh<dim> &mesh() const { return mesh_; }
  const Geometry<dim> &geometry() const { return mesh_.geometry(); }
  const Description &description() const { return system_.description; }

  /// Of the history. Null if there is none.
  const PointRecords<dim> *records() const { return records_.get(); }

  /// This rank's share of a site, cut to where the operands live.
  std::shared_ptr<const std::vector<Patch<dim>>>
  patches(const Site &site, const std::vector<Operand> &operands, Search search = {}) const;

  /// The rule for an integral with these operands.
  std::shared_ptr<const SharedQuadrature<dim>>
  quadrature(Accuracy accuracy, const std::vector<Operand> &operands, bool collapsed = false) const;

private:
  void add_places();
  void make_spaces();
  void make_records();
  void warn_of_moved_points();

  Mesh<dim> mesh_;
  std::vector<std::shared_ptr<FieldSpace<dim>>> spaces_;
  std::shared_ptr<const PointRecords<dim>> records_;
  bool has_four_points_ = false; ///< In each cell, for all forms.
  mutable std::map<std::pair<int, bool>, std::shared_ptr<const SharedQuadrature<dim>>> quadratures_;
  SpatialSystem system_;
};

// The steps of the constructor. Each fills its part of `system`, and has a file of its own.
template <int dim>
void add_conditions(Discretization<dim> &discrete, SpatialSystem &system);
/// The same on spaces that have their ties already.
template <int dim>
void add_values(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_equalities(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_terms(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_loads(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_goals(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_requirements(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_cell_checks(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_form_checks(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_history_rules(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_doubts(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_conduits(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_snapshots(const Discretization<dim> &discrete, SpatialSystem &system);
template <int dim>
void add_variations(const Discretization<dim> &discrete, SpatialSystem &system);

#define MULTIRATE_INSTANTIATE_STEP(step)                                                           \
  template void step(const Discretization<1> &, SpatialSystem &);                                  \
  template void step(const Discretization<2> &, SpatialSystem &);                                  \
  template void step(const Discretization<3> &, SpatialSystem &)

} // namespace multirate::internal
