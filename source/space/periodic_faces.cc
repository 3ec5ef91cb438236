// Nodes that are a translation apart take one value.
#include "space/joining.h"

#include "algebra/coordinates.h"
#include "algebra/disjoint_sets.h"
#include "base/text.h"
#include "mesh/box_tree.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// The nodes on one side, of all ranks.
struct PeriodicSide {
  std::vector<Coordinates> positions;
  /// For each of their entries, the global index of its unknown, or -1 if it is a sum of several.
  std::vector<int> unknowns;
  Coordinates lower{HUGE_VAL, HUGE_VAL, HUGE_VAL};
};

template <int dim>
PeriodicSide side_of(const FieldSpace<dim> &space, const Region &faces,
                     const std::vector<Held> &held, std::set<int> &prescribed) {
  const DofLayout &layout = *space.layout();
  const int n = layout.n_components;
  const std::vector<bool> marked = space.nodes_on(faces);
  std::vector<double> numbers;
  for (int node = 0; node < static_cast<int>(marked.size()); ++node) {
    if (!marked[node])
      continue;
    numbers.insert(numbers.end(), layout.positions[node].begin(), layout.positions[node].end());
    for (int dof = node * n; dof < (node + 1) * n; ++dof) {
      const Constraints::Sum sum = layout.constraints.masters(dof);
      numbers.push_back(sum.size() == 1 ? layout.global(sum[0].dof) : -1);
      numbers.push_back(held[dof] == Held::prescribed ? 1 : 0);
    }
  }
  numbers = layout.ranks.concatenate(numbers);
  PeriodicSide side;
  for (auto next = numbers.begin(); next != numbers.end();) {
    Coordinates &x = side.positions.emplace_back();
    for (int d = 0; d < 3; ++d)
      side.lower[d] = std::min(side.lower[d], x[d] = *next++);
    for (int c = 0; c < n; ++c) {
      side.unknowns.push_back(static_cast<int>(*next++));
      if (*next++ > 0)
        prescribed.insert(side.unknowns.back());
    }
  }
  return side;
}

/// Adds the pairs of unknowns that are one.
void match(const PeriodicSide &first, const PeriodicSide &second, const Periodicity &given,
           double tolerance, int dimension, std::vector<std::pair<int, int>> &pairs) {
  const auto refuse = [&](const std::string &fault) {
    throw InputError(given.origin,
                     quote(given.first.name()) + " and " + quote(given.second.name()) +
                         " are periodic, but " + fault +
                         ". Mesh the two alike, a translation apart: in Gmsh, with Periodic.");
  };
  if (first.positions.size() != second.positions.size())
    refuse("they have " + std::to_string(first.positions.size()) + " and " +
           std::to_string(second.positions.size()) + " nodes");
  if (first.positions.empty())
    return;
  const Coordinates shift = second.lower - first.lower;
  if (length(shift) <= tolerance)
    refuse("they lie at the same place");
  std::vector<BoxTree::Item> items;
  items.reserve(second.positions.size());
  for (int i = 0; i < static_cast<int>(second.positions.size()); ++i)
    items.push_back(BoxTree::Item::around(second.positions, {i}, i, tolerance));
  const BoxTree tree(items);
  const std::size_t n = first.unknowns.size() / first.positions.size();
  for (std::size_t i = 0; i < first.positions.size(); ++i) {
    const std::vector<int> twins = tree.at(first.positions[i] + shift);
    for (std::size_t c = 0; c < n; ++c) {
      const int own = first.unknowns[i * n + c];
      if (twins.empty() || (own < 0) != (second.unknowns[twins[0] * n + c] < 0))
        refuse("the node at " + describe(first.positions[i], dimension) + " has no twin");
      if (own >= 0)
        pairs.emplace_back(own, second.unknowns[twins[0] * n + c]);
    }
  }
}

} // namespace

/// A corner of a box that is periodic along all axes has many twins. If one of them is prescribed,
/// the others follow that one.
template <int dim>
void tie_periodic_faces(FieldSpace<dim> &space, const std::vector<Held> &held) {
  constexpr double of_round_off = 10;
  const Geometry<dim> &geometry = space.geometry();
  std::vector<std::pair<int, int>> pairs;
  std::set<int> prescribed;
  for (const Periodicity &given : geometry.periodicities) {
    const PeriodicSide first = side_of(space, given.first, held, prescribed);
    const PeriodicSide second = side_of(space, given.second, held, prescribed);
    if (space.kind() != SpaceKind::continuous)
      throw InputError(given.origin, "only continuous fields can be periodic, since terms on inner "
                                     "faces do not reach across. Use continuous elements.");
    match(first, second, given, of_round_off * geometry.round_off(), dim, pairs);
    if (geometry.axisymmetric && !first.positions.empty() &&
        std::abs(first.lower[0] - second.lower[0]) > of_round_off * geometry.round_off())
      throw InputError(given.origin, "an axisymmetric body can repeat only along its axis.");
  }

  std::map<int, int> members; // their numbers among all of them
  for (const auto &[a, b] : pairs)
    for (const int each : {a, b})
      members.try_emplace(each, members.size());
  DisjointSets sets(static_cast<int>(members.size()));
  for (const auto &[a, b] : pairs)
    sets.join(members[a], members[b]);
  std::map<int, int> leaders;
  for (const bool wants_prescribed : {true, false})
    for (const auto &[unknown, number] : members)
      if (!wants_prescribed || prescribed.count(unknown) > 0)
        leaders.try_emplace(sets.root(number), unknown);
  std::map<int, Constraints::Sum> ties;
  for (const auto &[unknown, number] : members)
    if (const int leader = leaders[sets.root(number)];
        leader != unknown && prescribed.count(unknown) == 0)
      ties[unknown] = {{leader, 1}};
  space.open_layout().tie(ties);
}

template void tie_periodic_faces(FieldSpace<1> &, const std::vector<Held> &);
template void tie_periodic_faces(FieldSpace<2> &, const std::vector<Held> &);
template void tie_periodic_faces(FieldSpace<3> &, const std::vector<Held> &);

} // namespace multirate::internal
