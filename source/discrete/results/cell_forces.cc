#include "discrete/results/cell_forces.h"

#include "algebra/coordinates.h"
#include "base/text.h"
#include "discrete/operand_values.h"

#include <multirate/base/error.h>

namespace multirate::internal {

/// Every kind of term as a residual, which is integrated without a matrix.
template <int dim>
class CellForces {
public:
  CellForces(const Discretization<dim> &discrete, int field, const std::optional<Region> &cells)
      : discrete_(discrete), field_(field), cells_(cells) {
    const Description &problem = discrete.description();
    for (const Description::Residual &term : problem.history_loads)
      add(term);
    if (!cells)
      return;
    for (const Description::Bilinear &term : problem.bilinears)
      add_linear(term);
    for (const Description::Load &load : problem.loads)
      add({load.site, load.test, {}, negated(load), {}, load.factor});
    for (const Description::Residual &term : problem.residuals)
      if (!term.reactions_on)
        add(term);
    for (std::size_t i = 0; problem.rest && i < problem.prestresses.size(); ++i)
      add(problem.prestresses[i]);
  }

  std::vector<Operand> operands() const {
    std::vector<Operand> all;
    for (const Part &part : parts_)
      all.insert(all.end(), part.term.operands.begin(), part.term.operands.end());
    return all;
  }

  std::vector<double> operator()(double t, const Columns &state) const {
    const DofLayout &layout = *discrete_.space(field_).layout();
    std::vector<double> local(layout.n_local());
    auto next = state.begin();
    for (const Part &part : parts_) {
      const auto first = std::exchange(next, next + static_cast<long>(part.term.operands.size()));
      Columns own(first, next);
      own.history = state.history;
      const OperandValues<dim> operands(discrete_, part.term.operands, own);
      layout.ranks.together([&] { integrate(part, operands, t, local); });
    }
    return layout.collect_by_node(local);
  }

private:
  struct Part {
    Description::Residual term;
    std::vector<Patch<dim>> patches;
  };

  void add(const Description::Residual &term) {
    if (term.test.field != field_)
      return;
    std::vector<Operand> fields = term.operands;
    fields.push_back(term.test);
    const auto all = discrete_.patches(term.site, fields);
    Part &part = parts_.emplace_back(Part{term, {}});
    std::copy_if(
        all->begin(), all->end(), std::back_inserter(part.patches), [&](const auto &patch) {
          return !cells_ ||
                 cells_->contains(
                     patch[view_of(discrete_, term.test).side(patch)].cell->active_cell_index());
        });
  }

  void add_linear(const Description::Bilinear &term) {
    using Use = Description::Bilinear::Use;
    if (term.trial.rate || term.use == Use::preconditioner || term.use == Use::at_rest)
      return;
    std::vector<Operand> operands{term.trial};
    if (discrete_.system().counts_from_rest(term.trial.field) && !term.trial.since_start)
      operands.emplace_back(term.trial).rest = 1;
    const int m = view_of(discrete_, term.test).n_slots();
    const int n = view_of(discrete_, term.trial).n_slots();
    const auto apply = [=, &term](const Place &at, ConstSlots state, Slots slots) {
      constexpr std::size_t most = std::tuple_size_v<FieldSlots<dim>>;
      std::array<double, most * most> pairs{};
      term.kernel(at, {pairs.data(), n});
      for (int i = 0; i < m; ++i)
        for (int j = 0; j < state.size; ++j)
          slots[i] += pairs[i * n + j % n] * state[j];
    };
    add({term.site, term.test, operands, apply, {}});
  }

  static auto negated(const Description::Load &load) {
    return [&load](const Place &at, ConstSlots, Slots slots) {
      const double value = load.coefficient(at);
      if (value != 0)
        load.kernel(at, slots);
      std::for_each(slots.data, slots.data + slots.size, [&](double &slot) { slot *= -value; });
    };
  }

