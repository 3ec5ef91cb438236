#include "base/stop_signals.h"

#include "base/communicator.h"
#include "base/stopwatch.h"

#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>
#include <string_view>

namespace multirate::internal {
namespace {

std::atomic<bool> deferring = false, stop_requested = false, closing = false;
std::function<bool()> host_wants_to_stop;

void add_stop_signals(sigset_t &set) {
  sigaddset(&set, SIGINT);
  sigaddset(&set, SIGTERM);
}

/// OpenBLAS and MPI have started threads already. A thread can only set its own mask, so each gets
/// a harmless signal whose handler changes the mask that it returns to.
void block_in_other_threads(struct sigaction &earlier) {
  struct sigaction action {};
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  action.sa_sigaction = [](int, siginfo_t *, void *context) {
    add_stop_signals(static_cast<ucontext_t *>(context)->uc_sigmask);
  };
  sigaction(SIGURG, &action, &earlier);
  std::error_code ignored;
  for (const auto &task : std::filesystem::directory_iterator("/proc/self/task", ignored))
    syscall(SYS_tgkill, getpid(), std::stol(task.path().filename()), SIGURG);
}

[[noreturn]] void die_of(int number) {
  std::signal(number, SIG_DFL);
  sigset_t set{};
  sigaddset(&set, number);
  pthread_sigmask(SIG_UNBLOCK, &set, nullptr);
  raise(number);
  _exit(128 + number); // METIS has set its handler again
}

/// Takes no lock and no memory, since the run may hold the one and lack the other.
void watch(bool speaks) {
  const auto say = [speaks](std::string_view line) {
    return speaks && write(STDERR_FILENO, line.data(), line.size()) > 0;
  };
  constexpr double echo_seconds = 0.02; // a signal to a process and to its group arrives twice
  sigset_t set{};
  add_stop_signals(set);
  Stopwatch since_first;
  for (int number = 0; sigwait(&set, &number) == 0 && !closing;)
    if (!deferring) {
      die_of(number);
    } else if (!stop_requested.exchange(true)) {
      since_first = {};
      say("\nStopping after this slab, with a checkpoint. Interrupt again to stop at once.\n");
    } else if (since_first.seconds() > echo_seconds) {
      say("\nError: The run was interrupted inside a slab. Add --resume to go on from the last "
          "checkpoint.\n");
      _exit(1);
    }
}

} // namespace

SignalWatch::SignalWatch(bool speaks) {
  sigset_t set{};
  add_stop_signals(set);
  pthread_sigmask(SIG_BLOCK, &set, &earlier_mask_);
  block_in_other_threads(earlier_urgent_);
  struct sigaction ignore {};
  ignore.sa_handler = SIG_IGN; // a file that is too large then gives an error, not a crash
  sigaction(SIGXFSZ, &ignore, &earlier_file_size_);
  closing = false;
  thread_ = std::thread(watch, speaks);
}

SignalWatch::~SignalWatch() {
  closing = true;
  pthread_kill(thread_.native_handle(), SIGINT);
  thread_.join();
  sigaction(SIGXFSZ, &earlier_file_size_, nullptr);
  sigaction(SIGURG, &earlier_urgent_, nullptr);
  pthread_sigmask(SIG_SETMASK, &earlier_mask_, nullptr);
}

DeferredStop::DeferredStop() {
  stop_requested = false;
  deferring = true;
  struct sigaction ignore {};
  ignore.sa_handler = SIG_IGN;
  sigaction(SIGPIPE, &ignore, &earlier_pipe_);
}

DeferredStop::~DeferredStop() {
  sigaction(SIGPIPE, &earlier_pipe_, nullptr);
  deferring = false;
}

bool DeferredStop::requested() const {
  return stop_requested || (host_wants_to_stop && host_wants_to_stop());
}

HostsStop::HostsStop(std::function<bool()> wants_to_stop) {
  host_wants_to_stop = std::move(wants_to_stop);
}

HostsStop::~HostsStop() { host_wants_to_stop = {}; }

void HostsStop::throw_if_wanted() {
  if (host_wants_to_stop && Communicator::world().any(host_wants_to_stop()))
    throw std::runtime_error("The work was interrupted.");
}

} // namespace multirate::internal
