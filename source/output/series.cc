#include "output/series.h"

#include "base/text.h"
#include "slab/goal_integral.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

Vector absent(const SlabValues & /*values*/, const Vector &times) {
  return Vector(times.size(), NAN);
}

auto of_term(const SpatialSystem::GoalTerm &term) {
  return [term](const SlabValues &values, const Vector &times) {
    return term_history(term, values, times);
  };
}

auto of_field(int field, const std::shared_ptr<const Functional> &functional,
              const std::optional<SpatialSystem::GoalTerm> &near) {
  return [=](const SlabValues &values, const Vector &times) {
    Vector result = near ? term_history(*near, values, times) : Vector(times.size());
    for (std::size_t i = 0; i < times.size(); ++i)
      for (const auto &[column, weight] : values.before(field, times[i]))
        result[i] += weight * (*functional)(values.column(field, column));
    return result;
  };
}

} // namespace

std::vector<Series> series_at(const SpatialSystem &system, const Probe &probe, Warnings &warnings) {
  const Description &problem = system.description;
  const Coordinates point = system.move_inside(probe.point, probe.origin, warnings);
  const std::string which =
      "the probe " + quote(probe.name) + " at " + describe(probe.point, system.dimension);
  std::vector<Series> all;
  for (int field = 0; field < system.n_fields(); ++field)
    for (int c = 0; c < problem.fields[field].n_components && problem.is_shown(field); ++c)
      if (const auto functional = system.sample(field, c, point, warnings))
        all.push_back({problem.name(field, c), probe.origin,
                       of_field(field, functional, system.near_conduits(field, point))});
      else if (probe.fields && probe.fields->count(field) > 0)
        all.push_back({problem.name(field, c), probe.origin, absent});
  if (all.empty())
    throw InputError(probe.origin,
                     which + " lies outside the mesh, or where no field lives. Move it inside.");
  for (const Description::Quantity &quantity : probe.outputs)
    if (const auto term = system.sample_output(quantity, point))
      all.push_back({quantity.name, probe.origin, of_term(*term)});
    else if (probe.fields)
      all.push_back({quantity.name, probe.origin, absent});
    else
      throw InputError(probe.origin, which + " lies where there is no " + quantity.name +
                                         ". Move it, or remove that output.");
  return all;
}

Series series_of(const SpatialSystem &system, int goal) {
  const Goal &own = system.description.goals[goal];
  return {own.name, system.description.origin(own),
          [goal](const SlabValues &values, const Vector &times) {
            return goal_history(goal, values, times);
          },
          &own};
}

std::vector<Series> series_of_conduits(const SpatialSystem &system) {
  std::vector<Series> all;
  for (const auto &[field, given, rate, value] : system.conduits)
    if (!given->name.empty()) {
      all.push_back({given->name + ".rate", given->origin, of_term(rate)});
      all.push_back({given->name + "." + system.name(field), given->origin, of_term(value)});
    }
  return all;
}

Vector values_of(const std::vector<Series> &all, const SlabValues &values, const Vector &times) {
  Vector result;
  for (const Series &series : all)
    for (const double share : series.shares(values, times))
      result.push_back(share);
  values.slab.shape->system().ranks.sum(result);
  for (std::size_t k = 0; k < result.size(); ++k)
    if (const Goal *goal = all[k / times.size()].goal)
      result[k] = goal_value(*goal, result[k]);
  return result;
}

} // namespace multirate::internal
