// UMFPACK, called directly: on an equilibrated matrix it needs no iterative refinement, which
// deal.II's wrapper cannot turn off.
#include "algebra/factors/triangle.h"

#include "base/cache.h"

#include MULTIRATE_UMFPACK_HEADER // SuiteSparse's, by its full path: deal.II may bundle another

#include <string_view>
#include <tuple>

namespace multirate::internal {
namespace {

/// A factor as UMFPACK hands it out: by rows if it is lower, and by columns if it is upper.
struct Compressed {
  Compressed(long n, long n_entries) : starts(n + 1), indices(n_entries), values(n_entries) {}

  std::shared_ptr<Triangle> as_lower() const {
    const long n = static_cast<long>(starts.size()) - 1;
    Compressed other(n, starts.back());
    umfpack_dl_transpose(n, n, starts.data(), indices.data(), values.data(), nullptr, nullptr,
                         other.starts.data(), other.indices.data(), other.values.data());
    return std::make_shared<Triangle>(static_cast<int>(n), [&](int j) -> Triangle::Column {
      return {&other.indices[other.starts[j]], &other.values[other.starts[j]],
              other.starts[j + 1] - other.starts[j]};
    });
  }

  std::vector<long> starts, indices;
  Vector values;
};

/// The ordering for a pattern. The Jacobians of a run have the same few.
struct Analysis {
  Analysis() = default;
  Analysis(const Analysis &) = delete;
  Analysis &operator=(const Analysis &) = delete;
  ~Analysis() { umfpack_dl_free_symbolic(&symbolic); }

  void *symbolic = nullptr;
  double least_bytes = 0; ///< Of the factors.
};

std::size_t hash_of(const std::vector<int> &numbers) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(int)});
}

void check_status(long status) {
  if (status == UMFPACK_ERROR_out_of_memory || status == UMFPACK_ERROR_ordering_failed)
    throw MemoryError();
  if (status < 0)
    throw SolverError("UMFPACK failed with status " + std::to_string(status));
}

class Umfpack : public Inverse {
public:
  Umfpack(const SparseMatrix &matrix, bool dissect)
      : indices_(matrix.n_rows()), work_(indices_.size()), solution_(indices_.size()) {
    umfpack_dl_defaults(control_.data());
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control_[UMFPACK_ORDERING] = dissect ? UMFPACK_ORDERING_METIS : UMFPACK_ORDERING_AMD;
    control_[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    control_[UMFPACK_IRSTEP] = 0;

    // UMFPACK reads our rows as columns, so it factorises the transpose.
    const SparseRows &entries = matrix.compressed();
    const double *values = entries.values.data();
    const SuiteSparse_long n = matrix.n_rows();
    const std::vector<SuiteSparse_long> starts(entries.starts.begin(), entries.starts.end());
    const std::vector<SuiteSparse_long> rows(entries.columns.begin(), entries.columns.end());
    std::array<double, UMFPACK_INFO> info{};
    thread_local Cache<std::tuple<std::size_t, std::size_t, bool>, Analysis> analyses(6);
    const auto analysis =
        analyses.get({hash_of(entries.starts), hash_of(entries.columns), dissect}, [&] {
          auto made = std::make_shared<Analysis>();
          check_status(umfpack_dl_symbolic(n, n, starts.data(), rows.data(), nullptr,
                                           &made->symbolic, control_.data(), info.data()));
          made->least_bytes = 8 * info[UMFPACK_SYMMETRIC_LUNZ];
          return made;
        });
    require_memory(matrix.rows().ranks, analysis->least_bytes);
    void *numeric = nullptr;
    const auto status = umfpack_dl_numeric(starts.data(), rows.data(), values, analysis->symbolic,
                                           &numeric, control_.data(), info.data());
    numeric_.reset(numeric);
    check_status(status);
    pivot_ratio_ = info[UMFPACK_RCOND];
    if (!(pivot_ratio_ > least_pivot_ratio))
      throw SingularError();
    bytes_ = info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT];
  }

  int solve(Vector &x) override {
    umfpack_dl_wsolve(UMFPACK_At, nullptr, nullptr, nullptr, solution_.data(), x.data(),
                      numeric_.get(), control_.data(), nullptr, indices_.data(), work_.data());
    x.swap(solution_);
    return 0;
  }

  double bytes() const override { return bytes_; }

  /// Null if the factors do not bear rounding, or there is no room to copy them.
  std::unique_ptr<Inverse> rounded() const {
    if (pivot_ratio_ < least_pivot_ratio_to_round || !has_room(4 * bytes_))
      return nullptr;
    long n_lower = 0;
    long n_upper = 0;
    long n = 0;
    long n_pivots = 0;
    umfpack_dl_get_lunz(&n_lower, &n_upper, &n, &n, &n_pivots, numeric_.get());
    Compressed l(n, n_lower);
    Compressed u(n, n_upper);
    std::vector<long> p(n);
    std::vector<long> q(n);
    if (umfpack_dl_get_numeric(l.starts.data(), l.indices.data(), l.values.data(), u.starts.data(),
                               u.indices.data(), u.values.data(), p.data(), q.data(), nullptr,
                               nullptr, nullptr, numeric_.get()) != UMFPACK_OK)
      return nullptr;
    return from_triangles(u.as_lower(), l.as_lower(), q, p); // P Aᵀ Q = L U
  }

private:
  struct Free {
    void operator()(void *numeric) const { umfpack_dl_free_numeric(&numeric); }
  };

  std::array<double, UMFPACK_CONTROL> control_{};
  std::unique_ptr<void, Free> numeric_;
  std::vector<SuiteSparse_long> indices_;
  Vector work_, solution_;
  double bytes_ = 0, pivot_ratio_ = 0;
};

} // namespace

std::unique_ptr<Inverse> umfpack(const SparseMatrix &matrix, bool dissect, bool exact) {
  auto factors = std::make_unique<Umfpack>(matrix, dissect);
  if (auto rounded = exact ? nullptr : factors->rounded())
    return rounded;
  return factors;
}

} // namespace multirate::internal
