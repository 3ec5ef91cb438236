// Solves a problem that changes in stages.
#pragma once

#include <multirate/march/simulation.h>

namespace multirate {

/// A problem whose cells, materials and conditions change at given times. Under MPI all ranks must
/// make the same calls.
template <int dim>
class StagedSimulation {
public:
  /// Gives the problem as it is from a time on, on the mesh as it is then. The first call, for the
  /// state at the start, has the time −∞. Each must declare the same fields and goals.
  using Define = std::function<Problem<dim>(const Mesh<dim> &, double time)>;

  /// The starts and ends of the stages become ends of slabs. Throws an InputError if the problem is
  /// ill-posed at any stage.
  StagedSimulation(const Mesh<dim> &mesh, std::vector<BuildStage> stages, Define define,
                   TemporalMesh time, Settings settings = {});

  /// As Simulation::run().
  Result run(const typename Simulation<dim>::Observer &observer = {}) const;

private:
  std::shared_ptr<const internal::Discretization<dim>> discretize(double t) const;

  Mesh<dim> mesh_;
  std::vector<BuildStage> stages_;
  Define define_;
  TemporalMesh time_;
  Settings settings_;
};

} // namespace multirate
