// Four numbers that one instruction takes at once.
#pragma once

#include <cstring>

namespace multirate::internal {

/// Functions take it by reference, since how it is passed by value depends on the processor.
using Four = double __attribute__((vector_size(32)));

inline void load(const double *numbers, Four &into) { std::memcpy(&into, numbers, sizeof into); }
inline void store(const Four &from, double *numbers) { std::memcpy(numbers, &from, sizeof from); }

inline void add_scaled(Four &sum, double factor, const double *numbers) {
  Four loaded;
  load(numbers, loaded);
  sum += factor * loaded;
}

} // namespace multirate::internal
