// Cuts a temporal mesh into slabs, and builds each distinct shape once.
#pragma once

#include "base/cache.h"
#include "slab/slab.h"

#include <multirate/time/temporal_mesh.h>

namespace multirate::internal {

class SlabSequence {
public:
  SlabSequence(const SpatialSystem &system, TemporalMesh mesh,
               std::shared_ptr<RunState> run = std::make_shared<RunState>());
  /// The same slabs of the same run, with one degree more on every clock.
  SlabSequence enriched() const;

  const SpatialSystem &system() const { return *system_; }
  const std::shared_ptr<RunState> &run() const { return run_; }
  /// The clocks as they were given.
  const TemporalMesh &given() const { return given_; }
  /// Those of the slabs, which are finer for a field that balances between its steps.
  const TemporalMesh &mesh() const { return mesh_; }
  int size() const { return mesh_.n_slabs(); }
  /// About how many slabs differ from the one before.
  int n_shapes() const;
  const Clock &clock(int subproblem) const { return mesh_.clock(name(subproblem)); }
  /// In space times time on the given clock, prescribed values included.
  double n_unknowns(int subproblem) const;

  Slab operator[](int index);
  /// A slab with these steps of each subproblem, which starts in the slab `index`.
  Slab with_steps(int index, const std::vector<std::vector<double>> &steps);
  /// The part of the slab `index` between two times.
  Slab piece(int index, double from, double to);
  /// For a system whose terms were replaced.
  void forget_shapes() { shapes_ = Shapes(n_kept_shapes); }
  /// The steady problem under the data at the start time.
  Slab equilibrium() const { return equilibrium(mesh_.point(0)); }
  /// The same at any time.
  Slab equilibrium(double t) const { return frozen(t, 1, true); }
  /// A dG(0) step of length 1 with all data as they are just before a time, in which a run has
  /// arrived there.
  Slab instant(double t) const;
  /// A dG(0) step that is 1e-9 times as long as the shortest first step, under the data just after
  /// the start of a slab.
  Slab first_instant(int index = 0) const;
  /// The slab with all its steps scaled by `share`.
  static Slab shortened(const Slab &slab, double share);

private:
  using Offsets = std::vector<std::vector<double>>;
  using Shapes = Cache<Offsets, const SlabShape>;
  static constexpr int n_kept_shapes = 16;

  const std::string &name(int subproblem) const {
    return system_->description.subproblems[subproblem].name;
  }
  /// Each subproblem's steps, counted from the slab's start.
  Offsets offsets(int index) const;
  void find_models();
  void check_size() const;
  Slab frozen(double t, double length, bool steady) const;
  std::shared_ptr<const SlabShape> shape_for(const Offsets &key);

  const SpatialSystem *system_;
  TemporalMesh given_, mesh_;
  std::shared_ptr<RunState> run_;
  /// If points are listed: the earlier slab whose steps a slab repeats up to round-off.
  std::vector<int> models_;
  Shapes shapes_{n_kept_shapes};
};

} // namespace multirate::internal
