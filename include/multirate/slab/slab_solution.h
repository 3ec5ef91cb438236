// The solution on one slab, at any point and any time.
#pragma once

#include <multirate/problem/field.h>

#include <deal.II/base/point.h>

#include <multirate/slab/slab_matrix.h>
#include <vector>

namespace dealii::LinearAlgebra::distributed {
template <typename Number, typename MemorySpace>
class Vector;
} // namespace dealii::LinearAlgebra::distributed

namespace dealii::MemorySpace {
struct Host;
} // namespace dealii::MemorySpace

namespace multirate {

namespace internal {
struct SlabValues;
template <int dim>
class Discretization;
} // namespace internal

/// A view that an observer of Simulation::run() receives. It is valid during that call only.
///
/// At the end of a step a field has its value just before that time, and at the slab's start the
/// value that the slab began from. Under MPI all ranks must make the same calls.
template <int dim>
class SlabSolution {
public:
  /// deal.II's vector for serial and parallel use, from `deal.II/lac/la_parallel_vector.h`.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double, dealii::MemorySpace::Host>;

  /// The slab's number, from 0.
  int index() const;
  /// The time at which the slab starts.
  double start() const;
  /// The time at which the slab ends.
  double end() const;
  /// The slab's start and the ends of the steps that a field takes in it.
  const std::vector<double> &steps(const Field &field) const;

  /// The value at a point. Throws an InputError if the field does not live there.
  double value(const ScalarField &field, const dealii::Point<dim> &point, double t) const;
  /// The value at a point. Throws an InputError if the field does not live there.
  dealii::Tensor<1, dim> value(const VectorField &field, const dealii::Point<dim> &point,
                               double t) const;
  /// One component at a point, such as `u[0]`. Throws an InputError if it does not live there.
  double value(const Component &component, const dealii::Point<dim> &point, double t) const;

  /// A scalar field or one component, with ghost entries, for Simulation::dof_handler(). It is zero
  /// at the nodes that the field's region does not touch.
  Vector vector(const Component &component, double t) const;

  /// The equations of the slab as Newton's method sees them at this solution: J x = b.
  struct Equations {
    SlabMatrix jacobian; ///< J, of all terms. It lasts as long as the Simulation.
    std::vector<double>
        unknowns; ///< This rank's part of x, in the order of SlabMatrix::assemble().
    std::vector<double> right_hand_side; ///< The same of b.
  };
  /// Assembles them. For a linear problem, J is the slab's matrix and b holds its data.
  Equations equations() const;

  /// @cond INTERNAL
  SlabSolution(const internal::Discretization<dim> &discrete, const internal::SlabValues &values)
      : discrete_(&discrete), values_(&values) {}
  /// @endcond

private:
  std::vector<double> owned(int field, double t) const;
  double sample(int field, int component, const dealii::Point<dim> &point,
                const std::vector<double> &x) const;

  const internal::Discretization<dim> *discrete_;
  const internal::SlabValues *values_;
};

} // namespace multirate
