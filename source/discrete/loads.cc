// Load vectors. What is steady, or a function of time times one of space, is assembled once.
#include "discrete/load_integral.h"

#include "discrete/coefficient_parts.h"
#include "formula/separation.h"

#include <set>

namespace multirate::internal {
namespace {

template <int dim>
std::vector<Part<dim>> parts_of(const Description::Load &load, const Communicator &ranks,
                                const std::vector<Patch<dim>> &patches) {
  std::vector<Part<dim>> parts = find_parts(ranks, load.coefficient, patches);
  if (!load.factor)
    return parts;
  std::vector<Part<dim>> products;
  for (const Part<dim> &first : parts)
    for (Part<dim> &second : find_parts(ranks, *load.factor, first.patches))
      products.push_back({std::make_shared<Expression>(factor_of(second).times(factor_of(first))),
                          std::move(second.patches)});
  return products;
}

template <int dim>
std::vector<double> assemble(LoadIntegral<dim> &integral, const Expression *expression, int size,
                             Warnings &warnings) {
  std::vector<double> vector(size);
  integral.add(expression, {{0, 0}}, 1, vector.data(), warnings);
  return vector;
}

/// False if the expression does not separate.
template <int dim>
bool add_scaled_loads(LoadIntegral<dim> &integral, const Expression &expression,
                      SpatialSystem::Unknown &unknown, Warnings &warnings) {
  const auto terms = expression.formula() ? separate(expression.formula()) : std::nullopt;
  if (!terms)
    return false;
  std::vector<SpatialSystem::ScaledLoad> loads;
  std::set<Coordinates> peaks;
  try {
    for (const SeparatedTerm &term : *terms) {
      const Expression of_space = expression.factor(term.of_space);
      loads.push_back({expression.factor(term.of_time),
                       Functional(assemble(integral, &of_space, unknown.size(), warnings))});
      peaks.insert(integral.peak());
    }
  } catch (const InputError &) { // a factor is not finite, which may never matter
    return false;
  }
  unknown.scaled_loads.insert(unknown.scaled_loads.end(), loads.begin(), loads.end());
  for (const Coordinates &x : peaks)
    unknown.signals.push_back({expression, x, true});
  return true;
}

void add_steady_load(std::vector<double> vector, const Description::Load &load,
                     SpatialSystem &system) {
  SpatialSystem::Unknown &unknown = system.fields[load.test.field];
  const auto acts = [&] {
    return system.ranks.any(
        std::any_of(vector.begin(), vector.end(), [](double x) { return x != 0; }));
  };
  unknown.steady_load.resize(vector.size());
  std::transform(vector.begin(), vector.end(), unknown.steady_load.begin(),
                 unknown.steady_load.begin(), std::plus<>());
  const bool acted = acts();
  for (const int dof : unknown.fixed)
    vector[dof] = 0;
  if (acted && !acts())
    system.warnings.add(load.coefficient.origin(), "this load acts only where the " +
                                                       system.name(load.test.field) +
                                                       " is prescribed, so it has no effect.");
}

/// Returns whether the load has a patch.
template <int dim>
bool add_load(const Discretization<dim> &discrete, const Description::Load &load,
              SpatialSystem &system) {
  SpatialSystem::Unknown &unknown = system.fields[load.test.field];
  const auto patches = discrete.patches(load.site, {load.test});
  const double n_patches = system.ranks.sum(static_cast<double>(patches->size()));
  if (const Region &region = load.site.region;
      region.kind() == Region::Kind::points && !discrete.mesh().is_staged() &&
      n_patches < static_cast<double>(region.points().size()))
    throw InputError(region.name(), "this point lies outside the cells of the " +
                                        system.name(load.test.field) + ". Move it inside.");
  if (discrete.geometry().axisymmetric && n_patches > 0 &&
      load.site.region.kind() == Region::Kind::faces && discrete.mesh().measure(load.site) == 0)
    throw InputError(load.coefficient.origin(),
                     "these faces lie on the axis, which has no area to carry a load. Use a source "
                     "at a point, or leave a hole in the mesh.");
  std::vector<double> steady(unknown.size());
  for (auto &[expression, own] : parts_of(load, system.ranks, *patches)) {
    const auto integral = std::make_shared<LoadIntegral<dim>>(discrete, load, std::move(own));
    if (expression == nullptr || !expression->depends_on_time()) {
      integral->add(expression.get(), {{0, 0}}, 1, steady.data(), system.warnings);
    } else if (!add_scaled_loads(*integral, *expression, unknown, system.warnings)) {
      unknown.moving_loads.emplace_back(
          [integral, part = expression](const std::vector<Span> &spans, int n, double *columns,
                                        Warnings &warnings) {
            integral->add(part.get(), spans, n, columns, warnings);
          });
      for (const Coordinates &x : integral->samples())
        unknown.signals.push_back({*expression, x, true});
    }
  }
  add_steady_load(std::move(steady), load, system);
  return n_patches > 0;
}

} // namespace

template <int dim>
void add_loads(const Discretization<dim> &discrete, SpatialSystem &system) {
  std::map<std::string, bool> acts; // by origin, since one key may load several fields
  for (const Description::Load &load : system.description.loads)
    acts[load.coefficient.origin()] |= add_load(discrete, load, system);
  for (const auto &[origin, anywhere] : acts)
    if (!anywhere)
      system.warnings.add(origin,
                          "this load lies where its field does not live, so it has no effect.");
}

MULTIRATE_INSTANTIATE_STEP(add_loads);

} // namespace multirate::internal
