#include "solver/threads.h"

#include <deal.II/base/multithread_info.h>

#include <dlfcn.h>

#include <algorithm>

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

} // namespace

BlasThreads::BlasThreads(bool all)
    : blas_before_(blas().exchange(
          all ? std::min<int>(blas().initial,
                              static_cast<int>(dealii::MultithreadInfo::n_threads()))
              : 1)),
      openmp_before_(openmp().exchange(0)) {}

BlasThreads::~BlasThreads() {
  blas().exchange(blas_before_);
  openmp().exchange(openmp_before_);
}

void limit_threads(int n) { dealii::MultithreadInfo::set_thread_limit(n); }

} // namespace multirate::internal
