// Ctrl-C and SIGTERM.
#pragma once

#include <csignal>
#include <functional>
#include <thread>

namespace multirate::internal {

/// While one exists, a thread of its own takes these signals and all other threads block them. A
/// handler would not do: METIS puts its own in place while it orders a matrix. A signal ends the
/// process at once, unless a DeferredStop exists.
class SignalWatch {
public:
  /// Only a process that `speaks` prints what it does.
  explicit SignalWatch(bool speaks);
  ~SignalWatch();
  SignalWatch(const SignalWatch &) = delete;
  SignalWatch &operator=(const SignalWatch &) = delete;

private:
  sigset_t earlier_mask_{};
  struct sigaction earlier_urgent_ {};
  struct sigaction earlier_file_size_ {};
  std::thread thread_;
};

/// While one exists, the first signal is only acknowledged and noted. A second ends the process.
/// Writing to a closed pipe does not end it, since Ctrl-C reaches the reader too.
class DeferredStop {
public:
  DeferredStop();
  ~DeferredStop();
  DeferredStop(const DeferredStop &) = delete;
  DeferredStop &operator=(const DeferredStop &) = delete;

  bool requested() const;

private:
  struct sigaction earlier_pipe_ {};
};

/// In another program's process the signals are that program's. While one of these exists, its
/// question counts as a signal would.
class HostsStop {
public:
  explicit HostsStop(std::function<bool()> wants_to_stop);
  ~HostsStop();
  HostsStop(const HostsStop &) = delete;
  HostsStop &operator=(const HostsStop &) = delete;

  /// For work without a checkpoint, on all ranks together.
  static void throw_if_wanted();
};

} // namespace multirate::internal
