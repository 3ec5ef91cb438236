#include "march/change_watch.h"
#include "base/text.h"
#include "slab/goal_integral.h"
#include "slab/reaction.h"
#include "solver/backward_error.h"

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

bool has_varying_data(const Description &problem) {
  const auto varies = [](const Coefficient &each) { return each.depends_on_time(); };
  for (const auto &load : problem.loads)
    if (varies(load.coefficient))
      return true;
  for (const auto &exchange : problem.exchanges)
    if (varies(exchange.conductance))
      return true;
  for (const auto &[field, conduit] : problem.conduits)
    if (conduit.rate.value_or(conduit.value).depends_on_time())
      return true;
  for (const auto &prescribed : problem.prescribed)
    if (prescribed.value.depends_on_time())
      return true;
  return false;
}

/// The first constant load on faces or at points, unless some data vary.
const Description::Load *idle_load(const SpatialSystem &system) {
  const Description &problem = system.description;
  if (has_varying_data(problem))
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
  const auto &conduits = system.description.conduits;
  if (load == nullptr && (conduits.empty() || has_varying_data(system.description)))
    return;
  Vector change;
  for (int field = 0; field < system.n_fields(); ++field)
    if (!system.counts_from_rest(field) &&
        system.ranks.any(largest(values.slab.run->start[field]) > 0) &&
        change_of(values, field, values.slab.layout().n_columns(field) - 1, change) > 0)
      return;
  values.slab.run->warnings.add(
      load != nullptr ? load->coefficient.origin() : conduits[0].second.origin,
      "this load is constant, so it is part of the state at rest, and nothing in the run varies. "
      "To apply it at the start, write if(t > 0, ..., 0).");
}

void warn_of_flow_at_points(const SlabValues &values, int field, const std::string &remedy) {
  constexpr double round_off = 1e-7; // of the terms in that row
  const SpatialSystem &system = values.slab.shape->system();
  const SpatialSystem::Unknown &unknown = system.fields[field];
  if (system.dimension == 1 || !system.ranks.any(!unknown.held_at_points.empty()))
    return;
  const Vector &balance = balance_of(values);
  const Vector weights = BackwardError(values.slab.shape->linear().matrix)
                             .weights(values.unknowns, Vector(balance.size()));
  const Layout &layout = values.slab.layout();
  const double per_row =
      std::sqrt(static_cast<double>(unknown.layout->n_global()) * layout.n_columns(field));
  double most = 0;
  Coordinates place{};
  for (const int dof : unknown.held_at_points)
    if (const std::size_t i = layout.start(field, layout.n_columns(field) - 1) + dof;
        std::abs(balance[i]) * weights[i] > most) {
      most = std::abs(balance[i]) * weights[i];
      place = unknown.layout->positions[dof];
    }
  if (system.ranks.max(most) * per_row > round_off)
    values.slab.run->warnings.add(
        system.description.origins.file,
        "something flows through a point at which the " + system.name(field) +
            " is prescribed, as at " +
            describe(system.ranks.where_largest(most, place), system.dimension) +
            ". The cells decide how much, and it falls as they are refined. " + remedy);
}

} // namespace

ChangeWatch::ChangeWatch(const SlabSequence &slabs)
    : layers_(slabs.system().find_thin_layers(slabs.mesh().point(slabs.size()) -
                                              slabs.mesh().point(0))),
      end_(slabs.mesh().point(slabs.size())), motions_(slabs.system().motion_doubts.size()) {}

void ChangeWatch::watch_conduits(const SlabValues &values) const {
  constexpr double noise = 1e-3; // of the most that it drew
  const SpatialSystem &system = values.slab.shape->system();
  Vector &drawn = values.slab.run->most_drawn;
  drawn.resize(system.conduits.size());
  for (std::size_t i = 0; i < drawn.size(); ++i) {
    const Conduit &given = *system.conduits[i].given;
    if (given.rate && !given.lowest)
      continue;
    const double t = values.slab.end;
    const double rate = system.ranks.sum(term_history(system.conduits[i].rate, values, {t})[0]);
    const double asked = given.rate ? (*given.rate)({}, (values.slab.start + t) / 2) : 0;
    drawn[i] = given.rate ? -asked : std::max(drawn[i], -rate);
    if (drawn[i] > 0 && rate > noise * drawn[i] && (!given.rate || (*given.rate)({}, t) <= 0))
      values.slab.run->warnings.add(given.origin,
                                    "this producer starts to inject, since the " +
                                        system.name(system.conduits[i].field) +
                                        " around it has fallen below its own. Lower that, or shut "
                                        "it with a rate of 0.");
  }
}

/// A look costs a sweep over the cells, so it waits until the motion has grown, or the run ends.
void ChangeWatch::watch_motion(const SlabValues &values, const SpatialSystem::Doubt &doubt,
                               Motion &motion) const {
  constexpr double growth = 1.2;
  const SpatialSystem &system = values.slab.shape->system();
  const int field = doubt.operands[0].field;
  if (motion.first.empty())
    values.combine(field, {{-1, 1}}, motion.first);
  const Vector &ends = values.slab.steps[system.subproblem_of(field)];
  Vector now;
  for (auto t = ends.begin() + 1; t != ends.end(); ++t) {
    values.combine(field, values.before(field, *t), now);
    if (const double size = system.ranks.max(largest(now));
        size > growth * motion.looked_at || *t >= end_) {
      motion.looked_at = size;
      doubt.check(*t, Columns{now.data(), motion.first.data()}, values.slab.run->warnings);
    }
  }
}

void ChangeWatch::see(const SlabValues &values) const {
  RunState &run = *values.slab.run;
  const Description &problem = values.slab.shape->system().description;
  if (values.slab.index == 0 && problem.rest && !run.is_staged && !problem.limit)
    warn_of_standstill(values);

  watch_conduits(values);
  for (std::size_t i = 0; i < motions_.size(); ++i)
    watch_motion(values, values.slab.shape->system().motion_doubts[i], motions_[i]);
  for (const auto &[field, remedy] : problem.point_flow_remedies)
    if (std::none_of(run.warnings.all().begin(), run.warnings.all().end(),
                     [&remedy = remedy](const std::string &text) {
                       return text.find(remedy) != std::string::npos;
                     }))
      warn_of_flow_at_points(values, field, remedy);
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
