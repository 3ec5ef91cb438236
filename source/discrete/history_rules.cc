// The rules by which the history at the quadrature points changes.
#include "discrete/operand_values.h"

#include "base/parallel.h"
#include "base/text.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

template <int dim>
struct RuleOnCells {
  void operator()(double t, const Columns &state, const std::vector<bool> &chosen,
                  double *records) const {
    const OperandValues<dim> operands(discrete, rule.form.operands, state);
    constexpr std::size_t least_per_thread = 50;
    discrete.system().ranks.together([&] {
      in_stretches(patches->size(), least_per_thread, [&](std::size_t first, std::size_t last) {
        PatchValues<dim> values(discrete.records()->rule());
        std::vector<double> slots(operands.n_slots());
        for (std::size_t i = first; i < last; ++i) {
          if (!chosen.empty() && !chosen[(*patches)[i].near.cell->active_cell_index()])
            continue;
          values.reinit((*patches)[i]);
          for (int q = 0; q < values.size(); ++q) {
            operands.evaluate(values, q, slots);
            write(operands.place(values, q, t), slots,
                  records + discrete.records()->find(values, q));
          }
        }
      });
    });
  }

  void write(const Place &at, ConstSlots slots, double *record) const {
    const Description::HistoryEntry &entry = discrete.description().histories[rule.variable];
    double *own = record + entry.first;
    rule.form.kernel(at, slots, own);
    own[entry.initial.size()] = at.time;
    if (!std::all_of(own, own + entry.initial.size(), [](double x) { return std::isfinite(x); }))
      throw InputError("the history " + quote(entry.name) + " is not finite at " +
                       describe(at.x, dim) + " and t = " + to_text(at.time, 8) +
                       ". Look for a division by zero in its update.");
  }

  const Discretization<dim> &discrete;
  const Description::HistoryRule &rule;
  std::shared_ptr<const std::vector<Patch<dim>>> patches;
};

} // namespace

template <int dim>
void add_history_rules(const Discretization<dim> &discrete, SpatialSystem &system) {
  const Description &problem = system.description;
  for (const Description::HistoryRule &rule : problem.history_rules) {
    const int owner = problem.histories[rule.variable].subproblem;
    if (rule.cells.kind() != Region::Kind::cells)
      throw std::invalid_argument("A history lives in cells, and not on faces or points.");
    auto patches = std::make_shared<std::vector<Patch<dim>>>();
    const auto all = discrete.patches(rule.cells, rule.form.operands);
    std::copy_if(all->begin(), all->end(), std::back_inserter(*patches), [&](const auto &patch) {
      return problem.subproblems[owner].cells.contains(patch.near.cell->active_cell_index());
    });
    system.history_rules.push_back(
        {rule.when, owner, rule.form.operands, RuleOnCells<dim>{discrete, rule, patches}});
  }
  if (discrete.records() == nullptr)
    return;
  system.n_records = discrete.records()->n_records();
  for (const Patch<dim> &patch : discrete.records()->cells())
    system.record_cells.push_back(patch.near.cell->active_cell_index());
}

MULTIRATE_INSTANTIATE_STEP(add_history_rules);

} // namespace multirate::internal
