#include "output/series.h"

#include "base/text.h"
#include "slab/goal_integral.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

Vector absent(const SlabValues & /*values*/, const Vector &times) {
  return Vector(times.size(), NAN);
}

Series of_term(const std::string &name, const std::string &origin,
               const SpatialSystem::GoalTerm &term) {
  const auto shares = [term](const SlabValues &values, const Vector &times) {
    return term_history(term, values, times);
  };
  return {name, origin, shares, nullptr, {term}};
}

/// Its values are taken column by column, which spares combining whole vectors.
Series of_field(const std::string &name, const std::string &origin, int field,
                const std::shared_ptr<const Functional> &functional,
                const std::optional<SpatialSystem::GoalTerm> &near) {
  const auto shares = [=](const SlabValues &values, const Vector &times) {
    Vector result = near ? term_history(*near, values, times) : Vector(times.size());
    for (std::size_t i = 0; i < times.size(); ++i)
      for (const auto &[column, weight] : values.before(field, times[i]))
        result[i] += weight * (*functional)(values.column(field, column));
    return result;
  };
  const auto integrand = [functional](double, const Columns &state,
                                      const std::vector<double *> &gradients) {
    for (double *gradient : gradients)
      for (const auto &[dof, weight] : functional->weights)
        gradient[dof] += weight;
    return (*functional)(state[0]);
  };
  Series series{name, origin, shares, nullptr, {{{{field, false}}, integrand}}};
  if (near)
    series.terms.push_back(*near);
  return series;
}

/// An output of scalar fields sees what conduits add to them. Raising all of a field's nodes by
/// that leaves its gradient alone.
Series near_conduits(Series plain, const SpatialSystem &system, const Probe &probe,
                     const Coordinates &point) {
  const SpatialSystem::GoalTerm term = plain.terms[0];
  std::map<std::size_t, SpatialSystem::GoalTerm> additions; // by operand
  for (std::size_t i = 0; i < term.operands.size(); ++i) {
    if (system.description.is_vector(term.operands[i]))
      return plain;
    if (const auto near = system.near_conduits(term.operands[i].field, point);
        near && term.operands[i].rest < 0)
      additions.emplace(i, *near);
  }
  if (additions.empty())
    return plain;
  const bool flows_at_start = system.description.rest || system.description.equilibrium;
  const auto shares = [=, ranks = system.ranks, start = probe.start_time](const SlabValues &values,
                                                                          const Vector &times) {
    Vector result;
    for (const double t : times) {
      std::vector<Vector> storage;
      const Columns state = values.operands_before(term.operands, t, storage);
      for (const auto &[i, near] : additions) {
        const Operand &operand = term.operands[i];
        double rise = term_history(near, values, {t})[0];
        Columns first;
        first.push_back(values.slab.run->start[operand.field].data());
        if (operand.since_start && (flows_at_start || t <= start))
          rise -= near.integrand(start, first, {});
        rise = ranks.sum(rise);
        for (double &entry : storage[i])
          entry += rise;
      }
      result.push_back(term.integrand(t, state, {}));
    }
    return result;
  };
  return {plain.name, plain.origin, shares};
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
        all.push_back(of_field(problem.name(field, c), probe.origin, field, functional,
                               system.near_conduits(field, point)));
      else if (probe.fields && probe.fields->count(field) > 0)
        all.push_back({problem.name(field, c), probe.origin, absent});
  if (all.empty())
    throw InputError(probe.origin,
                     which + " lies outside the mesh, or where no field lives. Move it inside.");
  for (const Description::Quantity &quantity : probe.outputs)
    if (const auto term = system.sample_output(quantity, point))
      all.push_back(
          near_conduits(of_term(quantity.name, probe.origin, *term), system, probe, point));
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
      all.push_back(of_term(given->name + ".rate", given->origin, rate));
      all.push_back(of_term(given->name + "." + system.name(field), given->origin, value));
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
