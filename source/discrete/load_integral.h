// The integral of one expression times a load's form, over some patches.
#pragma once

#include "discrete/operand_values.h"

namespace multirate::internal {

/// Where the expression is plain it takes the Gauss rule, and elsewhere project().
template <int dim>
class LoadIntegral {
public:
  LoadIntegral(const Discretization<dim> &discrete, const Description::Load &load,
               std::vector<Patch<dim>> patches);

  /// As a SpatialSystem::MovingLoad. A null expression stands for Coefficient::function_share().
  void add(const Expression *expression, const std::vector<Span> &spans, int n_points,
           double *columns, Warnings &warnings);

  /// Where the last add() met its largest value, on any rank.
  Coordinates peak() const;
  /// The centres of a few patches, from all ranks.
  std::vector<Coordinates> samples() const;

private:
  Cube cube_of(const Patch<dim> &patch, const Span &span, int n_points) const;
  double scale_of(const Node &formula, const std::vector<Span> &spans) const;
  double value(const Event &at, const Span &span);
  void add_patch(std::size_t index, const std::vector<Span> &spans, int n_points);
  void sample(const Span &span, std::size_t first, int n_points, std::vector<double> &factors);
  void add_tested(PatchValues<dim> &values, const std::vector<double> &factors);

  const Discretization<dim> &discrete_;
  const Description::Load &load_;
  SpaceView<dim> space_;
  std::vector<Patch<dim>> patches_;
  std::vector<Box> boxes_; ///< Around each patch.
  std::shared_ptr<const SharedQuadrature<dim>> cube_rules_;
  PatchValues<dim> plain_, projected_;

  // Of the present call.
  const Expression *expression_ = nullptr;
  Place place_;
  double scale_ = 0, largest_ = 0;
  Coordinates peak_{};
  bool accurate_ = true;
  std::size_t n_columns_ = 0;
  std::vector<double> sums_; ///< A local vector for each column, with the column running fastest.
};

} // namespace multirate::internal
