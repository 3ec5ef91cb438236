// A field on coarser cells is one on the finest mesh whose other nodes are tied to those of the
// coarse cells. So every term is integrated exactly on the fine cells, whichever fields it couples.
#include "space/joining.h"

#include <multirate/base/error.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace multirate::internal {
namespace {

/// A cell of the coarse mesh, and then a node of its element.
using CoarseNode = std::array<double, 5>;

/// The ancestor's name, and the cell as a part of the ancestor's reference cell.
template <int dim>
std::pair<CellKey, CellShape<dim>> place_in_ancestor(const Cell<dim> &cell, int levels,
                                                     bool simplex) {
  CellShape<dim> part{simplex};
  for (int corner = 0; corner < part.n_corners(); ++corner)
    part.corners[corner] = part.unit_corner(corner);
  typename dealii::Triangulation<dim>::cell_iterator child = cell;
  for (int level = 0; level < levels; ++level, child = child->parent()) {
    CellShape<dim> parent{simplex};
    CellShape<dim> in_parent{simplex};
    for (int corner = 0; corner < part.n_corners(); ++corner)
      parent.corners[corner] = child->parent()->vertex(corner);
    for (int corner = 0; corner < part.n_corners(); ++corner) {
      const dealii::Point<dim> unit = parent.nearest(child->vertex(corner));
      for (int d = 0; d < dim; ++d)
        in_parent.corners[corner][d] = std::round(2 * unit[d]) / 2;
    }
    for (int corner = 0; corner < part.n_corners(); ++corner)
      part.corners[corner] = in_parent.map(part.corners[corner]).point;
  }
  return {packed<dim>(child->id()), part};
}

/// Gives each of the `wanted` nodes the number that some rank has `told` for it, or -1.
void look_up(const std::map<CoarseNode, int> &told, std::map<CoarseNode, int> &wanted,
             const Communicator &ranks) {
  const auto keeper = [&](const CoarseNode &node) {
    return static_cast<long>(node[0] + node[2]) % ranks.size();
  };
  const auto sent = [&](const std::map<CoarseNode, int> &nodes) {
    std::vector<std::vector<double>> lists(ranks.size());
    for (const auto &[node, number] : nodes) {
      lists[keeper(node)].insert(lists[keeper(node)].end(), node.begin(), node.end());
      lists[keeper(node)].push_back(number);
    }
    return ranks.exchange(lists);
  };
  const auto node_at = [](const double *x) { return CoarseNode{x[0], x[1], x[2], x[3], x[4]}; };
  constexpr std::size_t stride = 6;
  std::map<CoarseNode, double> known;
  for (const std::vector<double> &list : sent(told))
    for (std::size_t k = 0; k < list.size(); k += stride)
      known[node_at(&list[k])] = list[k + stride - 1];
  std::vector<std::vector<double>> answers = sent(wanted);
  for (std::vector<double> &list : answers)
    for (std::size_t k = 0; k < list.size(); k += stride)
      list[k + stride - 1] = known.try_emplace(node_at(&list[k]), -1).first->second;
  for (const std::vector<double> &list : ranks.exchange(answers))
    for (std::size_t k = 0; k < list.size(); k += stride)
      wanted[node_at(&list[k])] = static_cast<int>(list[k + stride - 1]);
}

template <int dim>
void check_levels(const FieldSpace<dim> &space, int levels) {
  const Geometry<dim> &geometry = space.geometry();
  if (space.kind() != SpaceKind::continuous || space.degree() > 2)
    throw InputError("only continuous elements of degree 1 or 2 can live on the coarser cells, "
                     "since only their nodes are among the finer ones. Lower the degree, or refine "
                     "this subproblem as often as the finest.");
  int least = std::numeric_limits<int>::max();
  int most = 0;
  for (const auto &cell : geometry.triangulation->active_cell_iterators())
    if (cell->is_locally_owned()) {
      least = std::min(least, cell->level());
      most = std::max(most, cell->level());
    }
  if (const double level = geometry.ranks.min(least);
      level < levels || level != geometry.ranks.max(most))
    throw InputError("a subproblem has its own refinements, so the mesh must have been refined "
                     "uniformly, and at least as often. Leave out local refinements.");
}

using CoarseSums = std::map<int, std::vector<std::pair<CoarseNode, double>>>; // by local node

/// `numbers` has the first global entry of each coarse node.
void tie_nodes(const CoarseSums &sums, const std::map<CoarseNode, int> &numbers,
               DofLayout &layout) {
  const int n_components = layout.n_components;
  std::map<int, Constraints::Sum> ties;
  double n_spare = 0;
  for (const auto &[node, sum] : sums)
    for (int c = 0; c < n_components; ++c) {
      n_spare += node * n_components < layout.n_owned() ? 1 : 0;
      for (const auto &[coarse, weight] : sum)
        ties[layout.global(node * n_components + c)].push_back({numbers.at(coarse) + c, weight});
    }
  layout.tie(ties);
  layout.n_spare = std::lround(layout.ranks.sum(n_spare));
}

} // namespace

template <int dim>
void tie_to_ancestors(FieldSpace<dim> &space, int levels) {
  constexpr double at_node = 1e-9;
  check_levels(space, levels);
  const Geometry<dim> &geometry = space.geometry();
  DofLayout &layout = space.open_layout();
  const int n = space.n_shapes();
  const int n_components = space.n_components();

  std::map<CoarseNode, int> told;
  std::map<CoarseNode, int> wanted;
  CoarseSums sums;
  for (const auto &cell : geometry.triangulation->active_cell_iterators()) {
    if (cell->is_artificial() || !space.domain().contains(cell->active_cell_index()))
      continue;
    const auto [key, part] = place_in_ancestor<dim>(cell, levels, geometry.simplices);
    for (int i = 0; i < n; ++i) {
      const int node = space.nodes(cell)[i];
      if (sums.count(node) > 0)
        continue;
      const std::vector<double> weights = space.tabulate({part.map(space.unit_nodes()[i]).point});
      for (int j = 0; j < n; ++j) {
        const CoarseNode coarse{1.0 * key[0], 1.0 * key[1], 1.0 * key[2], 1.0 * key[3], 1.0 * j};
        if (part.map(space.unit_nodes()[i]).point.distance(space.unit_nodes()[j]) < at_node) {
          told[coarse] = layout.global(node * n_components);
          sums.erase(node);
          break;
        }
        if (std::abs(weights[j]) > least_weight)
          sums[node].emplace_back(coarse, weights[j]);
      }
    }
  }
  for (const auto &sum : sums)
    for (const auto &term : sum.second)
      wanted[term.first] = -1;
  look_up(told, wanted, layout.ranks);
  if (layout.ranks.any(
          std::any_of(wanted.begin(), wanted.end(), [](auto &each) { return each.second < 0; })))
    throw InputError("the region '" + space.domain().name() +
                     "' cuts through its coarser cells. Let its border follow their faces.");

  tie_nodes(sums, wanted, layout);
  layout.corners.clear(); // they are those of the fine cells
}

template void tie_to_ancestors(FieldSpace<1> &, int);
template void tie_to_ancestors(FieldSpace<2> &, int);
template void tie_to_ancestors(FieldSpace<3> &, int);

} // namespace multirate::internal
