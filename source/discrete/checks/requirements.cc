// Forms that must stay positive, such as the volume of a moving cell.
#include "discrete/discretization.h"

#include "base/text.h"
#include "discrete/operand_values.h"
#include "discrete/results/goal_form.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

/// The nodes of degree 2. A cell turns over at a corner first, far from any Gauss point.
template <int dim>
std::vector<dealii::Point<dim>> corners_and_middles(bool simplex) {
  std::vector<dealii::Point<dim>> points;
  for (int i = 0; i < dealii::Utilities::fixed_power<dim>(3); ++i) {
    dealii::Point<dim> point;
    double sum = 0;
    for (int d = 0, rest = i; d < dim; ++d, rest /= 3)
      sum += point[d] = 0.5 * (rest % 3);
    if (!simplex || sum <= 1)
      points.push_back(point);
  }
  return points;
}

template <int dim>
struct PositiveForm {
  void operator()(double t, const Columns &state) {
    const OperandValues<dim> operands(discrete, requirement.form.operands, state);
    const Communicator &ranks = discrete.geometry().ranks;
    std::vector<double> slots(operands.n_slots());
    double least = HUGE_VAL;
    Coordinates where{};
    ranks.together([&] {
      for (const Patch<dim> &patch : *patches) {
        values.reinit(patch);
        for (int q = 0; q < values.size(); ++q) {
          operands.evaluate(values, q, slots);
          const Place at = operands.place(values, q, t);
          if (const double value = requirement.form.kernel(at, slots, {}); !(value >= least)) {
            least = std::isnan(value) ? -HUGE_VAL : value;
            where = at.x;
          }
        }
      }
    });

    if (ranks.min(least) <= 0)
      throw SolverError("At t = " + to_text(t, 8) + ", " + requirement.fault + " at " +
                        describe(ranks.where_largest(-least, where), dim) + ". " +
                        requirement.remedy);
  }

  const Discretization<dim> &discrete;
  const Description::Requirement &requirement;
  std::shared_ptr<const std::vector<Patch<dim>>> patches;
  PatchValues<dim> values;
};

template <int dim>
void add_integral(const Discretization<dim> &discrete, const Description::Requirement &requirement,
                  SpatialSystem &system) {
  if (const auto term = integrate_form(discrete, requirement.form))
    system.requirements.push_back(
        {term->operands, [&, integrand = term->integrand](double t, const Columns &state) {
           if (!(discrete.geometry().ranks.sum(integrand(t, state, {})) > 0))
             throw SolverError("At t = " + to_text(t, 8) + ", " + requirement.fault + ". " +
                               requirement.remedy);
         }});
}

} // namespace

template <int dim>
void add_requirements(const Discretization<dim> &discrete, SpatialSystem &system) {
  for (const Description::Requirement &requirement : system.description.requirements) {
    if (requirement.of_integral) {
      add_integral(discrete, requirement, system);
      continue;
    }
    const Description::GoalForm &form = requirement.form;
    if (form.site.region.kind() != Region::Kind::cells)
      throw std::invalid_argument("require_positive() needs a region of cells.");
    const auto points = std::make_shared<SharedQuadrature<dim>>(
        discrete.geometry(), corners_and_middles<dim>(discrete.geometry().simplices));
    system.requirements.push_back(
        {form.operands,
         PositiveForm<dim>{discrete, requirement, discrete.patches(form.site, form.operands),
                           PatchValues<dim>(points)}});
  }
}

MULTIRATE_INSTANTIATE_STEP(add_requirements);

} // namespace multirate::internal
