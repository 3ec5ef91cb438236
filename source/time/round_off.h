// Where round-off in times, and in the weights of bases in time, is told from the real thing.
#pragma once

namespace multirate::internal {

/// Of a time, as a share of its size: that of a few operations.
constexpr double time_round_off = 1e-15;
/// A time lies inside a step, and no longer on its end, from this share of the step on.
constexpr double inside_step = 1e-9;
/// A weight of a basis function, which is about 1 at most, counts as zero below this.
constexpr double zero_weight = 1e-13;

} // namespace multirate::internal
