// The threads of the libraries below us.
#pragma once

namespace multirate::internal {

/// While one exists, OpenBLAS runs on one thread, or with `all` on deal.II's number of threads, and
/// OpenMP on one. Left alone, their threads spin between our many small calls and slow them down.
/// Throws std::bad_alloc if OpenBLAS has no room for its buffer.
class BlasThreads {
public:
  explicit BlasThreads(bool all);
  ~BlasThreads();
  BlasThreads(const BlasThreads &) = delete;
  BlasThreads &operator=(const BlasThreads &) = delete;

private:
  int blas_before_, openmp_before_;
};

/// Whether OpenBLAS could map a buffer. It retries for ever if it cannot, and its threads then keep
/// the process from ending.
bool blas_has_room();

/// How many processors the affinity mask and the cgroups' quotas leave to this process.
int usable_processors();

/// Sets deal.II's number of threads.
void limit_threads(int n);

} // namespace multirate::internal
