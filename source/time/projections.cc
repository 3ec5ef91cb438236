#include "time/projections.h"

#include <cassert>
#include <cmath>

namespace multirate::internal {

// The Radau rule is exact for Πψ times a polynomial of degree r − 1. So with the Lagrange
// polynomials l_i of the r inner nodes, w_i Πψ(s_i) = ∫ l_i ψ − w_r l_i(1) ψ(1). Now l_i is
// φ_i + l_i(1) φ_r, and φ_i / w_i gives the L2 projection.
TemporalMatrix radau_projection(const TemporalBasis &onto, const TemporalBasis &trial) {
  assert(!onto.element().continuous);
  const int r = onto.element().degree;
  const TemporalBasis unit(onto.element(), {0, 1});
  std::vector<double> at_end(r, 1); // l_i(1)
  for (int i = 0; i < r; ++i)
    for (int j = 0; j < r; ++j)
      at_end[i] *= j == i ? 1 : (1 - unit.node(j)) / (unit.node(i) - unit.node(j));

  const TemporalMatrix weights = mass_matrix(onto, onto); // diagonal
  const TemporalMatrix moments = mass_matrix(onto, trial);
  std::vector<TemporalMatrix::Entry> entries;
  const auto add_to_inner = [&](int last, int column, double moment) {
    for (int i = 0; i < r; ++i)
      entries.push_back(
          {last - r + i, column, at_end[i] * moment / weights(last - r + i, last - r + i)});
  };
  for (const auto &[row, column, value] : moments.entries())
    if (row % (r + 1) == r)
      add_to_inner(row, column, value);
    else
      entries.push_back({row, column, value / weights(row, row)});
  constexpr double same_end = 1e-11; // the ends of two clocks may differ by round-off
  for (int step = 0; step < onto.n_steps(); ++step) {
    const int last = step * (r + 1) + r;
    const double end = onto.points()[step + 1];
    for (const auto &[column, value] : trial.values(trial.step_at(end), end))
      if (std::abs(value) > same_end) {
        const double exact = std::abs(value - 1) > same_end ? value : 1;
        entries.push_back({last, column, exact});
        add_to_inner(last, column, -weights(last, last) * exact);
      }
  }
  return {onto.n_dofs(), trial.n_dofs(), std::move(entries)};
}

TemporalMatrix l2_projection(const TemporalBasis &onto, const TemporalBasis &trial) {
  const TemporalMatrix weights = mass_matrix(onto, onto); // diagonal
  auto entries = mass_matrix(onto, trial).entries();
  for (auto &entry : entries)
    entry.value /= weights(entry.row, entry.row);
  return {onto.n_dofs(), trial.n_dofs(), std::move(entries)};
}

} // namespace multirate::internal
