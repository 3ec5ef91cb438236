// A residual as an operator on quadrature points: gather, basis, kernel, basis, scatter.
#pragma once

#include "discrete/discretization.h"
#include "space/jets.h"
#include "space/patch_values.h"

namespace multirate::internal {

/// The cells are the outer loop and the instants the inner one. So the geometry of a cell and the
/// values of its shape functions serve all instants, and a slow field is evaluated in space once
/// for all steps of a fast one.
template <int dim>
class PointOperator {
public:
  using Patches = std::shared_ptr<const std::vector<Patch<dim>>>;
  using Matrices = std::vector<std::shared_ptr<const SpatialMatrix>>;

  /// The form is multiplied by `factor`.
  PointOperator(const Discretization<dim> &discrete, const Description::Residual &term,
                Patches patches, Expression factor);

  void add_residual(const Instants &instants);
  /// The derivative by each operand.
  Matrices jacobians(double t, const Columns &state);

private:
  /// The columns of one field as one side sees them, all next to each other at each node.
  struct Source {
    SpaceView<dim> space;
    Columns columns{};
    std::vector<double> values{};
    int first = 0; ///< The place of its jets among those of all sources.

    int width() const { return static_cast<int>(columns.size()) * space->n_components(); }
  };
  /// What all patches need for some instants.
  struct Batch {
    const Instants &instants;
    std::vector<Source> sources{};
    int n_jets = 0, n_slots = 0; ///< Of all sources, and of the operands at one instant.
    Mixture to_instants{}, to_results{};
  };

  /// Returns the place of the first jet of each column of each operand.
  std::vector<std::vector<int>> gather(Batch &batch) const;
  void plan_mixtures(Batch &batch, const std::vector<std::vector<int>> &places) const;
  void tabulate(const SpaceView<dim> &space, PatchValues<dim> &values, const PointRows &axes,
                JetTable &shapes) const;
  void apply_form(const Batch &batch, const PatchValues<dim> &values, const PointRows &operands,
                  PointRows &factors) const;
  void integrate(const Batch &batch, PatchValues<dim> &values, std::vector<double> &share) const;
  void scatter(const std::vector<double> &sums, const std::vector<double *> &results) const;

  const Discretization<dim> &discrete_;
  const Description::Residual &term_;
  SpaceView<dim> test_;
  Patches patches_;
  Expression factor_;
  std::shared_ptr<const SharedQuadrature<dim>> quadrature_;
  std::map<const FieldSpace<dim> *, JetTable> unit_shapes_;
  std::vector<PatchGeometry<dim>> geometry_; ///< Stored at the second residual.
  int n_residuals_ = 0;
  std::vector<SparseRows> patterns_;
  std::vector<int> left_out_; ///< Rows.
};

} // namespace multirate::internal
