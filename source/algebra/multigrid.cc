// MueLu's algebraic multigrid inside GMRES, in place of a factorisation.
#include "algebra/gmres.h"
#include "algebra/inverse.h"
#include "algebra/muelu.h"

#include <dlfcn.h>

#include <filesystem>

namespace multirate::internal {
namespace {

/// The outer iteration gains about as much per sweep, so more digits here would be wasted.
constexpr double inner_reduction = 1e-3;
constexpr int most_inner_iterations = 60;
/// For each entry of the matrix: the most that the set-up needs, and what the levels then hold.
constexpr double setup_bytes_per_entry = 25, held_bytes_per_entry = 20;

using Aggregate = decltype(&multirate_aggregate);

/// The module lies beside the library, in the build tree as in an installed copy. It stays open.
Aggregate open_module() {
  Dl_info library{};
  dladdr(reinterpret_cast<void *>(&open_module), &library);
  const std::filesystem::path file =
      std::filesystem::weakly_canonical(library.dli_fname).replace_filename(MULTIRATE_MUELU_MODULE);
  void *module = dlopen(file.c_str(), RTLD_LAZY);
  void *entry = module != nullptr ? dlsym(module, "multirate_aggregate") : nullptr;
  if (entry == nullptr)
    throw SolverError("multigrid needs the module " + file.string() +
                      ", which is built and installed with the library, and cannot load it (" +
                      dlerror() + ")");
  return reinterpret_cast<Aggregate>(entry);
}

std::unique_ptr<Aggregation> aggregate(const SparseMatrix &matrix, bool symmetric, int block_size,
                                       const std::vector<Vector> &modes) {
  const Partition &rows = matrix.rows();
  Aggregate entry = nullptr;
  rows.ranks.together([&] {
    static const Aggregate opened = open_module();
    entry = opened;
  });
  // A rank that ran out of memory inside MueLu would leave the others waiting.
  require_memory(rows.ranks, setup_bytes_per_entry * matrix.n_own_entries());
  const auto factorize = [&](SparseRows owned) -> ExactSolve {
    const Partition coarse(rows.ranks, owned.n_rows());
    const std::shared_ptr<Inverse> inverse =
        umfpack_on_each_rank(SparseMatrix(std::move(owned), coarse, coarse));
    return [inverse](Vector &x) { inverse->solve(x); };
  };
  try {
    return std::unique_ptr<Aggregation>(entry({matrix, symmetric, block_size, modes, factorize}));
  } catch (const SolverError &) {
    throw;
  } catch (const std::bad_alloc &) {
    throw;
  } catch (const std::exception &error) {
    throw SolverError(std::string("MueLu could not coarsen the matrix: ") + error.what());
  }
}

class Multigrid : public Inverse {
public:
  Multigrid(const SparseMatrix &matrix, bool symmetric, int block_size,
            const std::vector<Vector> &modes, bool one_cycle)
      : one_cycle_(one_cycle), ranks_(matrix.rows().ranks), ones_(matrix.n_rows(), 1),
        bytes_(held_bytes_per_entry * matrix.n_entries()),
        levels_(aggregate(matrix, symmetric, block_size, modes)) {}

  int solve(Vector &x) override {
    if (one_cycle_) {
      levels_->cycle(x.data(), x.data());
      return 1;
    }
    const auto multiply = [&](const Vector &in, Vector &out) {
      out.resize(in.size());
      levels_->multiply(in.data(), out.data());
    };
    const auto cycle = [&](const Vector &in, Vector &out) {
      out.resize(in.size());
      levels_->cycle(in.data(), out.data());
    };
    const Vector b = std::exchange(x, Vector(x.size()));
    return gmres({multiply, cycle, ones_, ranks_}, b, x,
                 inner_reduction * weighted_norm(b, ones_, ranks_), most_inner_iterations);
  }

  double bytes() const override { return bytes_; }

private:
  bool one_cycle_;
  Communicator ranks_;
  Vector ones_;
  double bytes_;
  std::unique_ptr<Aggregation> levels_;
};

} // namespace

std::unique_ptr<Inverse> multigrid(const SparseMatrix &matrix, bool symmetric, int block_size,
                                   const std::vector<Vector> &modes, bool one_cycle) {
  if (matrix.rows().n_global() <= coarsest_rows) // one level is not worth loading MueLu
    return umfpack_on_each_rank(matrix);
  return std::make_unique<Multigrid>(matrix, symmetric, block_size, modes, one_cycle);
}

} // namespace multirate::internal
