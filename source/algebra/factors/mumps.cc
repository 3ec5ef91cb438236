// MUMPS through its C interface, for factorisations on several ranks.
#include "algebra/inverse.h"

#ifdef MULTIRATE_WITH_MUMPS

#include <dmumps_c.h>

namespace multirate::internal {
namespace {

/// Room beyond the analysis's estimate, since pivoting on a saddle point delays many rows.
constexpr int spare_percent = 200, most_spare_percent = 10'000;
/// Roughly what the factors hold for each entry of the matrix.
constexpr double factor_bytes_per_entry = 100;

/// One instance of MUMPS. All is collective.
class Instance : public DMUMPS_STRUC_C {
public:
  enum Job { start = -1, finish = -2, factorize = 2, solve = 3, analyze_and_factorize = 4 };

  explicit Instance(const Communicator &ranks) : DMUMPS_STRUC_C{} {
    comm_fortran = MPI_Comm_c2f(ranks.handle());
    par = 1; // the first rank works too
    run(start);
    for (const int stream : {1, 2, 3})
      control(stream) = -1;
  }
  Instance(const Instance &) = delete;
  Instance &operator=(const Instance &) = delete;

  ~Instance() {
    int finished = 0; // a user's program may end MPI first
    MPI_Finalized(&finished);
    if (finished == 0)
      run(finish);
  }

  /// ICNTL, as the manual of MUMPS numbers it.
  MUMPS_INT &control(int number) { return icntl[number - 1]; }

  /// Whether the last job failed for a work array or a buffer that was too small.
  bool lacks_room() const {
    return infog[0] == -8 || infog[0] == -9 || infog[0] == -17 || infog[0] == -20;
  }

  /// Whether it went well on all ranks.
  bool run(Job task) {
    job = task;
    dmumps_c(this);
    return infog[0] >= 0;
  }
};

class Mumps : public Inverse {
public:
  explicit Mumps(const SparseMatrix &matrix)
      : ranks_(matrix.rows().ranks), mumps_(ranks_),
        bytes_(factor_bytes_per_entry * matrix.n_entries()) {
    for (const double count : ranks_.concatenate({1.0 * matrix.n_rows()})) {
      counts_.push_back(static_cast<int>(count));
      starts_.push_back(starts_.back() + counts_.back());
    }
    const SparseRows &entries = matrix.compressed();
    std::vector<MUMPS_INT> rows(entries.columns.size()); // counted from 1
    std::vector<MUMPS_INT> columns(rows.size());
    for (int i = 0; i < matrix.n_rows(); ++i)
      for (int k = entries.starts[i]; k < entries.starts[i + 1]; ++k) {
        rows[k] = matrix.rows().first() + i + 1;
        columns[k] = matrix.used_columns()[entries.columns[k]] + 1;
      }
    mumps_.control(14) = spare_percent;
    mumps_.control(18) = 3; // each rank gives its own entries
    mumps_.n = matrix.rows().n_global();
    mumps_.nnz_loc = matrix.n_own_entries();
    mumps_.irn_loc = rows.data();
    mumps_.jcn_loc = columns.data();
    mumps_.a_loc = const_cast<double *>(entries.values.data()); // it only reads them
    bool is_done = mumps_.run(Instance::analyze_and_factorize);
    while (!is_done && mumps_.lacks_room() && mumps_.control(14) < most_spare_percent) {
      mumps_.control(14) *= 3;
      is_done = mumps_.run(Instance::factorize);
    }
    if (!is_done)
      throw SharedFactorError("MUMPS could not factorise the matrix (error " +
                              std::to_string(mumps_.infog[0]) + "). It is singular, or too large");
    // Without iterative refinement, a solve needs only the factors.
    mumps_.irn_loc = mumps_.jcn_loc = nullptr;
    mumps_.a_loc = nullptr;
  }

  int solve(Vector &x) override {
    Vector whole(ranks_.is_root() ? starts_.back() : 0);
    const int n = static_cast<int>(x.size());
    MPI_Gatherv(x.data(), n, MPI_DOUBLE, whole.data(), counts_.data(), starts_.data(), MPI_DOUBLE,
                0, ranks_.handle());
    mumps_.rhs = whole.data();
    if (!mumps_.run(Instance::solve))
      throw SharedFactorError("MUMPS could not solve with its factors (error " +
                              std::to_string(mumps_.infog[0]) + ")");
    MPI_Scatterv(whole.data(), counts_.data(), starts_.data(), MPI_DOUBLE, x.data(), n, MPI_DOUBLE,
                 0, ranks_.handle());
    return 0;
  }

  double bytes() const override { return bytes_; }

private:
  Communicator ranks_;
  Instance mumps_;
  double bytes_;
  std::vector<int> counts_, starts_{0}; ///< Of each rank's rows.
};

} // namespace

bool has_mumps() { return true; }

std::unique_ptr<Inverse> mumps(const SparseMatrix &matrix) {
  return std::make_unique<Mumps>(matrix);
}

} // namespace multirate::internal

#else

namespace multirate::internal {

bool has_mumps() { return false; }

std::unique_ptr<Inverse> mumps(const SparseMatrix & /*matrix*/) {
  throw SharedFactorError("this build lacks MUMPS, so several ranks cannot factorise");
}

} // namespace multirate::internal

#endif
