#include "adapt/space_estimate.h"

#include "adapt/weighted_residual.h"
#include "march/rest.h"
#include "slab/reaction.h"

#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

/// Halving the cells leaves 4^-degree of a smooth goal's error, which this adds.
double extrapolation(int degree) { return 1 / (1 - std::pow(0.25, degree)); }

/// The weighted residual gives the sum. To say where it arises, the weight is split into its
/// interpolant on the given mesh, which the residual hardly feels, and the small rest.
class SpaceEstimator {
public:
  SpaceEstimator(SlabSequence &slabs, const Enrichment &enrichment, int goal)
      : slabs_(slabs), enrichment_(enrichment), goal_(goal),
        fine_slabs_(*enrichment.fine, slabs.mesh()), states_(slabs.system()),
        fine_states_(*enrichment.fine), at_nodes_(states_.size()),
        at_fine_nodes_(fine_states_.size()) {}

  /// Returns the goal's integral on the halved cells.
  double run(const Trajectory &solution, double resolution, SolverContext &context,
             Observer &observer) {
    find_rest(fine_slabs_, context);
    Position begin;
    start_march(fine_slabs_, context, begin);
    WeightedResidual weighted(fine_slabs_, goal_, resolution, context);
    weighted.prepare(begin.state, observer);
    for (int index = slabs_.size() - 1; index >= 0; --index) {
      step_back(slabs_[index], fine_slabs_[index], solution.start(index), solution.unknowns(index),
                weighted);
      observer.progressed("estimating in space", slabs_.size() - index, slabs_.size());
    }
    if (const Vector start = solution.start(0); slabs_.system().description.equilibrium) {
      step_back(slabs_.equilibrium(), fine_slabs_.equilibrium(), start, start, weighted);
    } else {
      Vector errors = moved(Way::up, states_, start, fine_states_);
      for (std::size_t i = 0; i < errors.size(); ++i)
        integral_ += errors[i] = weighted.adjoint().carried()[i] * (errors[i] - begin.state[i]);
      add_scaled(1, errors, at_fine_nodes_);
    }
    return slabs_.system().ranks.sum(integral_);
  }

  /// Shares out the change of the goal's integral, and extrapolates it.
  CellErrors by_cell(double change) const {
    const SpatialSystem &system = slabs_.system();
    Vector own(enrichment_.cells.size());
    std::vector<bool> is_touched(own.size());
    double placed = 0;

    for (int field = 0; field < system.n_fields(); ++field) {
      const Description::FieldEntry &entry = system.description.fields[field];

      const auto share_out = [&](const std::vector<Enrichment::Contact> &contacts,
                                 const Layout &layout, const Vector &errors) {
        std::vector<int> counts(layout.length(field) / entry.n_components);
        for (const auto &contact : contacts)
          ++counts[contact.node];
        for (const auto &[node, cell] : contacts) {
          const double *first =
              errors.data() + layout.start(field) + std::size_t{1} * node * entry.n_components;
          const double share =
              std::accumulate(first, first + entry.n_components, 0.0) / counts[node];
          placed += share;
          own[cell] += extrapolation(entry.degree) * share;
          is_touched[cell] = true;
        }
      };
      share_out(enrichment_.fields[field].fine_contacts, fine_states_, at_fine_nodes_);
      share_out(enrichment_.fields[field].coarse_contacts, states_, at_nodes_);
    }
    CellErrors errors = gathered(own, is_touched);
    add_evenly(extrapolation(system.description.least_degree()) *
                   (change - system.ranks.sum(placed)),
               errors);
    return errors;
  }

private:
  enum class Way { up, down, tested_down };

  Vector moved(Way way, const Layout &from, const Vector &x, const Layout &to) const {
    Vector y(to.size());
    for (int field = 0; field < from.n_fields(); ++field) {
      std::vector<Product> columns(from.n_columns(field));
      for (int column = 0; column < from.n_columns(field); ++column)
        columns[column] = {{{column, 1}}, {{column, 1}}};
      const Enrichment::Field &maps = enrichment_.fields[field];
      const auto matrix =
          way == Way::tested_down ? maps.up->transposed() : (way == Way::up ? maps.up : maps.down);
      matrix->add_products(columns, x.data() + from.start(field), y.data() + to.start(field));
    }
    return y;
  }

  static void add_columns(const Layout &layout, const Vector &errors, const Layout &states,
                          Vector &sums) {
    for (int field = 0; field < layout.n_fields(); ++field)
      for (int column = 0; column < layout.n_columns(field); ++column)
        add_scaled(layout.length(field), 1, errors.data() + layout.start(field, column),
                   sums.data() + states.start(field));
  }

