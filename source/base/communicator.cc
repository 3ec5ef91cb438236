#include "base/communicator.h"

#include <multirate/base/error.h>

#include <cassert>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <numeric>
#include <optional>
#include <thread>

namespace multirate::internal {
namespace {

bool started_by_launcher() {
  for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})
    if (std::getenv(name) != nullptr)
      return true;
  return false;
}

/// Open MPI 5 insists on a temporary folder while it starts, and crashes if it cannot make one.
class OwnTemporaryFolder {
public:
  OwnTemporaryFolder() {
    if (const char *given = std::getenv("TMPDIR"))
      before_ = given;
    for (const std::string &parent :
         {before_.value_or("/tmp"), std::string("/tmp"), std::string(".")})
      if (std::string name = parent + "/multirate-XXXXXX";
          path_.empty() && mkdtemp(name.data()) != nullptr)
        setenv("TMPDIR", (path_ = name).c_str(), 1);
  }
  OwnTemporaryFolder(const OwnTemporaryFolder &) = delete;
  OwnTemporaryFolder &operator=(const OwnTemporaryFolder &) = delete;
  ~OwnTemporaryFolder() {
    before_ ? setenv("TMPDIR", before_->c_str(), 1) : unsetenv("TMPDIR");
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

private:
  std::optional<std::string> before_;
  std::string path_;
};

void start_mpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0)
    return;
  // These spare a lone process half a second, in which Open MPI would look for a network. Lone
  // processes would also share one temporary folder, and fail when another one removes it.
  std::vector<const char *> borrowed;
  std::optional<OwnTemporaryFolder> folder;
  if (!started_by_launcher())
    folder.emplace();
  if (folder)
    for (const auto &[name, value] : {std::pair{"OMPI_MCA_ess_singleton_isolated", "1"},
                                      {"OMPI_MCA_orte_create_session_dirs", "0"},
                                      {"OMPI_MCA_pml", "ob1"},
                                      {"OMPI_MCA_btl", "self"}})
      if (std::getenv(name) == nullptr && setenv(name, value, 0) == 0)
        borrowed.push_back(name);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  for (const char *name : borrowed)
    unsetenv(name);
  std::atexit([] {
    int finished = 0;
    MPI_Finalized(&finished);
    if (finished == 0)
      MPI_Finalize();
  });
}

void reduce(double *values, std::size_t count, MPI_Op operation, const Communicator &ranks) {
  if (ranks.size() > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, operation,
                  ranks.handle());
}

/// MPI counts in `int`.
constexpr std::size_t longest_message = std::size_t{1} << 30;

std::string receive(int source, MPI_Comm handle) {
  std::uint64_t length = 0;
  MPI_Recv(&length, 1, MPI_UINT64_T, source, 0, handle, MPI_STATUS_IGNORE);
  std::string text(length, '\0');
  for (std::size_t start = 0; start < length; start += longest_message)
    MPI_Recv(&text[start], static_cast<int>(std::min(longest_message, text.size() - start)),
             MPI_CHAR, source, 0, handle, MPI_STATUS_IGNORE);
  return text;
}

void send(const std::string &text, int destination, MPI_Comm handle) {
  const std::uint64_t length = text.size();
  MPI_Send(&length, 1, MPI_UINT64_T, destination, 0, handle);
  for (std::size_t start = 0; start < length; start += longest_message)
    MPI_Send(&text[start], static_cast<int>(std::min(longest_message, text.size() - start)),
             MPI_CHAR, destination, 0, handle);
}

} // namespace

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  start_mpi();
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
}

Communicator Communicator::world() { return Communicator(MPI_COMM_WORLD); }

Communicator Communicator::duplicate() const {
  MPI_Comm copy = MPI_COMM_NULL;
  MPI_Comm_dup(handle_, &copy);
  return Communicator(copy);
}

double Communicator::sum(double value) const {
  reduce(&value, 1, MPI_SUM, *this);
  return value;
}

double Communicator::max(double value) const {
  reduce(&value, 1, MPI_MAX, *this);
  return value;
}

