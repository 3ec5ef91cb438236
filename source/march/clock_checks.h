// Warnings of what the clocks cannot do.
#pragma once

#include "slab/slab_sequence.h"

namespace multirate::internal {

/// Of clocks that may ring or blow up.
void warn_of_unstable_clocks(const SlabSequence &slabs);

/// Of a prescribed value, or a load in an equation without a rate, that the steps miss.
void warn_of_missed_data(const SlabSequence &slabs);

/// Looks for the instabilities of cG clocks, which show only in a run.
class GrowthWatch {
public:
  explicit GrowthWatch(const SlabSequence &slabs);

  /// Throws a SolverError if a field blows up beside a clock that is not nested.
  void see(const SlabValues &values);

private:
  struct Streak {
    int length = 0;
    double first_size = 0; ///< The largest of its first squared norms.
  };
  struct Growth {
    Vector last, earlier; ///< The field at the ends of the last two steps.
    double record = 0;    ///< Its size when it last doubled.
    int doublings = 0;    ///< In a row, while it was rough.
  };

  /// Nested clocks can be unstable too, if a neighbour is finer than a cG clock whose steps are too
  /// long for the coupling. Then a field turns its sign from node to node in time, and grows.
  void warn_of_swings(const SlabValues &values);
  void stop_blow_up(const SlabValues &values, int field);

  std::map<int, std::pair<std::string, std::string>>
      unsafe_;                    ///< A cause and a remedy, by subproblem.
  std::map<int, Streak> streaks_; ///< By field.
  std::map<int, Growth> growths_;
};

} // namespace multirate::internal
