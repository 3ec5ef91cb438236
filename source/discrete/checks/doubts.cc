// Checks of a state, such as whether the ground at rest has its K0, or whether strains are small.
#include "discrete/operand_values.h"

#include "algebra/vector.h"
#include "base/text.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

struct Sample {
  double miss, size, weight;
  Coordinates x;
};

/// In the cells that `counts` for.
template <int dim, typename Counts>
std::vector<Sample> samples_of(const Discretization<dim> &discrete, const Description::Doubt &doubt,
                               double t, const Columns &state, const Counts &counts) {
  const OperandValues<dim> operands(discrete, doubt.form.operands, state);
  PatchValues<dim> values(discrete.records() != nullptr
                              ? discrete.records()->rule()
                              : discrete.quadrature(Accuracy::form, doubt.form.operands));
  const auto patches = discrete.patches(doubt.cells, doubt.form.operands);
  std::vector<Sample> samples;
  std::vector<double> slots(operands.n_slots());
  discrete.system().ranks.together([&] {
    for (const Patch<dim> &patch : *patches) {
      if (!counts(patch.near.cell->active_cell_index()))
        continue;
      values.reinit(patch);
      for (int q = 0; q < values.size(); ++q) {
        operands.evaluate(values, q, slots);
        const Place at = operands.place(values, q, t);
        std::array<double, 3> numbers{};
        doubt.form.kernel(at, slots, numbers.data());
        samples.push_back({numbers[0], numbers[1], values.weight(q), at.x});
      }
    }
  });
  return samples;
}

double largest_size(const std::vector<Sample> &samples, const Communicator &ranks) {
  double largest = 0;
  for (const Sample &sample : samples)
    largest = std::max(largest, sample.size);
  return ranks.max(largest);
}

void judge_start(const std::vector<Sample> &samples, const Description::Doubt &doubt,
                 const SpatialSystem &system, Warnings &warnings) {
  constexpr double least_size = 0.1;     // of the largest
  constexpr double least_refused = 0.01; // of the volume
  const double largest = largest_size(samples, system.ranks);
  std::vector<double> volumes(2); // at fault, and in all
  double worst = 0;
  Coordinates where{};
  for (const auto &[miss, size, weight, x] : samples) {
    const double share = miss > 0 ? miss / std::max(size, least_size * largest) : 0;
    volumes[0] += share > doubt.tolerance ? weight : 0;
    volumes[1] += weight;
    where = share > worst ? x : where;
    worst = std::max(worst, share);
  }
  system.ranks.sum(volumes);
  const std::string text = doubt.fault + " in " + to_text(100 * volumes[0] / volumes[1], 3) +
                           " % of its volume, most at " +
                           describe(system.ranks.where_largest(worst, where), system.dimension) +
                           ". " + doubt.remedy;
  if (doubt.refuses && volumes[0] > least_refused * volumes[1])
    throw InputError(doubt.origin, text);
  if (!doubt.refuses && volumes[0] > 0)
    warnings.add(doubt.origin, text);
}

/// The size is how far a point has moved. The volume that moves is the yardstick, since that of
/// the mesh depends on how far away its boundaries were put.
void judge_motion(const std::vector<Sample> &samples, const Description::Doubt &doubt,
                  const SpatialSystem &system, double t, Warnings &warnings) {
  constexpr double least_share = 0.05;
  const double largest = largest_size(samples, system.ranks);
  std::vector<double> volumes(2); // at fault, and moving
  double worst = 0;
  Coordinates where{};
  for (const auto &[miss, size, weight, x] : samples) {
    volumes[0] += miss > doubt.tolerance ? weight : 0;
    volumes[1] += size >= largest / 2 ? weight : 0;
    where = miss > worst ? x : where;
    worst = std::max(worst, miss);
  }
  system.ranks.sum(volumes);
  if (volumes[0] > least_share * volumes[1])
    warnings.add(doubt.origin.empty() ? system.description.origins.file : doubt.origin,
                 "by t = " + to_text(t, 6) + ", " + doubt.fault + ", most at " +
                     describe(system.ranks.where_largest(worst, where), system.dimension) +
                     ", and has moved by up to " + to_text(largest, 3) + ". " + doubt.remedy);
}

/// A displacement below this can neither strain nor turn any cell much.
template <int dim>
double harmless_motion(const Geometry<dim> &geometry) {
  constexpr double of_shortest_edge = 0.02;
  double shortest = HUGE_VAL;
  for (const Cell<dim> &cell : geometry.triangulation->active_cell_iterators())
    if (cell->is_locally_owned())
      shortest = std::min(shortest, cell->minimum_vertex_distance());
  return of_shortest_edge * geometry.ranks.min(shortest);
}

/// The nodes of an added cell count from different times, so only a change of its gradient is a
/// strain. `state` has the displacement, and that at the start of the phase.
template <int dim>
std::vector<Sample> motion_samples(const Discretization<dim> &discrete,
                                   const Description::Doubt &doubt, double t,
                                   const Columns &state) {
  const std::vector<bool> &added = discrete.geometry().added;
  const auto is_added = [&](unsigned int cell) { return !added.empty() && added[cell]; };
  std::vector<Sample> samples = samples_of(discrete, doubt, t, state, std::not_fn(is_added));
  if (added.empty())
    return samples;
  Vector change(state[0], state[0] + discrete.system().fields[doubt.form.operands[0].field].size());
  add_scaled(change.size(), -1, state[1], change.data());
  for (const Sample &sample : samples_of(discrete, doubt, t, Columns(1, change.data()), is_added))
    samples.push_back(sample);
  return samples;
}

template <int dim>
SpatialSystem::Doubt motion_doubt(const Discretization<dim> &discrete,
                                  const Description::Doubt &doubt) {
  return {doubt.form.operands, [&, harmless = harmless_motion(discrete.geometry())](
                                   double t, const Columns &state, Warnings &warnings) {
            const SpatialSystem &system = discrete.system();
            const int size = system.fields[doubt.form.operands[0].field].size();
            const bool is_told = std::any_of(warnings.all().begin(), warnings.all().end(),
                                             [&](const std::string &text) {
                                               return text.find(doubt.fault) != std::string::npos;
                                             });
            if (!is_told && system.ranks.max(largest(state[0], size)) > harmless)
              judge_motion(motion_samples(discrete, doubt, t, state), doubt, system, t, warnings);
          }};
}

} // namespace

template <int dim>
void add_doubts(const Discretization<dim> &discrete, SpatialSystem &system) {
  for (const Description::Doubt &doubt : system.description.doubts)
    if (doubt.is_of_motion)
      system.motion_doubts.push_back(motion_doubt(discrete, doubt));
    else
      system.doubts.push_back(
          {doubt.form.operands, [&](double t, const Columns &state, Warnings &warnings) {
             const auto all = [](unsigned int) { return true; };
             judge_start(samples_of(discrete, doubt, t, state, all), doubt, discrete.system(),
                         warnings);
           }});
}

MULTIRATE_INSTANTIATE_STEP(add_doubts);

} // namespace multirate::internal