  void integrate(const Part &part, const OperandValues<dim> &operands, double t,
                 std::vector<double> &local) const {
    std::vector<Operand> fields = part.term.operands;
    fields.push_back(part.term.test);
    PatchValues<dim> values(discrete_.records() != nullptr
                                ? discrete_.records()->rule()
                                : discrete_.quadrature(Accuracy::form, fields));
    std::vector<double> inputs(operands.n_slots());
    for (const Patch<dim> &patch : part.patches) {
      values.reinit(patch);
      for (int q = 0; q < values.size(); ++q) {
        operands.evaluate(values, q, inputs);
        for (std::size_t i = 0; i < part.term.operands.size(); ++i)
          if (part.term.operands[i].rate)
            std::fill_n(&inputs[operands.first_slot(i)], operands.space(i).n_slots(), 0);
        const Place at = operands.place(values, q, t, false);
        FieldSlots<dim> slots{};
        part.term.value(at, inputs, slots);
        const double factor = part.term.factor ? (*part.term.factor)(at) : 1;
        values.test(view_of(discrete_, part.term.test), slots, q,
                    [&](int dof, double share) { local[dof] += factor * share; });
      }
    }
  }

  const Discretization<dim> &discrete_;
  int field_;
  std::optional<Region> cells_;
  std::vector<Part> parts_;
};

namespace {

/// The rigid motion in which a force on the section does the work that the goal asks for.
Coordinates motion_at(const Coordinates &x, const Goal &goal) {
  const Coordinates normal = (1 / length(goal.section->normal)) * goal.section->normal;
  const Coordinates axis = (1 / length(goal.section->axis)) * goal.section->axis;
  if (goal.type == Goal::Type::normal_force)
    return normal;
  return cross(axis, goal.type == Goal::Type::shear_force ? normal : x - goal.section->point);
}

} // namespace

template <int dim>
SpatialSystem::Forces forces_of(const Discretization<dim> &discrete, int field,
                                const std::optional<Region> &cells) {
  const auto forces = std::make_shared<CellForces<dim>>(discrete, field, cells);
  return {forces->operands(),
          [forces](double t, const Columns &state) { return (*forces)(t, state); }};
}

/// The forces at the nodes balance exactly, which stresses in a slender wall do not. The nodes at
/// the section's rim also carry a share of what pushes on the wall's sides. That has the same sign
/// seen from either part, so it drops out of the mean of the two.
template <int dim>
std::optional<SpatialSystem::GoalTerm> section_force(const Discretization<dim> &discrete,
                                                     const Goal &goal, const Region &cells) {
  const int field = goal.fields.at(0).field;
  const FieldSpace<dim> &space = discrete.space(field);
  const DofLayout &layout = *space.layout();
  const auto side = [&](double sign) {
    Mesh<dim> mesh = discrete.mesh();
    const Region half = mesh.add_cells(" ", [&](const dealii::Point<dim> &centre) {
      return (inner(coordinates(centre) - goal.section->point, goal.section->normal) > 0) ==
             (sign > 0);
    });
    return mesh.cells_where(
        "", [&](const Place &at) { return cells.contains(at.cell) && half.contains(at.cell); });
  };
  const std::array parts{side(-1), side(1)};
  const std::array marked{space.nodes_on(parts[0]), space.nodes_on(parts[1])};
  std::vector<double> weights(layout.n_owned());
  bool cuts = false;
  for (int dof = 0; dof < layout.n_owned(); ++dof)
    if (marked[0][dof / dim] && marked[1][dof / dim]) {
      weights[dof] = motion_at(layout.positions[dof / dim], goal)[dof % dim] / 2;
      cuts = true;
    }
  if (!layout.ranks.any(cuts))
    return std::nullopt;

  const std::array forces{forces_of(discrete, field, parts[0]),
                          forces_of(discrete, field, parts[1])};
  const auto integrand =
      [=, work = Functional(weights), origin = discrete.description().origin(goal)](
          double t, const Columns &state, const std::vector<double *> &gradients) {
        if (!gradients.empty())
          throw InputError(origin,
                           "the force across a section has no adjoint, so its error cannot be "
                           "estimated. Estimate that of a displacement.");
        return work(forces[0].by_node(t, state).data()) - work(forces[1].by_node(t, state).data());
      };
  return SpatialSystem::GoalTerm{forces[0].operands, integrand};
}

#define INSTANTIATE(dim)                                                                           \
  template SpatialSystem::Forces forces_of(const Discretization<dim> &, int,                       \
                                           const std::optional<Region> &);                         \
  template std::optional<SpatialSystem::GoalTerm> section_force(const Discretization<dim> &,       \
                                                                const Goal &, const Region &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate::internal
