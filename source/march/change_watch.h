// Warnings that look at how the fields have changed since the start.
#pragma once

#include "slab/slab_sequence.h"

namespace multirate::internal {

class ChangeWatch {
public:
  explicit ChangeWatch(const SlabSequence &slabs);

  void see(const SlabValues &values) const;

private:
  void watch_conduits(const SlabValues &values) const;

  std::vector<SpatialSystem::ThinLayers> layers_;
};

} // namespace multirate::internal