  void step_back(const Slab &slab, const Slab &fine, const Vector &start, const Vector &unknowns,
                 WeightedResidual &weighted) {
    const Vector lifted_start = moved(Way::up, states_, start, fine_states_);
    const Vector lifted_unknowns = moved(Way::up, slab.layout(), unknowns, fine.layout());
    const SlabValues lifted{fine, lifted_start, lifted_unknowns};
    auto [weights, residual, errors] = weighted.step_back(lifted);
    integral_ += dot(weights, residual) + std::accumulate(errors.begin(), errors.end(), 0.0);
    if (slab.index >= 0)
      integral_ += integrate_goal(goal_, lifted, slab.index + 1 == slabs_.size());
    extend(lifted, weights, residual);

    Vector coarse_weights = moved(Way::down, fine.layout(), weights, slab.layout());
    const Vector smooth = moved(Way::up, slab.layout(), coarse_weights, fine.layout());
    Vector felt = moved(Way::tested_down, fine.layout(), residual,
                        slab.layout()); // by terms that depend on h
    slab.shape->bind(felt);
    slab.layout().clear_fixed(felt);
    std::transform(felt.begin(), felt.end(), coarse_weights.begin(), felt.begin(),
                   std::multiplies<>());
    add_columns(slab.layout(), felt, states_, at_nodes_);

    if (has_exact_corners())
      fine.layout().clear_fixed(residual);
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] += (weights[i] - smooth[i]) * residual[i];
    add_columns(fine.layout(), errors, fine_states_, at_fine_nodes_);
  }

  /// Whether the physics takes the neighbouring faces' share off a reaction in the goal, which then
  /// has no error from them.
  bool has_exact_corners() const {
    const SpatialSystem &system = slabs_.system();
    for (const SpatialSystem::Reaction &reaction : system.reactions[goal_])
      for (const Description::Residual &term : system.description.residuals)
        if (term.reactions_on && term.test.field == reaction.field)
          return true;
    return false;
  }

  /// The weight jumps at the rows of a reaction and at bound rows. This makes it the smooth
  /// function that tests each field's own equation, and the residual that of these equations.
  void extend(const SlabValues &values, Vector &weights, Vector &residual) const {
    const Layout &layout = values.slab.layout();
    const SpatialSystem &system = layout.system();
    if (system.reactions[goal_].empty() && system.description.equalities.empty())
      return;
    for (int field = 0; field < layout.n_fields(); ++field)
      for (const int dof : system.fields[field].bound)
        for (int column = 0; column < layout.n_columns(field); ++column)
          weights[layout.start(field, column) + dof] = 0;
    const bool at_end = system.description.goals[goal_].at_final_time;
    for (const SpatialSystem::Reaction &reaction : system.reactions[goal_])
      if (values.slab.index >= (at_end ? slabs_.size() - 1 : 0))
        add_scaled(-1, ReactionInTime(reaction, values).rows(at_end), weights);
    values.slab.shape->hand_back(weights);
    residual = balance_of(values);
    values.slab.shape->bind(residual, BoundRows::balance); // so it has the handed rows twice
    add_scaled(-2, balance_of(values), residual);
  }

  CellErrors gathered(const Vector &own, const std::vector<bool> &is_touched) const {
    Vector records;
    for (std::size_t cell = 0; cell < own.size(); ++cell)
      if (is_touched[cell]) {
        records.insert(records.end(), enrichment_.cells[cell].begin(),
                       enrichment_.cells[cell].end());
        records.push_back(own[cell]);
      }
    records = slabs_.system().ranks.concatenate(records);
    CellErrors errors;
    for (auto record = records.begin(); record != records.end(); ++record) {
      CellKey key;
      for (unsigned int &part : key)
        part = static_cast<unsigned int>(*record++);
      errors[key] += *record;
    }
    return errors;
  }

  /// What has no place, such as the goal's own quadrature, goes where the other errors are.
  static void add_evenly(double rest, CellErrors &errors) {
    double sum = 0;
    for (const auto &cell : errors)
      sum += std::abs(cell.second);
    for (auto &cell : errors)
      cell.second +=
          rest * (sum > 0 ? std::abs(cell.second) / sum : 1.0 / static_cast<double>(errors.size()));
  }

  SlabSequence &slabs_;
  const Enrichment &enrichment_;
  int goal_;
  SlabSequence fine_slabs_;
  Layout states_, fine_states_;
  Vector at_nodes_, at_fine_nodes_; ///< The shares, summed over time.
  double integral_ = 0;
};

} // namespace

CellErrors estimate_in_space(SlabSequence &slabs, const Trajectory &solution,
                             const Enrichment &enrichment, int goal, double integral,
                             double resolution, const SolverContext &context, Observer &observer) {
  SpaceEstimator estimator(slabs, enrichment, goal);
  SolverContext own = context.fresh();
  CellErrors errors =
      estimator.by_cell(estimator.run(solution, resolution, own, observer) - integral);
  double change = 0;
  for (const auto &cell : errors)
    change += cell.second;
  const double slope =
      goal_slope(slabs.system().description.goals[goal], integral, integral + change);
  for (auto &cell : errors)
    cell.second *= slope;
  return errors;
}

} // namespace multirate::internal
