// MueLu's aggregation multigrid on a Tpetra matrix. This file alone makes the module.
#include "algebra/muelu.h"

#include <MueLu_Hierarchy.hpp>
#include <MueLu_ParameterListInterpreter.hpp>
#include <MueLu_SmootherBase.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>
#include <Xpetra_TpetraMultiVector.hpp>

#include <algorithm>
#include <map>
#include <numeric>

namespace multirate::internal {
namespace {

using Teuchos::rcp;
using Teuchos::RCP;
using Map = Tpetra::Map<>;
using Index = Map::local_ordinal_type;
using Matrix = Tpetra::CrsMatrix<double>;
using Vectors = Tpetra::MultiVector<double>;
/// A class of Xpetra or MueLu, for the indices and the device that Trilinos was built for.
template <template <typename...> class Class>
using Built = Class<double, Index, Map::global_ordinal_type, Map::node_type>;

constexpr int chebyshev_degree = 2;
/// It damps the eigenvalues down to the largest divided by this.
constexpr double damped_range = 20;

RCP<Matrix> copy_of(const SparseMatrix &source) {
  const int n = source.n_rows();
  const int first = source.rows().first();
  const SparseRows &entries = source.compressed();
  const RCP<const Teuchos::Comm<int>> ranks =
      rcp(new Teuchos::MpiComm<int>(source.rows().ranks.handle()));
  const RCP<const Map> rows = rcp(new Map(source.rows().n_global(), n, 0, ranks));

  // Tpetra is fastest, and Ifpack2 only right, if the columns begin with the owned rows.
  std::vector<Map::global_ordinal_type> global(n);
  std::iota(global.begin(), global.end(), first);
  std::vector<int> local;
  for (const int column : source.used_columns()) {
    const bool owned = column >= first && column < first + n;
    local.push_back(owned ? column - first : static_cast<int>(global.size()));
    if (!owned)
      global.push_back(column);
  }
  const RCP<const Map> used =
      rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), global.data(),
                  static_cast<int>(global.size()), 0, ranks));

  using Local = Matrix::local_matrix_device_type;
  const Local::row_map_type::non_const_type starts("starts", n + 1);
  const Local::index_type::non_const_type columns("columns", entries.columns.size());
  const Local::values_type values("values", entries.values.size());
  const auto host_starts = Kokkos::create_mirror_view(starts);
  const auto host_columns = Kokkos::create_mirror_view(columns);
  const auto host_values = Kokkos::create_mirror_view(values);
  std::copy(entries.starts.begin(), entries.starts.end(), host_starts.data());
  for (int i = 0, next = 0; i < n; ++i)
    for (const bool owned : {true, false}) // which keeps each row sorted
      for (int k = entries.starts[i]; k < entries.starts[i + 1]; ++k)
        if (const int column = local[entries.columns[k]]; (column < n) == owned) {
          host_columns(next) = column;
          host_values(next++) = entries.values[k];
        }
  Kokkos::deep_copy(starts, host_starts);
  Kokkos::deep_copy(columns, host_columns);
  Kokkos::deep_copy(values, host_values);
  RCP<Matrix> matrix = rcp(new Matrix(rows, used, starts, columns, values));
  matrix->expertStaticFillComplete(rows, rows);
  return matrix;
}

Teuchos::ParameterList options_for(const AggregationInput &input) {
  Teuchos::ParameterList options;
  options.set("verbosity", "none");
  options.set("use kokkos refactor", false);
  options.set("number of equations", input.block_size);
  options.set("coarse: max size", coarsest_rows);
  options.set("coarse: type", "none");
  options.set("rap: fix zero diagonals", true); // a small aggregate cannot hold all modes
  options.set("transpose: use implicit", true);
  if (input.symmetric) {
    options.set("multigrid algorithm", "sa");
    options.set("smoother: type", "CHEBYSHEV");
    Teuchos::ParameterList &smoother = options.sublist("smoother: params");
    smoother.set("chebyshev: degree", chebyshev_degree);
    smoother.set("chebyshev: ratio eigenvalue", damped_range);
  } else {
    options.set("multigrid algorithm", "unsmoothed");
    options.set("smoother: type", "RILUK"); // on each rank: an overlap saved no iterations
  }
  return options;
}

RCP<Built<Xpetra::MultiVector>> wrapped(const RCP<Vectors> &vectors) {
  return rcp(new Built<Xpetra::TpetraMultiVector>(vectors));
}

