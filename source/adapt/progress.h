// How far a run has come, through its slabs and its cycles of refinement.
#pragma once

#include "adapt/time_refinement.h"
#include "march/time_loop.h"

namespace multirate::internal {

/// What a run that estimates its error in space adds to its progress.
struct MeshProgress {
  struct Record {
    double cells, unknowns, goal, in_space, in_time;

    template <typename Archive>
    void serialize(Archive &archive, unsigned int /*version*/) {
      archive &cells &unknowns &goal &in_space &in_time;
    }
  };
  std::string tree, best_tree; ///< Empty for the given mesh.
  std::vector<Record> cycles;
  int shown = 0; ///< The cycle that the results describe.

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &tree &best_tree &cycles;
  }
};

/// How far a run has come. One that estimates its error resumes at the start of its cycle.
struct Progress {
  Position position;
  /// Checkpoints have it apart, from version 3 on.
  std::shared_ptr<RunState> run = std::make_shared<RunState>();
  int cycle = 0;
  MeshPoints points; ///< Of that cycle. Empty for the first.
  MeshPoints best_points;
  double best_error = -1; ///< The size of the least estimate.
  int best_cycle = 0;
  MeshProgress meshes; ///< Checkpoints have it apart, from version 2 on.

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &position &cycle &points &best_points &best_error &best_cycle;
  }
};

} // namespace multirate::internal
