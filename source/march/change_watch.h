// Warnings that look at how the fields have changed since the start.
#pragma once

#include "slab/slab_sequence.h"

namespace multirate::internal {

class ChangeWatch {
public:
  explicit ChangeWatch(const SlabSequence &slabs);

  void see(const SlabValues &values) const;

private:
  struct Motion {
    Vector first;         ///< The displacement when this watch began.
    double looked_at = 0; ///< Its largest entry at the last look.
  };

  void watch_conduits(const SlabValues &values) const;
  void watch_motion(const SlabValues &values, const SpatialSystem::Doubt &doubt,
                    Motion &motion) const;

  std::vector<SpatialSystem::ThinLayers> layers_;
  double end_;                          ///< Of the run.
  mutable std::vector<Motion> motions_; ///< For each doubt of one.
};

} // namespace multirate::internal
