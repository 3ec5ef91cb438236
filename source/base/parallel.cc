#include "base/parallel.h"

#include "base/threads.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <cstdlib>
#include <exception>
#include <vector>

namespace multirate::internal {

int n_parallel_threads() {
  static const int usable = usable_processors();
  static const bool is_chosen = std::getenv("DEAL_II_NUM_THREADS") != nullptr;
  const auto n = static_cast<int>(dealii::MultithreadInfo::n_threads());
  return is_chosen ? n : std::min(n, usable);
}

void in_parallel(int n, const std::function<void(int)> &work) {
  thread_local bool inside = false;
  if (n == 1 || inside || n_parallel_threads() == 1) {
    for (int i = 0; i < n; ++i)
      work(i);
    return;
  }
  std::vector<std::exception_ptr> errors(n);
  const auto guarded = [&](int i) {
    inside = true;
    try {
      work(i);
    } catch (...) {
      errors[i] = std::current_exception();
    }
    inside = false;
  };
  const auto stretch = [&](int first, int last) {
    for (int i = first; i < last; ++i)
      guarded(i);
  };
  dealii::parallel::apply_to_subranges(0, n, stretch, 1);
  for (const std::exception_ptr &error : errors)
    if (error)
      std::rethrow_exception(error);
}

} // namespace multirate::internal
