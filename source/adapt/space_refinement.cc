#include "adapt/space_refinement.h"

#include "adapt/time_refinement.h"
#include "base/memory.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// One cycle asks for no more than this, since a share says little of where in its cell it sits.
constexpr double strongest_reduction = 0.3;

/// Of a goal in h, if all is smooth.
int order_in_space(const SpatialSystem &system) { return 2 * system.description.least_degree(); }

double most_cells(const SlabSequence &slabs, const MeshFamily &meshes) {
  const Communicator &ranks = slabs.system().ranks;
  // The limit, and not what is left of it, so that a resumed run chooses the same.
  constexpr double libraries = 4e8;
  const double room = ranks.min(joint_memory(ranks.size())) - libraries * ranks.size();
  return std::min(static_cast<double>(meshes.most_cells()),
                  0.7 * room / cycle_bytes(slabs) * static_cast<double>(meshes.n_cells()));
}

} // namespace

double size_of(const CellErrors &errors) {
  double sum = 0;
  double sizes = 0;
  for (const auto &cell : errors) {
    sum += cell.second;
    sizes += std::abs(cell.second);
  }
  return std::max(std::abs(sum), 0.2 * sizes);
}

// The work is the product of the cells and the steps. With errors like cells^-a and steps^-b, it is
// least where a times the one error is b times the other.
std::pair<double, double> share_tolerance(const SlabSequence &slabs, double in_space,
                                          double in_time, double allowed) {
  const SpatialSystem &system = slabs.system();
  const double a = 1.0 * order_in_space(system) / system.dimension;
  double b = HUGE_VAL;
  for (int s = 0; s < system.n_subproblems(); ++s)
    b = std::min<double>(b, goal_order(slabs.clock(s).element));
  const double for_space =
      std::max({allowed * b / (a + b), allowed - in_time, strongest_reduction * in_space});
  const double next = std::min(for_space, in_space);
  const double for_time = std::max(allowed - next, next * a / b);
  return {in_space > 0 ? for_space / in_space : 1, in_time > 0 ? for_time / in_time : 1};
}

double cycle_bytes(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  double in_slab = 0;
  for (int s = 0; s < system.n_subproblems(); ++s)
    in_slab += slabs.n_unknowns(s) / slabs.size();
  const double matrices =
      std::array{500, 2500, 5000}[system.dimension - 1] * (system.nonlinear_terms.empty() ? 1 : 3);
  return std::ldexp(matrices * static_cast<double>(Layout(system).n_global()) + 1000 * in_slab,
                    system.dimension);
}

std::map<CellKey, int> mark_cells(const SlabSequence &slabs, const MeshFamily &meshes,
                                  const CellErrors &errors, double reduction) {
  struct Split {
    double worth, gain, new_cells;
    const CellKey *cell;
  };
  const double children = meshes.n_children();
  const double halvings = std::log2(children) / slabs.system().dimension; // of h, by one split
  const double left = std::exp2(-order_in_space(slabs.system()) * halvings);
  std::vector<Split> splits;
  double excess = 0;
  for (const auto &[cell, error] : errors) {
    excess += (1 - reduction) * std::abs(error);
    for (int level = 0; level * halvings < 2.99 && error != 0; ++level) {
      const double gain = std::abs(error) * std::pow(left, level) * (1 - left);
      const double new_cells = std::pow(children, level) * (children - 1);
      splits.push_back({gain / new_cells, gain, new_cells, &cell});
    }
  }
  std::stable_sort(splits.begin(), splits.end(),
                   [](const Split &a, const Split &b) { return a.worth > b.worth; });

  constexpr double with_neighbours = 2;
  double room =
      (most_cells(slabs, meshes) - static_cast<double>(meshes.n_cells())) / with_neighbours;
  std::map<CellKey, int> marks;
  double least_worth = 0;
  for (const Split &split : splits) {
    // Cells that differ by round-off go together, so symmetry stays and the ranks do not matter.
    if ((excess <= 0 && split.worth < least_worth) || (room -= split.new_cells) < 0)
      break;
    least_worth = excess > 0 ? 0.999 * split.worth : least_worth;
    excess -= split.gain;
    ++marks[*split.cell];
  }
  return marks;
}

} // namespace multirate::internal