void Communicator::sum(std::vector<double> &values) const {
  reduce(values.data(), values.size(), MPI_SUM, *this);
}

void Communicator::max(std::vector<double> &values) const {
  reduce(values.data(), values.size(), MPI_MAX, *this);
}

std::vector<double> Communicator::concatenate(const std::vector<double> &values) const {
  const int count = static_cast<int>(values.size());
  std::vector<int> counts(size_);
  std::vector<int> starts(size_ + 1);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, handle_);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<double> all(starts.back());
  MPI_Allgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                 MPI_DOUBLE, handle_);
  return all;
}

std::vector<std::vector<double>>
Communicator::exchange(const std::vector<std::vector<double>> &lists) const {
  assert(static_cast<int>(lists.size()) == size_);
  std::vector<int> counts(size_);
  for (int other = 0; other < size_; ++other)
    counts[other] = static_cast<int>(lists[other].size());
  MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT, counts.data(), 1, MPI_INT, handle_);
  std::vector<std::vector<double>> received(size_);
  for (int other = 0; other < size_; ++other)
    received[other].resize(counts[other]);
  exchange(lists, received);
  return received;
}

void Communicator::exchange(const std::vector<std::vector<double>> &lists,
                            std::vector<std::vector<double>> &received) const {
  constexpr int tag = 1;
  std::vector<MPI_Request> requests;
  requests.reserve(std::size_t{2} * size_);
  for (int other = 0; other < size_; ++other) {
    if (!received[other].empty())
      MPI_Irecv(received[other].data(), static_cast<int>(received[other].size()), MPI_DOUBLE, other,
                tag, handle_, &requests.emplace_back());
    if (!lists[other].empty())
      MPI_Isend(lists[other].data(), static_cast<int>(lists[other].size()), MPI_DOUBLE, other, tag,
                handle_, &requests.emplace_back());
  }
  if (!requests.empty()) // on one rank, several threads may get here at once
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

void Communicator::gather(const std::string &text,
                          const std::function<void(const std::string &)> &take) const {
  on_root([&] { take(text); });
  for (int source = 1; source < size_; ++source) {
    if (rank_ == source)
      send(text, 0, handle_);
    on_root([&] { take(receive(source, handle_)); });
  }
}

std::string Communicator::scatter(const std::function<std::string()> &give) const {
  std::string own;
  on_root([&] { own = give(); });
  for (int destination = 1; destination < size_; ++destination) {
    std::string text;
    on_root([&] { text = give(); });
    if (is_root())
      send(text, destination, handle_);
    else if (rank_ == destination)
      own = receive(0, handle_);
  }
  return own;
}

void Communicator::together(const std::function<void()> &work) const {
  if (size_ == 1) {
    work();
    return;
  }
  std::string report; // a letter for the kind of error, then its message
  try {
    work();
  } catch (const InputError &error) {
    report = std::string("I") + error.what();
  } catch (const SolverError &error) {
    report = std::string("S") + error.what();
  } catch (const std::bad_alloc &) {
    report = "M";
  } catch (const std::exception &error) {
    report = std::string("E") + error.what();
  }
  const int first = static_cast<int>(min(report.empty() ? size_ : rank_));
  if (first == size_)
    return;
  int length = static_cast<int>(report.size());
  MPI_Bcast(&length, 1, MPI_INT, first, handle_);
  report.resize(length);
  MPI_Bcast(report.data(), length, MPI_CHAR, first, handle_);
  if (report[0] == 'I')
    throw InputError(report.substr(1));
  if (report[0] == 'S')
    throw SolverError(report.substr(1));
  if (report[0] == 'M')
    throw std::bad_alloc();
  throw std::runtime_error(report.substr(1));
}

void Communicator::on_root(const std::function<void()> &work) const {
  together([&] {
    if (is_root())
      work();
  });
}

bool Communicator::all_arrive_within(double seconds) const {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(handle_, &request);
  int done = 0;
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0 &&
         Clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return done != 0;
}

void Communicator::abort(int status) const { MPI_Abort(handle_, status); }

} // namespace multirate::internal