/// The library's factorisation, in the place of a smoother.
class CoarsestSolver : public Built<MueLu::SmootherBase> {
public:
  CoarsestSolver(const Built<Xpetra::Matrix> &matrix, const AggregationInput &input)
      : n_(matrix.getRowMap()->getMaxLocalIndex() + 1) {
    SparseRows rows;
    for (int i = 0; i < n_; ++i) {
      Teuchos::ArrayView<const Index> columns;
      Teuchos::ArrayView<const double> values;
      matrix.getLocalRowView(i, columns, values);
      std::map<int, double> sorted;
      for (int k = 0; k < columns.size(); ++k)
        sorted[static_cast<int>(matrix.getColMap()->getGlobalElement(columns[k]))] += values[k];
      for (const auto &[column, value] : sorted) {
        rows.columns.push_back(column);
        rows.values.push_back(value);
      }
      rows.end_row();
    }
    solve_ = input.factorize(std::move(rows));
  }

  void Apply(Built<Xpetra::MultiVector> &x, const Built<Xpetra::MultiVector> &b,
             bool /*from_zero*/) const override {
    std::vector<double> entries(n_);
    std::copy_n(b.getData(0).get(), n_, entries.data());
    solve_(entries);
    std::copy_n(entries.data(), n_, x.getDataNonConst(0).get());
  }

  std::size_t getNodeSmootherComplexity() const override { return 0; }

private:
  int n_;
  ExactSolve solve_;
};

class Levels : public Aggregation {
public:
  explicit Levels(const AggregationInput &input)
      : n_(input.matrix.n_rows()), matrix_(copy_of(input.matrix)),
        in_(rcp(new Vectors(matrix_->getRowMap(), 1))),
        out_(rcp(new Vectors(matrix_->getRowMap(), 1))) {
    const RCP<Vectors> modes = rcp(new Vectors(matrix_->getRowMap(), input.modes.size()));
    for (std::size_t j = 0; j < input.modes.size(); ++j)
      std::copy_n(input.modes[j].data(), n_, modes->getDataNonConst(j).get());
    const RCP<Built<Xpetra::CrsMatrix>> rows = rcp(new Built<Xpetra::TpetraCrsMatrix>(matrix_));
    const RCP<Built<Xpetra::Matrix>> matrix = rcp(new Built<Xpetra::CrsMatrixWrap>(rows));
    matrix->SetFixedBlockSize(input.block_size);

    // Eigenvalues are estimated from random vectors, and a resumed run must repeat every digit.
    Teuchos::ScalarTraits<double>::seedrandom(1);
    Teuchos::ParameterList options = options_for(input);
    const Built<MueLu::ParameterListInterpreter> factory(options, matrix_->getComm());
    levels_ = factory.CreateHierarchy();
    levels_->setlib(Xpetra::UseTpetra);
    levels_->GetLevel(0)->Set("A", matrix);
    levels_->GetLevel(0)->Set("Nullspace", wrapped(modes));
    factory.SetupHierarchy(*levels_);
    MueLu::Level &coarsest = *levels_->GetLevel(levels_->GetNumLevels() - 1);
    const RCP<Built<MueLu::SmootherBase>> solver =
        rcp(new CoarsestSolver(*coarsest.Get<RCP<Built<Xpetra::Matrix>>>("A"), input));
    coarsest.Set("PreSmoother", solver);
  }

  void multiply(const double *x, double *product) override {
    std::copy_n(x, n_, in_->getDataNonConst(0).get());
    matrix_->apply(*in_, *out_);
    std::copy_n(out_->getData(0).get(), n_, product);
  }

  void cycle(const double *b, double *x) override {
    std::copy_n(b, n_, in_->getDataNonConst(0).get());
    out_->putScalar(0);
    levels_->Iterate(*wrapped(in_), *wrapped(out_), 1, true);
    std::copy_n(out_->getData(0).get(), n_, x);
  }

private:
  std::size_t n_;
  RCP<Matrix> matrix_;
  RCP<Vectors> in_, out_;
  RCP<Built<MueLu::Hierarchy>> levels_;
};

} // namespace
} // namespace multirate::internal

multirate::internal::Aggregation *
multirate_aggregate(const multirate::internal::AggregationInput &input) {
  return new multirate::internal::Levels(input);
}
