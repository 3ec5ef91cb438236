// Wall time.
#pragma once

#include <chrono>

namespace multirate::internal {

class Stopwatch {
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Adds the time for which it lives to a sum.
class Timed {
public:
  explicit Timed(double &sum) : sum_(sum) {}
  Timed(const Timed &) = delete;
  Timed &operator=(const Timed &) = delete;
  ~Timed() { sum_ += watch_.seconds(); }

private:
  double &sum_;
  Stopwatch watch_;
};

} // namespace multirate::internal
