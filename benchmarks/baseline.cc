#include "baseline.h"

#include "base/threads.h"
#include "slab/goal_integral.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

using namespace multirate::internal;

namespace {

template <typename Visit>
void for_each_entry(const SparseMatrix &matrix, const Visit &visit) {
  for (int row = 0; row < matrix.n_rows(); ++row) {
    const auto [n, columns, values] = matrix.row(row);
    for (int k = 0; k < n; ++k)
      visit(row, matrix.used_columns()[columns[k]], values[k]);
  }
}

} // namespace

Measured run_baseline(const Setup &setup) {
  const BlasThreads one_thread(false);
  SlabSequence slabs(*setup.system, *setup.time);
  const auto assembled = assemble(slabs[0].shape->linear().matrix);
  dealii::DynamicSparsityPattern entries(assembled.n_rows());
  for_each_entry(assembled, [&](int row, int column, double) { entries.add(row, column); });
  dealii::SparsityPattern pattern;
  pattern.copy_from(entries);
  dealii::SparseMatrix<double> matrix(pattern);
  for_each_entry(assembled,
                 [&](int row, int column, double value) { matrix.set(row, column, value); });

  const Stopwatch factorization;
  dealii::SparseDirectUMFPACK solver;
  solver.initialize(matrix);
  double seconds = factorization.seconds();

  const auto solve = [&](const Slab &slab, const Vector &start, const Approach &) {
    const Vector b = slab.right_hand_side(start);
    dealii::Vector<double> x(b.begin(), b.end());
    const Stopwatch substitution;
    solver.solve(x);
    seconds += substitution.seconds();
    return Vector(x.begin(), x.end());
  };
  Position position{0, given_state(slabs), Vector(1), {}};
  GrowthWatch watch(slabs);
  while (position.next_slab < slabs.size())
    finish_slab(slabs, position, solve, watch, [](const SlabValues &) {});
  return {seconds, goal_value(setup.system->description.goals[0], position.goal_integrals[0])};
}
