// The solution of a run, kept while another observer sees it.
#pragma once

#include "adapt/trajectory.h"
#include "march/run.h"

namespace multirate::internal {

class KeptRun : public Observer {
public:
  KeptRun(const Communicator &ranks, Observer &next) : solution(ranks), next_(next) {}

  /// False for a run that was resumed.
  bool has_all(const TemporalMesh &mesh) const { return state && n_slabs_ == mesh.n_slabs(); }

  void started(const SlabSequence &slabs, const Vector &first) override {
    state = slabs.run();
    initial = first;
    next_.started(slabs, first);
  }
  void solved(const SlabValues &values) override {
    if (values.slab.is_whole && values.slab.index == n_slabs_) {
      solution.append(values);
      ++n_slabs_;
    }
    next_.solved(values);
  }
  void progressed(const std::string &task, int done, int total) override {
    next_.progressed(task, done, total);
  }
  void changed(int phase, const SpatialSystem &system) override { next_.changed(phase, system); }
  void collapsed(const SlabValues &values) override { next_.collapsed(values); }
  void found_limit(const SlabValues &end, const Vector &motion) override {
    next_.found_limit(end, motion);
  }
  void reported(const std::string &line) override { next_.reported(line); }

  std::shared_ptr<const RunState> state;
  Vector initial; ///< As the user sees it.
  Trajectory solution;

private:
  Observer &next_;
  int n_slabs_ = 0;
};

} // namespace multirate::internal
