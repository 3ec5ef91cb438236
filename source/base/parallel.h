// Loops on all threads. What they compute never depends on the number of threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>

namespace multirate::internal {

/// deal.II's number of threads, but no more than can run unless DEAL_II_NUM_THREADS asks for it.
int n_parallel_threads();

/// Calls `work(0)` to `work(n - 1)`, which must not wait for each other. If some throw, so does
/// this with the first of their errors. Inside another such loop it runs on one thread.
void in_parallel(int n, const std::function<void(int)> &work);

/// Calls `work(first, last)` for stretches that cover 0 to n, each of at least `least`.
template <typename Work>
void in_stretches(std::size_t n, std::size_t least, const Work &work) {
  if (n < 2 * least)
    return work(std::size_t{0}, n);
  const std::size_t parts = std::min<std::size_t>(n / least, n_parallel_threads());
  in_parallel(static_cast<int>(parts),
              [&](int part) { work(n * part / parts, n * (part + 1) / parts); });
}

} // namespace multirate::internal
