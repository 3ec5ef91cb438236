// Finds the means over the points of each contact of a Conduit.
#include "discrete/results/conduit_flow.h"

#include "discrete/discretization.h"
#include "mesh/patch.h"
#include "space/field_space.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// For each of `n_rings` rings of each contact, from its centre to its points.
template <int dim>
ConduitFlow::Means means_of(const FieldSpace<dim> &space, const Conduit &conduit, int n_rings = 1) {
  const DofLayout &layout = *space.layout();
  std::vector<Coordinates> points;
  std::vector<double> rings;
  for (std::size_t k = 0; k < conduit.contacts.size() * n_rings; ++k) {
    const Conduit::Contact &contact = conduit.contacts[k / n_rings];
    const double inward = n_rings == 1 ? 0 : 1 - static_cast<double>(k % n_rings) / (n_rings - 1);
    for (Coordinates x : contact.points) {
      for (int d = 0; d < 3 && contact.centre; ++d)
        x[d] += inward * ((*contact.centre)[d] - x[d]);
      points.push_back(x);
    }
    rings.resize(points.size(), static_cast<double>(k));
  }
  std::vector<double> numbers; // a ring, an unknown or -1 for a point, and a weight
  const auto patches = locate(space.geometry(), points, space.domain());
  for (std::size_t p = 0; p < points.size(); ++p) {
    if (!patches[p])
      continue;
    const std::vector<double> shapes = space.tabulate({patches[p]->unit});
    numbers.insert(numbers.end(), {rings[p], -1, 1});
    for (int i = 0; i < space.n_shapes(); ++i)
      for (const Share &master : layout.constraints.masters(space.nodes(patches[p]->near.cell)[i]))
        numbers.insert(numbers.end(),
                       {rings[p], 1.0 * layout.global(master.dof), shapes[i] * master.weight});
  }
  numbers = layout.ranks.concatenate(numbers);
  std::vector<std::map<int, double>> sums(conduit.contacts.size() * n_rings);
  for (std::size_t k = 0; k < numbers.size(); k += 3)
    sums[static_cast<std::size_t>(numbers[k])][static_cast<int>(numbers[k + 1])] += numbers[k + 2];

  ConduitFlow::Means means;
  for (const std::map<int, double> &sum : sums) {
    if (sum.empty())
      throw InputError(conduit.origin, "this lies outside the cells of its field. Move it inside.");
    means.emplace_back();
    for (const auto &[index, weight] : sum)
      if (index >= 0 && std::abs(weight) > least_weight)
        means.back().push_back({index, weight / sum.at(-1)});
  }
  return means;
}

} // namespace

template <int dim>
void add_conduits(const Discretization<dim> &discrete, SpatialSystem &system) {
  system.near_conduits = [](int, const Coordinates &) { return std::nullopt; };
  std::map<int, std::vector<ConduitFlow>> flows;
  for (const auto &[field, conduit] : system.description.conduits)
    flows[field].emplace_back(conduit, means_of(discrete.space(field), conduit),
                              conduit.carried < 0 ? ConduitFlow::Means()
                                                  : means_of(discrete.space(conduit.carried),
                                                             conduit, ConduitFlow::n_rings));
  for (auto &[field, own] : flows)
    add_conduit_flows(field, std::move(own), system);
}

MULTIRATE_INSTANTIATE_STEP(add_conduits);

} // namespace multirate::internal
