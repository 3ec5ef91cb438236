#include "solver/reduced_basis.h"

#include <cmath>

namespace multirate::internal {
namespace {

constexpr std::size_t most_functions = 40;
/// The reduced slab is solved as a dense matrix.
constexpr std::size_t most_unknowns = 800;
/// What a solution adds is left out below this share of it.
constexpr double negligible = 1e-9;

/// Gauss's elimination on rows that end with the right-hand side. Empty if that fails.
Vector solve_dense(std::vector<Vector> rows) {
  const std::size_t n = rows.size();
  for (Vector &row : rows) {
    const double size = largest(row.data(), n);
    std::transform(row.begin(), row.end(), row.begin(), [&](double entry) { return entry / size; });
  }
  for (std::size_t k = 0; k < n; ++k) {
    const auto first = rows.begin() + static_cast<long>(k);
    std::iter_swap(first,
                   std::max_element(first, rows.end(), [k](const Vector &a, const Vector &b) {
                     return std::abs(a[k]) < std::abs(b[k]);
                   }));
    for (std::size_t i = k + 1; i < n; ++i)
      if (rows[i][k] != 0)
        add_scaled(n - k, -rows[i][k] / rows[k][k], &rows[k][k + 1], &rows[i][k + 1]);
  }
  Vector x(n);
  for (std::size_t k = n; k-- > 0;) {
    x[k] = rows[k][n];
    for (std::size_t j = k + 1; j < n; ++j)
      x[k] -= rows[k][j] * x[j];
    if (!std::isfinite(x[k] /= rows[k][k]))
      return {};
  }
  return x;
}

Vector column_of(const Layout &layout, const Vector &x, int field, int column) {
  const double *first = x.data() + layout.start(field, column);
  return {first, first + layout.length(field)};
}

} // namespace

const std::vector<Vector> &ReducedBasis::projection(const SpatialSystem &system,
                                                    const SlabOperator::Block &block) {
  const auto term = std::find_if(system.terms.begin(), system.terms.end(),
                                 [&](const auto &each) { return each.matrix == block.spatial; });
  const auto transposed = [&](const auto &each) {
    return each.matrix->transposed() == block.spatial;
  };
  projections.resize(system.terms.size());
  std::vector<Vector> &rows =
      projections.at((term != system.terms.end()
                          ? term
                          : std::find_if(system.terms.begin(), system.terms.end(), transposed)) -
                     system.terms.begin());
  const std::vector<Vector> &tests = functions[system.visible(block.test)];
  const std::vector<Vector> &trials = functions[system.visible(block.trial)];
  const std::size_t n_rows = rows.size();
  const std::size_t n_columns = rows.empty() ? trials.size() : rows[0].size();
  const bool mirrors = &tests == &trials && block.spatial->is_symmetric();
  const auto times = [&](const Vector &x) {
    Vector image(block.spatial->row_sums().size());
    block.spatial->add_product(x.data(), image.data());
    return image;
  };
  for (std::size_t i = n_rows; i < tests.size(); ++i)
    rows.push_back(
        dots(trials,
             mirrors ? times(tests[i]) : block.spatial->entries().transposed_times(tests[i].data()),
             system.ranks));
  for (std::size_t j = n_columns; j < trials.size(); ++j) {
    const Vector column = mirrors ? rows[j] : dots(tests, times(trials[j]), system.ranks);
    for (std::size_t i = 0; i < n_rows; ++i)
      rows[i].push_back(column[i]);
  }
  return rows;
}

Vector ReducedBasis::guess(const SlabOperator &matrix, const Vector &b, const Vector &x) {
  const Layout &layout = matrix.rows();
  const SpatialSystem &system = layout.system();
  std::vector<std::size_t> starts{0};
  const auto size = [&](int field) { return functions[system.visible(field)].size(); };
  for (int field = 0; field < layout.n_fields() && !functions.empty(); ++field)
    starts.push_back(starts.back() + layout.n_columns(field) * size(field));
  const std::size_t n = starts.back();
  if (n == 0 || n > most_unknowns)
    return {};

  Vector rest = b;
  if (Vector image; system.ranks.any(largest(x) > 0)) {
    matrix.multiply(x, image);
    add_scaled(-1, image, rest);
  }
  std::vector<Vector> rows;
  for (int field = 0; field < layout.n_fields(); ++field)
    for (int column = 0; column < layout.n_columns(field); ++column)
      for (const double entry : dots(functions[system.visible(field)],
                                     column_of(layout, rest, field, column), system.ranks))
        rows.emplace_back(n + 1)[n] = entry;
  for (const SlabOperator::Block &block : matrix.blocks()) {
    const std::vector<Vector> &spatial = projection(system, block);
    for (const auto &[row, column, value] : block.temporal.entries())
      for (std::size_t i = 0; i < spatial.size(); ++i)
        add_scaled(spatial[i].size(), value, spatial[i].data(),
                   &rows[starts[block.test] + row * size(block.test) + i]
                        [starts[block.trial] + column * size(block.trial)]);
  }

  const Vector factors = solve_dense(std::move(rows));
  Vector result(factors.empty() ? 0 : b.size());
  const double *factor = factors.data();
  for (int field = 0; field < layout.n_fields() && !factors.empty(); ++field)
    for (int column = 0; column < layout.n_columns(field); ++column) {
      Vector sum(layout.length(field));
      add_combination(1, {factor, factor + size(field)}, functions[system.visible(field)], sum);
      std::copy(sum.begin(), sum.end(), result.data() + layout.start(field, column));
      factor += size(field);
    }
  return result;
}

void ReducedBasis::add(const Layout &layout, Vector solution) {
  const SpatialSystem &system = layout.system();
  if (std::any_of(functions.begin(), functions.end(),
                  [](const auto &own) { return own.size() >= most_functions; }))
    *this = {};
  functions.resize(layout.n_fields());
  layout.clear_fixed(solution);
  const auto norm = [&](const Vector &x) { return std::sqrt(system.ranks.sum(dot(x, x))); };
  for (int field = 0; field < layout.n_fields(); ++field) {
    const int stride =
        system.is_hidden(field) ? 0 : (layout.n_columns(field) + 3) / 4; // a few tell most
    for (int column = layout.n_columns(field) - 1; stride > 0 && column >= 0; column -= stride) {
      Vector x = column_of(layout, solution, field, column);
      const double before = norm(x);
      for (int pass = 0; pass < 2; ++pass)
        add_combination(-1, dots(functions[field], x, system.ranks), functions[field], x);
      if (const double after = norm(x); after > negligible * before && after > tiny_size) {
        rescale(x, 1 / after);
        functions[field].push_back(std::move(x));
      }
    }
  }
}

} // namespace multirate::internal
