// The basis functions of one clock on a run of steps.
#pragma once

#include <multirate/time/temporal_element.h>

#include <vector>

namespace multirate {

/// A nodal basis of a TemporalElement. Its functions are numbered forwards in time.
class TemporalBasis {
public:
  /// Where a dG basis has its nodes. A cG basis always has them at the Lobatto points.
  enum class Nodes {
    radau,  ///< The right Radau points, which make the mass matrix diagonal.
    lobatto ///< The Lobatto points, as in the matrices that the paper prints.
  };

  /// A basis function's index with a number, such as its value somewhere.
  struct Weight {
    int index;    ///< Of the function.
    double value; ///< The number.
  };

  /// A point of a quadrature rule.
  struct QuadraturePoint {
    double time;   ///< Where it is.
    double weight; ///< Its weight, the step's length included.
  };

  /// `points` are the start and the ends of the steps, rising.
  TemporalBasis(TemporalElement element, std::vector<double> points, Nodes nodes = Nodes::radau);

  /// The element.
  TemporalElement element() const { return element_; }
  /// The start and the ends of the steps.
  const std::vector<double> &points() const { return points_; }
  /// The number of steps.
  int n_steps() const { return static_cast<int>(points_.size()) - 1; }
  /// The number of functions. For cG that includes the one at the start.
  int n_dofs() const { return n_steps() * element_.unknowns_per_step() + element_.continuous; }

  /// The time at which a function is 1 and the others of its step are 0.
  double node(int dof) const;
  /// The step that holds `t`. A step includes its end, but not its start.
  int step_at(double t) const;
  /// The functions of one step with their values at `t`.
  std::vector<Weight> values(int step, double t) const;
  /// The functions of one step with their derivatives at `t`.
  std::vector<Weight> derivatives(int step, double t) const;
  /// The Gauss rule with `n` points on each step.
  std::vector<QuadraturePoint> quadrature(int n) const;

  /// The test functions: dG(r) is tested with itself, cG(r) with dG(r − 1).
  TemporalBasis test_basis() const;

private:
  TemporalElement element_;
  std::vector<double> points_, unit_nodes_;
};

/// The dG basis of the higher degree on the points of both. It contains both bases.
TemporalBasis common_refinement(const TemporalBasis &a, const TemporalBasis &b);

} // namespace multirate
