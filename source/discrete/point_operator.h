// A residual as an operator on quadrature points: gather, basis, kernel, basis, scatter.
#pragma once

#include "discrete/discretization.h"
#include "space/patch_product.h"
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

    int width() const { return static_cast<int>(columns.size()) * space->n_components(); }
  };
  /// Where the columns of an operand are.
  struct Origin {
    int source;
    std::vector<int> columns{};
  };
  struct Gathered {
    std::vector<Source> sources;
    std::vector<Origin> origins;
    int n_slots = 0;
  };

  Gathered gather(const Instants &instants) const;
  /// Writes the operands at one instant and point, from the jets of each source.
  static void combine(const Instants::Instant &instant, const Gathered &gathered,
                      const std::vector<std::vector<Jet>> &fields, int q, double *slots);
  void integrate(const Instants &instants, const Gathered &gathered, PatchValues<dim> &values,
                 std::vector<double> &share) const;
  void scatter(const std::vector<double> &sums, const std::vector<double *> &results) const;

  const Discretization<dim> &discrete_;
  const Description::Residual &term_;
  SpaceView<dim> test_;
  Patches patches_;
  Expression factor_;
  std::shared_ptr<const SharedQuadrature<dim>> quadrature_;
  std::vector<PatchGeometry<dim>> geometry_; ///< Stored at the second residual.
  int n_residuals_ = 0;
  std::vector<SparseRows> patterns_;
  std::vector<int> left_out_; ///< Rows.
};

} // namespace multirate::internal
