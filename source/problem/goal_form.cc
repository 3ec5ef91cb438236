#include "problem/goal_form.h"

#include "base/text.h"
#include "problem/operand_values.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

template <int dim>
struct FormIntegral {
  double operator()(double t, const Columns &state, const std::vector<double *> &gradients) {
    const OperandValues<dim> operands(discrete, form.operands, state);
    std::vector<std::vector<double>> locals(gradients.size());
    for (std::size_t i = 0; i < locals.size(); ++i)
      locals[i].resize(operands.space(i).layout()->n_local());
    std::vector<double> inputs(operands.n_slots());
    std::vector<double> slopes(operands.n_slots());
    double sum = 0;
    discrete.geometry().ranks.together([&] {
      for (const Patch<dim> &patch : *patches) {
        values.reinit(patch);
        for (int q = 0; q < values.size(); ++q) {
          operands.evaluate(values, q, inputs.data());
          sum += values.weight(q) * form.kernel(values.place(q, t), inputs.data(),
                                                locals.empty() ? nullptr : slopes.data());
          for (std::size_t i = 0; i < locals.size(); ++i)
            values.test(operands.space(i), &slopes[operands.first_slot(i)], q,
                        [&](int dof, double share) { locals[i][dof] += share; });
        }
      }
    });
    for (std::size_t i = 0; i < locals.size(); ++i)
      operands.space(i).layout()->collect(std::move(locals[i]), gradients[i]);
    return sum;
  }

  const Discretization<dim> &discrete;
  const Description::GoalForm &form;
  std::shared_ptr<const std::vector<Patch<dim>>> patches;
  PatchValues<dim> values;
};

} // namespace

template <int dim>
SpatialSystem::GoalTerm integrate_form(const Discretization<dim> &discrete, const Goal &goal) {
  const Description::GoalForm &form = discrete.description().goal_forms.at(goal.name);
  std::vector<int> fields(form.operands.size());
  std::transform(form.operands.begin(), form.operands.end(), fields.begin(),
                 [](const Operand &operand) { return operand.field; });
  const auto patches = discrete.patches(form.site, fields);
  if (!discrete.geometry().ranks.any(!patches->empty()))
    throw InputError(discrete.description().origins.file,
                     "the goal " + quote(goal.name) +
                         " has no place on which all its fields live. Check the region " +
                         quote(form.site.region.name()) + ".");
  // By the rule of a residual, so that a balance of the two closes to round-off.
  return {fields, FormIntegral<dim>{
                      discrete, form, patches, {discrete.geometry(), discrete.n_points(fields)}}};
}

template SpatialSystem::GoalTerm integrate_form(const Discretization<1> &, const Goal &);
template SpatialSystem::GoalTerm integrate_form(const Discretization<2> &, const Goal &);
template SpatialSystem::GoalTerm integrate_form(const Discretization<3> &, const Goal &);

} // namespace multirate::internal
