#include "space/assembly.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "base/text.h"
#include "space/patch_loop.h"
#include "space/patch_product.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// A row or column of the global matrix, and the row or column of a patch's matrix that adds to it.
struct Target {
  int dof, source;
  double weight;
};

/// With ties replaced by their masters, and sorted. A patch's matrix goes component by component.
template <int dim>
void find_targets(const SpaceView<dim> &view, const Patch<dim> &patch,
                  std::vector<Target> &targets) {
  const FieldSpace<dim> &space = *view.space;
  const Constraints &constraints = space.layout()->constraints;
  const int *nodes = view.nodes(patch);
  targets.clear();
  for (int c = 0; c < space.n_components(); ++c)
    for (int i = 0; i < space.n_shapes(); ++i) {
      const int dof = nodes[i] * space.n_components() + c;
      const int source = c * space.n_shapes() + i;
      if (const Constraints::Sum *sum = constraints.find(dof); sum == nullptr)
        targets.push_back({dof, source, 1});
      else
        for (const auto &master : *sum)
          targets.push_back({master.dof, source, master.weight});
    }
  std::sort(targets.begin(), targets.end(), [](auto &a, auto &b) {
    return a.dof < b.dof || (a.dof == b.dof && a.source < b.source);
  });
}

/// The entries that the patches touch, with local column indices and no values yet.
template <int dim>
SparseRows make_pattern(const std::vector<Integral<dim>> &integrals) {
  std::vector<std::vector<int>> columns_of_patch;
  std::vector<std::vector<int>> patches_of_row(integrals[0].test->layout()->n_local());
  std::vector<Target> targets;
  for (const Integral<dim> &integral : integrals)
    for (const Patch<dim> &patch : *integral.patches) {
      find_targets(integral.test, patch, targets);
      for (const Target &row : targets)
        patches_of_row[row.dof].push_back(static_cast<int>(columns_of_patch.size()));
      find_targets(integral.trial, patch, targets);
      auto &columns = columns_of_patch.emplace_back(targets.size());
      std::transform(targets.begin(), targets.end(), columns.begin(),
                     [](auto &t) { return t.dof; });
    }
  SparseRows rows;
  std::vector<int> row;
  std::vector<int> merged;
  for (std::size_t i = 0; i < patches_of_row.size(); ++i) {
    if (i == 0 || patches_of_row[i] != patches_of_row[i - 1]) {
      constexpr std::size_t few =
          100; // a plate or a global unknown has far more, to merge one by one
      const bool merges = patches_of_row[i].size() < few;
      row.clear();
      for (const int patch : patches_of_row[i]) {
        const std::vector<int> &more = columns_of_patch[patch];
        if (!merges) {
          row.insert(row.end(), more.begin(), more.end());
          continue;
        }
        merged.clear();
        std::set_union(row.begin(), row.end(), more.begin(), more.end(),
                       std::back_inserter(merged));
        row.assign(merged.begin(), std::unique(merged.begin(), merged.end()));
      }
      if (!merges) {
        std::sort(row.begin(), row.end());
        row.erase(std::unique(row.begin(), row.end()), row.end());
      }
    }
    rows.columns.insert(rows.columns.end(), row.begin(), row.end());
    if (static_cast<double>(rows.columns.size()) > limits::matrix_entries_per_rank)
      throw InputError("a matrix has more entries than the limit of " +
                       to_text(limits::matrix_entries_per_rank) +
                       " per rank. Use fewer cells or more ranks.");
    rows.end_row();
  }
  rows.columns.shrink_to_fit();
  return rows;
}

struct PatchMatrix {
  std::vector<Target> rows, columns;
  std::vector<double> values;
  std::size_t width = 0;

  void lump() {
    for (std::size_t i = 0; i < width; ++i) {
      double *row = &values[i * width];
      const double sum = std::accumulate(row, row + width, 0.0);
      std::fill_n(row, width, 0);
      row[i] = sum;
    }
  }

  /// Only the rows of one of `n_parts`, so that threads can share the matrix.
  void add_to(SparseRows &matrix, int part, int n_parts) const {
    for (const Target &row : rows) {
      if (row.dof / 4 % n_parts != part)
        continue;
      std::size_t k = matrix.starts[row.dof];
      const int *const all = matrix.columns.data();
      constexpr int long_row = 2000;
      const bool searches = matrix.starts[row.dof + 1] - matrix.starts[row.dof] > long_row;
      for (const Target &column : columns) {
        if (searches)
          k = std::lower_bound(all + k, all + matrix.starts[row.dof + 1], column.dof) - all;
        while (all[k] < column.dof)
          ++k;
        matrix.values[k] += row.weight * column.weight * values[row.source * width + column.source];
      }
    }
  }
};

