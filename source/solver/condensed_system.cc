#include "solver/condensed_system.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

using Term = SpatialSystem::Term;

/// The mean of the diagonal entries at each node. Where that is zero, of the rows' sums.
Vector stiffness_of(const SpatialMatrix &matrix, int n_components) {
  Vector result = matrix.entries().diagonal();
  for (std::size_t first = 0; first < result.size(); first += n_components) {
    double diagonal = 0;
    double rows = 0;
    for (int c = 0; c < n_components; ++c) {
      diagonal += std::abs(result[first + c]);
      rows += matrix.row_sums()[first + c];
    }
    std::fill_n(&result[first], n_components, (diagonal > 0 ? diagonal : rows) / n_components);
  }
  return result;
}

/// A field of `n` numbers, spread evenly over the ranks.
SpatialSystem::Unknown numbers(const Communicator &ranks, int n) {
  const int first = n * ranks.rank() / ranks.size();
  std::vector<int> nodes(n * (ranks.rank() + 1) / ranks.size() - first);
  std::iota(nodes.begin(), nodes.end(), first);
  SpatialSystem::Unknown unknown{};
  unknown.layout = std::make_shared<DofLayout>(ranks, 1, nodes, static_cast<int>(nodes.size()));
  unknown.prescribe = [](const std::vector<Span> &, double *) {};
  return unknown;
}

} // namespace

int CondensedSystem::find_field(const SpatialSystem &system) {
  for (const int field : system.description.balanced) {
    bool is_linear = system.description.equalities.empty();
    for (const auto &term : system.nonlinear_terms)
      for (const Operand &operand : term.operands)
        is_linear = is_linear && term.test != field && operand.field != field;
    for (const Term &term : system.terms)
      is_linear = is_linear && !(term.trial.field == field && term.trial.since_start);
    if (is_linear && std::count_if(system.terms.begin(), system.terms.end(), [&](const Term &term) {
                       return term.test == field && term.trial.field == field;
                     }) == 1)
      return field;
  }
  return -1;
}

CondensedSystem::CondensedSystem(const SpatialSystem &system, int condensed)
    : field(condensed), system_(system), reduced_(system) {
  for (const Term &term : system.terms)
    if (term.test != field)
      (term.trial.field == field ? users_ : kept_).push_back(term);
    else if (term.trial.field == field)
      matrix = term.matrix;
  stiffness = stiffness_of(*matrix, system.fields[field].layout->n_components);
  for (const Term &term : system.terms)
    if (term.test == field && term.trial.field != field)
      add_driver(term);

  reduced_.preconditioner_terms.clear();
  for (const Term &term : system.preconditioner_terms) {
    const auto driver = std::find_if(drivers.begin(), drivers.end(), [&](const Driver &each) {
      return each.operand.field == term.trial.field;
    });
    if (term.test == field || term.trial.field == field)
      continue;
    if (driver == drivers.end() || !term.trial.rate) {
      reduced_.preconditioner_terms.push_back(term);
      continue;
    }
    kept_.emplace_back(term).trial.smooth =
        driver->operand.smooth; // so that it cancels on the modes
    driver->stand_ins.push_back(term);
  }
  use(std::vector<ResponseBasis>(drivers.size()));
}

void CondensedSystem::add_driver(const Term &term) {
  const SparseMatrix &entries = term.matrix->entries();
  SparseRows squares = entries.compressed();
  for (int row = 0; row < squares.n_rows(); ++row)
    for (int k = squares.starts[row]; k < squares.starts[row + 1]; ++k) {
      squares.values[k] *= stiffness[row] > 0 ? squares.values[k] / stiffness[row] : 0;
      squares.columns[k] = entries.used_columns()[squares.columns[k]];
    }
  Vector weights = SparseMatrix(std::move(squares), entries.rows(), entries.columns())
                       .transposed_times(Vector(stiffness.size(), 1).data());

  // An entry that drives nothing may still meet a stand-in, so the modes must cover it too.
  const double mean = system_.ranks.sum(std::accumulate(weights.begin(), weights.end(), 0.0)) /
                      entries.columns().n_global();
  std::replace(weights.begin(), weights.end(), 0.0, mean > 0 ? mean : 1);
  drivers.push_back({term.trial, term.matrix, std::move(weights)});
  drivers.back().operand.since_start = false; // the start is among the data
}

std::shared_ptr<const SpatialMatrix>
CondensedSystem::dense(int test, const std::vector<Vector> &columns) const {
  const auto &rows = reduced_.fields[test].layout;
  const auto &numbers = reduced_.fields[field].layout;
  SparseRows entries;
  for (int row = 0; row < rows->n_owned(); ++row) {
    for (int j = 0; j < static_cast<int>(columns.size()); ++j)
      if (!columns[j].empty() && columns[j][row] != 0) {
        entries.columns.push_back(j);
        entries.values.push_back(columns[j][row]);
      }
    entries.end_row();
  }
  return std::make_shared<SpatialMatrix>(
      SparseMatrix(std::move(entries), rows->partition(), numbers->partition()), rows, numbers);
}

void CondensedSystem::use(const std::vector<ResponseBasis> &modes) {
  int n = 0;
  for (const ResponseBasis &basis : modes)
    n += basis.size();
  reduced_.fields[field] = numbers(system_.ranks, std::max(n, 1));
  reduced_.terms = kept_;
  reduced_.terms.push_back(
      {field, {field, false}, SpatialMatrix::diagonal(reduced_.fields[field].layout, 1)});

  std::map<std::tuple<int, bool, bool>, std::vector<Vector>> images; // by equation and operand
  const auto add_image = [&](const Term &term, bool smooth, int mode, const Vector &x) {
    std::vector<Vector> &columns = images[{term.test, term.trial.rate, smooth}];
    columns.resize(n);
    columns[mode].resize(system_.fields[term.test].size());
    term.matrix->add_product(x.data(), columns[mode].data());
  };
  int mode = 0;
  for (std::size_t d = 0; d < drivers.size(); ++d) {
    const Driver &driver = drivers[d];
    std::vector<Vector> tests(mode);
    for (int k = 0; k < modes[d].size(); ++k, ++mode) {
      Vector shape = modes[d].shapes[k];
      rescale(shape, -1);
      for (const Term &term : users_)
        add_image(term, term.trial.smooth, mode, modes[d].responses[k]);
      for (const Term &term : driver.stand_ins)
        add_image(term, false, mode, shape);
      std::transform(shape.begin(), shape.end(), driver.weights.begin(), shape.begin(),
                     std::multiplies<>());
      tests.push_back(std::move(shape));
    }
    if (modes[d].size() > 0)
      reduced_.terms.push_back(
          {field, driver.operand, dense(driver.operand.field, tests)->transposed()});
  }
  for (const auto &[key, columns] : images) {
    const auto [test, rate, smooth] = key;
    reduced_.terms.push_back({test, {field, rate, false, smooth}, dense(test, columns)});
  }
}

} // namespace multirate::internal
