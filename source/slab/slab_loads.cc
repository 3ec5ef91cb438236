#include "slab/slab_loads.h"
#include "base/text.h"

namespace multirate::internal {
namespace {

/// Where an equation reads its loads: at `n_points` in each span. Each point has weights for the
/// test functions.
struct Readings {
  std::vector<Span> spans;
  int n_points = 1;
  std::vector<Combination> weights;
};

Readings readings_of(const Slab &slab, int field) {
  const TemporalBasis &test = slab.shape->test_basis(field);
  Readings readings;
  if (slab.shape->at_step_ends(field) || slab.start == slab.end) {
    const TemporalMatrix mass = mass_matrix(test, test); // diagonal
    for (const auto &[dof, same, weight] : mass.entries()) {
      readings.spans.push_back(slab.node(field, dof));
      readings.weights.push_back({{dof, weight}});
    }
    return readings;
  }
  const std::vector<double> &ends = slab.steps[slab.shape->system().subproblem_of(field)];
  for (std::size_t step = 1; step < ends.size(); ++step)
    readings.spans.push_back({ends[step - 1], ends[step]});
  readings.n_points = slab.shape->trial_basis(field).element().degree + 2;
  int q = 0;
  for (const auto &[time, weight] : test.quadrature(readings.n_points))
    for (auto &function : readings.weights.emplace_back(test.values(q++ / readings.n_points, time)))
      function.value *= weight;
  return readings;
}

/// The integral of a function of time against each test function.
Vector tested(const Expression &factor, const Readings &readings, const Slab &slab, int field) {
  Vector integrals(slab.layout().n_columns(field));
  auto weights = readings.weights.begin();
  for (const Span &span : readings.spans) {
    const Projection projection = read_in_time(factor, span, readings.n_points);
    if (!projection.accurate)
      slab.run->warnings.add(factor.origin(),
                             "this load varies too fast to be integrated accurately, or is not "
                             "bounded. Use shorter steps, or smooth it.");
    for (const double value : projection.values)
      for (const auto &[row, weight] : *weights++)
        integrals[row] += weight * value;
  }
  return integrals;
}

/// A term that acts on a field's change since the start has the field at the start as a load.
Vector load_of_start(const Slab &slab, int field) {
  Vector load;
  for (const SpatialSystem::Term &term : slab.shape->system().terms)
    if (term.test == field && term.trial.since_start && !slab.shape->steady() &&
        !slab.run->start.empty()) {
      load.resize(slab.layout().length(field));
      term.matrix->add_product(slab.run->origin(term.trial.field, term.trial.since).data(),
                               load.data());
    }
  return load;
}

void add_moving_loads(const SpatialSystem::Unknown &unknown, const Readings &readings,
                      double *columns, Warnings &warnings) {
  constexpr long spans_per_pass = 32; // over the mesh
  const std::size_t n = unknown.size();
  auto weights = readings.weights.begin();
  for (auto first = readings.spans.begin(); first != readings.spans.end();) {
    const auto last = first + std::min(spans_per_pass, readings.spans.end() - first);
    const std::vector<Span> spans(std::exchange(first, last), last);
    Vector loads(spans.size() * readings.n_points * n);
    for (const auto &load : unknown.moving_loads)
      load(spans, readings.n_points, loads.data(), warnings);
    for (std::size_t q = 0; q < spans.size() * readings.n_points; ++q)
      for (const auto &[row, weight] : *weights++)
        add_scaled(n, weight, loads.data() + q * n, columns + row * n);
  }
}

} // namespace

void add_loads(const Slab &slab, int field, double *columns) {
  const SpatialSystem::Unknown &unknown = slab.shape->system().fields[field];
  const Vector at_start = load_of_start(slab, field);
  if (slab.shape->system().description.loads.empty() && !slab.shape->system().description.rest &&
      slab.shape->system().conduits.empty() && at_start.empty() && slab.run->fading.empty() &&
      slab.run->history_loads.empty())
    return;
  const Readings readings = readings_of(slab, field);
  const std::size_t n = unknown.size();
  Vector lengths(slab.layout().n_columns(field));
  for (const Combination &point : readings.weights)
    for (const auto &[row, weight] : point)
      lengths[row] += weight;
  const auto add_steady = [&](const Vector &load) {
    for (std::size_t row = 0; row < lengths.size(); ++row)
      add_scaled(load.size(), lengths[row], load.data(), columns + row * n);
  };
  add_steady(unknown.steady_load);
  add_steady(at_start);
  if (!slab.run->rest.empty())
    add_steady(slab.run->rest[field].load);
  if (!slab.run->history_loads.empty())
    add_steady(slab.run->history_loads[field]);
  for (const RunState::Fading &fading : slab.run->fading) {
    if (fading.field != field || slab.start >= fading.end)
      continue;
    const Expression share("((" + to_text(fading.end) + ") - t) / " +
                           to_text(fading.end - fading.start));
    const Vector integrals = tested(share, readings, slab, field);
    for (std::size_t row = 0; row < integrals.size(); ++row)
      add_scaled(n, integrals[row], fading.load.data(), columns + row * n);
  }
  for (const auto &[factor, vector] : unknown.scaled_loads) {
    const Vector integrals = tested(factor, readings, slab, field);
    for (std::size_t row = 0; row < integrals.size(); ++row)
      for (std::size_t k = 0; integrals[row] != 0 && k < vector.weights.size(); ++k)
        columns[row * n + vector.weights[k].dof] += integrals[row] * vector.weights[k].weight;
  }
  if (!unknown.moving_loads.empty())
    add_moving_loads(unknown, readings, columns, slab.run->warnings);
}

} // namespace multirate::internal
