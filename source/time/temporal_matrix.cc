#include <multirate/time/temporal_matrix.h>

#include "formula/nodes.h"
#include "time/round_off.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>

namespace multirate {
namespace {

using Entries = std::vector<TemporalMatrix::Entry>;
using Weights = std::vector<TemporalBasis::Weight>;

/// What is this small beside the numbers that it came from is round-off. Dropping it keeps the
/// structure exact that the block solver relies on, such as a diagonal mass matrix.
constexpr double round_off = 1e-13;

bool precedes(const TemporalMatrix::Entry &a, const TemporalMatrix::Entry &b) {
  return std::tie(a.row, a.column) < std::tie(b.row, b.column);
}

void add_outer_product(Entries &entries, double factor, const Weights &test, const Weights &trial) {
  for (const auto &phi : test)
    for (const auto &psi : trial)
      entries.push_back({phi.index, psi.index, factor * phi.value * psi.value});
}

/// The mass or the derivative matrix of a dG basis with itself.
TemporalMatrix fine_matrix(const TemporalBasis &fine, bool derivative) {
  // Each step repeats the unit step, which keeps round-off independent of the time's size.
  const TemporalBasis unit(fine.element(), {0, 1});
  const int n = unit.n_dofs();
  Entries products;
  for (const auto &[s, weight] : unit.quadrature(n))
    add_outer_product(products, weight, unit.values(0, s),
                      derivative ? unit.derivatives(0, s) : unit.values(0, s));
  if (derivative)
    add_outer_product(products, 1, unit.values(0, 0), unit.values(0, 0));
  const TemporalMatrix block(n, n, products);

  Entries entries;
  for (int step = 0; step < fine.n_steps(); ++step) {
    const double scale = derivative ? 1 : fine.points()[step + 1] - fine.points()[step];
    for (const auto &[i, j, value] : block.entries())
      entries.push_back({step * n + i, step * n + j, scale * value});
    if (derivative && step > 0) // the step before ends with its last node
      for (const auto &[i, value] : unit.values(0, 0))
        entries.push_back({step * n + i, step * n - 1, -value});
  }
  return {fine.n_dofs(), fine.n_dofs(), std::move(entries)};
}

/// T = R_test · T_fine · R_trialᵀ.
TemporalMatrix coupling_matrix(const TemporalBasis &test, const TemporalBasis &trial,
                               bool derivative) {
  const TemporalBasis fine = common_refinement(test, trial);
  return restriction_matrix(test, fine) *
         (fine_matrix(fine, derivative) * restriction_matrix(trial, fine).transposed());
}

} // namespace

TemporalMatrix::TemporalMatrix(int n_rows, int n_columns, std::vector<Entry> entries)
    : n_rows_(n_rows), n_columns_(n_columns) {
  std::stable_sort(entries.begin(), entries.end(), precedes);
  for (auto entry = entries.begin(); entry != entries.end();) {
    if (entry->row < 0 || entry->row >= n_rows || entry->column < 0 || entry->column >= n_columns)
      throw std::invalid_argument("An entry lies outside its TemporalMatrix.");
    Entry sum{entry->row, entry->column, 0};
    double size = 0;
    for (; entry != entries.end() && !precedes(sum, *entry); ++entry) {
      sum.value += entry->value;
      size += std::abs(entry->value);
    }
    if (std::abs(sum.value) > round_off * size)
      entries_.push_back(sum);
  }
}

double TemporalMatrix::operator()(int row, int column) const {
  const auto [first, last] =
      std::equal_range(entries_.begin(), entries_.end(), Entry{row, column, 0}, precedes);
  return first == last ? 0 : first->value;
}

TemporalMatrix TemporalMatrix::transposed() const {
  Entries entries = entries_;
  for (Entry &entry : entries)
    std::swap(entry.row, entry.column);
  return {n_columns_, n_rows_, std::move(entries)};
}

TemporalMatrix TemporalMatrix::operator*(const TemporalMatrix &right) const {
  if (n_columns_ != right.n_rows_)
    throw std::invalid_argument("The sizes of two temporal matrices do not match.");
  Entries products;
  for (const Entry &a : entries_)
    for (auto b = std::lower_bound(right.entries_.begin(), right.entries_.end(),
                                   Entry{a.column, 0, 0}, precedes);
         b != right.entries_.end() && b->row == a.column; ++b)
      products.push_back({a.row, b->column, a.value * b->value});
  return {n_rows_, right.n_columns_, std::move(products)};
}

TemporalMatrix restriction_matrix(const TemporalBasis &coarse, const TemporalBasis &fine) {
  const TemporalElement element = fine.element();
  if (common_refinement(fine, coarse).n_steps() != fine.n_steps() ||
      element.degree < coarse.element().degree ||
      (element.continuous && !coarse.element().continuous))
    throw std::invalid_argument("The fine basis of a restriction must contain the coarse one.");
  Entries entries;
  for (int step = 0; step < fine.n_steps(); ++step) {
    const double start = fine.points()[step];
    const double end = fine.points()[step + 1];
    const int parent = coarse.step_at((start + end) / 2);
    const auto snapped = [&](double t) { // onto an end of the parent that differs by round-off
      for (const int side : {parent, parent + 1})
        if (internal::same_time(t, coarse.points()[side], end - start))
          return coarse.points()[side];
      return t;
    };
    // A node of the fine basis that is one of the coarse basis must give exact zeros.
    const double noise = internal::time_round_off * (element.degree + 1) * (element.degree + 1) *
                         std::max(std::abs(start), std::abs(end)) /
                         (coarse.points()[parent + 1] - coarse.points()[parent]);
    for (int i = element.continuous && step > 0 ? 1 : 0; i <= element.degree; ++i) {
      const int dof = step * element.unknowns_per_step() + i;
      for (const auto &[index, value] : coarse.values(parent, snapped(fine.node(dof))))
        if (std::abs(value) > noise)
          entries.push_back({index, dof, std::abs(value - 1) > noise ? value : 1});
    }
  }
  return {coarse.n_dofs(), fine.n_dofs(), std::move(entries)};
}

TemporalMatrix mass_matrix(const TemporalBasis &test, const TemporalBasis &trial) {
  return coupling_matrix(test, trial, false);
}

TemporalMatrix derivative_matrix(const TemporalBasis &test, const TemporalBasis &trial) {
  return coupling_matrix(test, trial, true);
}

} // namespace multirate
