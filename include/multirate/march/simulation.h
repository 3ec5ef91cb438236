// Solves a Problem on a TemporalMesh.
#pragma once

#include <multirate/base/deal_ii_classes.h>
#include <multirate/march/result.h>
#include <multirate/problem/problem.h>
#include <multirate/slab/slab_matrix.h>
#include <multirate/slab/slab_solution.h>

namespace multirate {

/// A problem, discretised in space and in time. Under MPI all ranks must make the same calls.
template <int dim>
class Simulation {
public:
  /// Is called for each slab in turn.
  using Observer = std::function<void(const SlabSolution<dim> &)>;

  /// Assembles the spatial matrices. Throws an InputError if the problem is ill-posed.
  Simulation(const Problem<dim> &problem, TemporalMesh time, Settings settings = {});

  /// Solves all slabs. Throws a SolverError that names the slab if one cannot be solved. With
  /// refinement, the observer sees only the cycle that the result describes.
  Result run(const Observer &observer = {}) const;

  /// The nodes of a field: scalar Lagrange elements on the whole triangulation.
  const dealii::DoFHandler<dim, dim> &dof_handler(const Field &field) const;

  /// The matrix of a slab's linear terms. It leaves out those of Problem::add_residual(), and so
  /// is not the Jacobian of a problem that has any: SlabSolution::equations() gives that.
  SlabMatrix slab_matrix(int slab) const;

private:
  template <int>
  friend class Stepper;

  std::shared_ptr<const internal::Discretization<dim>> discrete_;
  TemporalMesh time_;
  Settings settings_;
};

} // namespace multirate
