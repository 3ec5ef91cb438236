// One solution with its estimate.
#pragma once

#include "adapt/progress.h"
#include "adapt/space_refinement.h"

namespace multirate::internal {

class Cycle {
public:
  /// Solves and estimates: with `meshes`, in space too.
  Cycle(SlabSequence given, int goal, double tolerance, SolverContext &context, Observer &observer,
        const MeshFamily *meshes);

  const CellErrors &cell_errors() const { return slabs.run()->cell_errors; }
  double goal() const { return result.goals.at(goal_name_); }
  /// Beside an error in space, no parts may cancel.
  double size_in_time() const;
  double size() const { return size_in_time() + size_of(cell_errors()); }
  double error_in_space() const { return doubt_ * size_of(cell_errors()); }
  /// Both errors, relative to the goal.
  double error() const;

  /// At a singularity the goal moves by up to twice what its estimate loses. The estimate that is
  /// left is then too small by as much.
  void learn_from(const MeshProgress::Record &earlier);
  MeshProgress::Record record() const;
  /// A line for the console.
  std::string describe() const;
  /// Shows the solution, as a plain run would have.
  void show(Observer &observer);

  SlabSequence slabs;
  Result result;

private:
  std::string goal_name_;
  Trajectory solution_;
  Vector initial_;
  const MeshFamily *meshes_;
  double doubt_ = 1;
};

} // namespace multirate::internal
