#include "march/change_watch.h"

#include <algorithm>

namespace multirate::internal {
namespace {

/// Writes a column's change since the start, and returns its largest entry. That is zero if the
/// change is round-off.
double change_of(const SlabValues &values, int field, int column, Vector &change) {
  constexpr double round_off = 1e-9;
  const Vector &start = values.slab.run->start[field];
  change.assign(values.column(field, column), values.column(field, column) + start.size());
  add_scaled(-1, start, change);
  Vector sizes{largest(change), largest(start)};
  values.slab.layout().system().ranks.max(sizes);
  return sizes[0] > round_off * sizes[1] ? sizes[0] : 0;
}

/// The first constant load on faces or at points, unless some data vary.
const Description::Load *idle_load(const SpatialSystem &system) {
  const Description &problem = system.description;
  const auto varies = [](const Coefficient &each) { return each.depends_on_time(); };
  for (const auto &load : problem.loads)
    if (varies(load.coefficient))
      return nullptr;
  for (const auto &exchange : problem.exchanges)
    if (varies(exchange.conductance))
      return nullptr;
  for (const auto &prescribed : problem.prescribed)
    if (prescribed.value.depends_on_time())
      return nullptr;
  for (const auto &load : problem.loads) {
    const bool is_outer =
        std::any_of(problem.exchanges.begin(), problem.exchanges.end(), [&](const auto &exchange) {
          return exchange.field == load.test.field &&
                 exchange.outer.origin() == load.coefficient.origin();
        });
    if (load.site.region.kind() != Region::Kind::cells && !is_outer)
      return &load;
  }
  return nullptr;
}

void warn_of_standstill(const SlabValues &values) {
  const SpatialSystem &system = values.slab.shape->system();
  const Description::Load *load = idle_load(system);
  if (load == nullptr)
    return;
  Vector change;
  for (int field = 0; field < system.n_fields(); ++field)
    if (!system.counts_from_rest(field) &&
        system.ranks.any(largest(values.slab.run->start[field]) > 0) &&
        change_of(values, field, values.slab.layout().n_columns(field) - 1, change) > 0)
      return;
  values.slab.run->warnings.add(
      load->coefficient.origin(),
      "this load is constant, so it is part of the state at rest, and nothing in the run varies. "
      "To apply it at the start, write if(t > 0, ..., 0).");
}

} // namespace

ChangeWatch::ChangeWatch(const SlabSequence &slabs)
    : layers_(slabs.system().find_thin_layers(slabs.mesh().point(slabs.size()) -
                                              slabs.mesh().point(0))) {}

void ChangeWatch::see(const SlabValues &values) const {
  RunState &run = *values.slab.run;
  const Description &problem = values.slab.shape->system().description;
  if (values.slab.index == 0 && problem.rest && !run.is_staged && !problem.limit)
    warn_of_standstill(values);

  Vector change;
  for (const auto &[field, look] : layers_)
    for (int column = 0;
         column < values.slab.layout().n_columns(field) &&
         std::count(run.reported_layers.begin(), run.reported_layers.end(), field) == 0;
         ++column) {
      const double size = change_of(values, field, column, change);
      if (const std::string text = size > 0 ? look(change.data(), size) : ""; !text.empty()) {
        run.warnings.add(problem.origins.file, text);
        run.reported_layers.push_back(field);
      }
    }
}

} // namespace multirate::internal
