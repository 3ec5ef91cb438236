// Checks of the first state, such as whether the ground at rest has its K0.
#include "discrete/operand_values.h"

#include "base/text.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

template <int dim>
void check_doubt(const Discretization<dim> &discrete, const Description::Doubt &doubt, double t,
                 const Columns &state, Warnings &warnings) {
  constexpr double least_size = 0.1;     // of the largest
  constexpr double least_refused = 0.01; // of the volume
  struct Sample {
    std::array<double, 3> numbers; // the miss, and the size
    double weight;
    Coordinates x;
  };
  const Communicator &ranks = discrete.system().ranks;
  const OperandValues<dim> operands(discrete, doubt.form.operands, state);
  PatchValues<dim> values(discrete.records() != nullptr
                              ? discrete.records()->rule()
                              : discrete.quadrature(Accuracy::form, doubt.form.operands));
  const auto patches = discrete.patches(doubt.cells, doubt.form.operands);
  std::vector<Sample> samples;
  std::vector<double> slots(operands.n_slots());
  double largest = 0;
  ranks.together([&] {
    for (const Patch<dim> &patch : *patches) {
      values.reinit(patch);
      for (int q = 0; q < values.size(); ++q) {
        operands.evaluate(values, q, slots);
        const Place at = operands.place(values, q, t);
        Sample &sample = samples.emplace_back(Sample{{}, values.weight(q), at.x});
        doubt.form.kernel(at, slots, sample.numbers.data());
        largest = std::max(largest, sample.numbers[1]);
      }
    }
  });
  largest = ranks.max(largest);
  std::vector<double> volumes(2); // at fault, and in all
  double worst = 0;
  Coordinates where{};
  for (const auto &[numbers, weight, x] : samples) {
    const double miss =
        numbers[0] > 0 ? numbers[0] / std::max(numbers[1], least_size * largest) : 0;
    volumes[0] += miss > doubt.tolerance ? weight : 0;
    volumes[1] += weight;
    where = miss > worst ? x : where;
    worst = std::max(worst, miss);
  }
  ranks.sum(volumes);
  const std::string text = doubt.fault + " in " + to_text(100 * volumes[0] / volumes[1], 3) +
                           " % of its volume, most at " +
                           describe(ranks.where_largest(worst, where), dim) + ". " + doubt.remedy;
  if (doubt.refuses && volumes[0] > least_refused * volumes[1])
    throw InputError(doubt.origin, text);
  if (!doubt.refuses && volumes[0] > 0)
    warnings.add(doubt.origin, text);
}

} // namespace

template <int dim>
void add_doubts(const Discretization<dim> &discrete, SpatialSystem &system) {
  for (const Description::Doubt &doubt : system.description.doubts)
    system.doubts.push_back(
        {doubt.form.operands, [&](double t, const Columns &state, Warnings &warnings) {
           check_doubt(discrete, doubt, t, state, warnings);
         }});
}

MULTIRATE_INSTANTIATE_STEP(add_doubts);

} // namespace multirate::internal
