#include "base/threads.h"

#include "base/cgroups.h"
#include "base/memory.h"
#include "base/parallel.h"

#include <deal.II/base/multithread_info.h>

#include <dlfcn.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <thread>

namespace multirate::internal {
namespace {

/// A setting of a library that may or may not be loaded.
struct Setting {
  Setting(const char *getter, const char *setter)
      : get(reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, getter))),
        set(reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, setter))),
        initial(get ? get() : 1) {}

  int exchange(int value) const {
    if (get == nullptr || set == nullptr)
      return value;
    const int before = get();
    set(value);
    return before;
  }

  int (*get)();
  void (*set)(int);
  int initial;
};

const Setting &blas() {
  static const Setting setting("openblas_get_num_threads", "openblas_set_num_threads");
  return setting;
}

/// CHOLMOD asks for four threads by number, so only this setting holds it back.
const Setting &openmp() {
  static const Setting setting("omp_get_max_active_levels", "omp_set_max_active_levels");
  return setting;
}

/// Lets OpenBLAS map the buffer that it then keeps, while there is room for it.
bool map_blas_buffer() {
  using Solve =
      void (*)(const char *, const char *, const char *, const char *, const int *, const int *,
               const double *, const double *, const int *, double *, const int *);
  if (!blas_has_room())
    throw std::bad_alloc();
  const int n = 1;
  const double one = 1;
  double x = 1;
  if (const auto solve = reinterpret_cast<Solve>(dlsym(RTLD_DEFAULT, "dtrsm_")); blas().get)
    solve("L", "L", "N", "N", &n, &n, &one, &one, &n, &x, &n);
  return true;
}

/// Each further thread may map a buffer of its own at any time, so a limit leaves only one.
int n_blas_threads(bool all) {
  [[maybe_unused]] static const bool mapped = map_blas_buffer();
  if (!all || has_process_limit())
    return 1;
  return std::min(blas().initial, n_parallel_threads());
}

} // namespace

bool blas_has_room() {
  constexpr double buffer_bytes = 140e6;
  return blas().get == nullptr || process_memory_limit().room > buffer_bytes;
}

BlasThreads::BlasThreads(bool all)
    : blas_before_(blas().exchange(n_blas_threads(all))), openmp_before_(openmp().exchange(0)) {}

BlasThreads::~BlasThreads() {
  blas().exchange(blas_before_);
  openmp().exchange(openmp_before_);
}

int usable_processors() {
  std::array<cpu_set_t, 16> mask{}; // one set ends at 1024 processors
  const double allowed = sched_getaffinity(0, sizeof mask, mask.data()) == 0
                             ? CPU_COUNT_S(sizeof mask, mask.data())
                             : static_cast<int>(std::thread::hardware_concurrency());
  return static_cast<int>(std::max(1.0, std::min(allowed, std::ceil(cgroup_processors()))));
}

void limit_threads(int n) { dealii::MultithreadInfo::set_thread_limit(n); }

} // namespace multirate::internal