/// Adds an integral to one matrix for each trial space.
template <int dim>
void integrate(const Integral<dim> &integral, const std::vector<SpaceView<dim>> &trials,
               const std::shared_ptr<const SharedQuadrature<dim>> &quadrature,
               std::vector<SparseRows> &sums) {
  using Matrices = std::vector<PatchMatrix>;
  const SpaceView<dim> &test = integral.test;
  std::vector<int> firsts{0};
  for (const SpaceView<dim> &trial : trials)
    firsts.push_back(firsts.back() + trial.n_slots());
  const auto compute = [&](PatchValues<dim> &values, Matrices &matrices) {
    thread_local std::vector<double> pairs;
    thread_local ShapeTable test_shapes;
    thread_local ShapeTable trial_shapes;
    const int per_point = test.n_slots() * firsts.back();
    pairs.assign(std::size_t{1} * per_point * values.size(), 0);
    for (int q = 0; q < values.size(); ++q) {
      double *own = &pairs[q * per_point];
      integral.integrand(values, q, {own, firsts.back()});
      std::transform(own, own + per_point, own,
                     [weight = values.weight(q)](double each) { return weight * each; });
    }
    test_shapes.fill(values.shapes_at(test, 0), values.size() * (dim + 1), test->n_shapes());
    matrices.resize(trials.size());
    for (std::size_t i = 0; i < trials.size(); ++i) {
      PatchMatrix &matrix = matrices[i];
      trial_shapes.fill(values.shapes_at(trials[i], 0), values.size() * (dim + 1),
                        trials[i]->n_shapes());
      matrix.width = std::size_t{1} * trial_shapes.n * trials[i]->n_components();
      matrix.values.assign(matrix.width * test_shapes.n * test->n_components(), 0);
      for (int c = 0; c < test->n_components(); ++c)
        for (int e = 0; e < trials[i]->n_components(); ++e) {
          const double *first =
              &pairs[value_slot(dim, c) * firsts.back() + firsts[i] + value_slot(dim, e)];
          write_block(test_shapes,
                      {first, values.size(), slots_per_component(dim), per_point, firsts.back()},
                      trial_shapes,
                      &matrix.values[matrix.width * c * test_shapes.n +
                                     std::size_t{1} * e * trial_shapes.n],
                      matrix.width);
        }
      find_targets(test, values.patch(), matrix.rows);
      find_targets(trials[i], values.patch(), matrix.columns);
    }
    if (integral.lumped)
      matrices[0].lump();
  };
  const auto add = [&](const Patch<dim> *, const Matrices *shares, std::size_t n) {
    const int n_parts = n > 16 ? n_parallel_threads() : 1;
    in_parallel(n_parts, [&](int part) {
      for (std::size_t k = 0; k < n; ++k)
        for (std::size_t i = 0; i < trials.size(); ++i)
          shares[k][i].add_to(sums[i], part, n_parts);
    });
  };
  for_each_patch<Matrices>(*integral.patches, quadrature, {}, compute, add);
}

void require_finite(const SparseRows &rows, const std::string &message) {
  if (!std::all_of(rows.values.begin(), rows.values.end(),
                   [](double v) { return std::isfinite(v); }))
    throw InputError(message);
}

} // namespace

template <int dim>
std::shared_ptr<const SpatialMatrix>
assemble_matrix(const std::vector<Integral<dim>> &integrals,
                const std::shared_ptr<const SharedQuadrature<dim>> &quadrature,
                const std::string &if_not_finite) {
  assert(!integrals.empty());
  std::vector<SparseRows> sums;
  quadrature->geometry.ranks.together([&] {
    sums.push_back(make_pattern(integrals));
    sums[0].values.resize(sums[0].columns.size());
    for (const Integral<dim> &integral : integrals)
      integrate(integral, {integral.trial}, quadrature, sums);
    require_finite(sums[0], if_not_finite);
  });
  return SpatialMatrix::from_local(std::move(sums[0]), integrals[0].test->layout(),
                                   integrals[0].trial->layout());
}

template <int dim>
std::vector<std::shared_ptr<const SpatialMatrix>>
assemble_matrices(const std::shared_ptr<const std::vector<Patch<dim>>> &patches,
                  const SpaceView<dim> &test, const std::vector<SpaceView<dim>> &trials,
                  const PairForm<dim> &integrand,
                  const std::shared_ptr<const SharedQuadrature<dim>> &quadrature,
                  std::vector<SparseRows> &patterns, const std::string &if_not_finite) {
  std::vector<SparseRows> sums;
  quadrature->geometry.ranks.together([&] {
    while (patterns.size() < trials.size())
      patterns.push_back(make_pattern<dim>({{patches, test, trials[patterns.size()], {}}}));
    sums = patterns;
    for (SparseRows &rows : sums)
      rows.values.resize(rows.columns.size());
    integrate<dim>({patches, test, test, integrand}, trials, quadrature, sums);
    for (const SparseRows &rows : sums)
      require_finite(rows, if_not_finite);
  });
  std::vector<std::shared_ptr<const SpatialMatrix>> matrices(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i)
    matrices[i] =
        SpatialMatrix::from_local(std::move(sums[i]), test->layout(), trials[i]->layout());
  return matrices;
}

#define INSTANTIATE(dim)                                                                           \
  template std::shared_ptr<const SpatialMatrix> assemble_matrix(                                   \
      const std::vector<Integral<(dim)>> &,                                                        \
      const std::shared_ptr<const SharedQuadrature<(dim)>> &, const std::string &);                \
  template std::vector<std::shared_ptr<const SpatialMatrix>> assemble_matrices(                    \
      const std::shared_ptr<const std::vector<Patch<(dim)>>> &, const SpaceView<dim> &,            \
      const std::vector<SpaceView<(dim)>> &, const PairForm<dim> &,                                \
      const std::shared_ptr<const SharedQuadrature<(dim)>> &, std::vector<SparseRows> &,           \
      const std::string &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
