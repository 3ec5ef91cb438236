#include "solver/sweep.h"

#include "algebra/strong_components.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// Scales a stage to a first factor of 1, and rounds off what equal steps differ by. So they share
/// a solver, as do all stages with one matrix. Returns what the stage was divided by.
double normalize(Stage &stage) {
  constexpr int bits = 36;
  if (stage.couplings.empty()) // which is well if all its values are prescribed
    return 1;
  const double scale = std::abs(stage.couplings[0].factor);
  for (Stage::Coupling &coupling : stage.couplings) {
    int exponent = 0;
    const double mantissa = std::frexp(coupling.factor / scale, &exponent);
    coupling.factor = std::ldexp(std::round(std::ldexp(mantissa, bits)), exponent - bits);
  }
  return scale;
}

} // namespace

/// A *node* is one column of one field.
class SweepBuilder {
public:
  SweepBuilder(const std::vector<const SlabOperator *> &parts, const std::vector<int> &groups,
               bool backward)
      : layout_(parts[0]->rows()), system_(layout_.system()), groups_(groups), backward_(backward) {
    for (const SlabOperator *part : parts)
      for (const auto &block : part->blocks())
        if (groups[block.test] >= 0 && groups[block.trial] >= 0)
          add(block, part != parts[0]);
    for (int field = 0; field < system_.n_fields(); ++field) {
      first_node_.push_back(static_cast<int>(field_of_.size()));
      field_of_.insert(field_of_.end(), layout_.n_columns(field), field);
    }
  }

  std::vector<Sweep::Step> build(SolverType type, StageSolvers &solvers) {
    find_stages();
    for (const auto &block : blocks_)
      distribute(block);
    std::vector<Sweep::Step> merged;
    for (std::size_t s = 0; s < steps_.size(); ++s) {
      Sweep::Step &step = steps_[s];
      step.tasks[0].factor = 1 / normalize(stages_[s]);
      step.solver = solvers.get(system_, stages_[s], type);
      constexpr std::size_t most_tasks = 16;
      if (s > 0 && step.updates.empty() && step.solver == merged.back().solver &&
          merged.back().tasks.size() < most_tasks)
        merged.back().tasks.push_back(step.tasks[0]);
      else
        merged.push_back(std::move(step));
    }
    return merged;
  }

private:
  int group(int field) const { return backward_ ? -groups_[field] : groups_[field]; }

  /// A later part may cancel entries of the first.
  void add(const SlabOperator::Block &block, bool may_cancel) {
    for (auto other = blocks_.begin(); may_cancel && other != blocks_.end(); ++other)
      if (other->spatial == block.spatial && other->test == block.test &&
          other->trial == block.trial) {
        auto entries = other->temporal.entries();
        entries.insert(entries.end(), block.temporal.entries().begin(),
                       block.temporal.entries().end());
        other->temporal = {block.temporal.n_rows(), block.temporal.n_columns(), entries};
        return;
      }
    blocks_.push_back({block.test, block.trial, block.temporal, block.spatial, {}});
  }

  void find_stages() {
    std::vector<std::vector<int>> needs(field_of_.size());
    for (const auto &block : blocks_)
      if (group(block.test) == group(block.trial))
        for (const auto &entry : block.temporal.entries())
          needs[first_node_[block.test] + entry.row].push_back(first_node_[block.trial] +
                                                               entry.column);
    auto components = strong_components(needs);
    std::stable_sort(components.begin(), components.end(), [&](const auto &a, const auto &b) {
      return group(field_of_[a[0]]) < group(field_of_[b[0]]);
    });
    places_.resize(field_of_.size());
    for (const auto &component : components) {
      if (groups_[field_of_[component[0]]] < 0)
        continue;
      const int step = static_cast<int>(steps_.size());
      first_step_.emplace(group(field_of_[component[0]]), step);
      steps_.emplace_back().tasks.emplace_back();
      stages_.emplace_back();
      for (const int node : component) {
        const int field = field_of_[node];
        places_[node] = {step, static_cast<int>(stages_[step].fields.size())};
        stages_[step].fields.push_back(field);
        steps_[step].tasks[0].starts.push_back(layout_.start(field, node - first_node_[field]));
      }
    }
  }

  /// Entries on the diagonal go to the stages, and those below it become updates. Those from
  /// another group are applied all at once, before this group's first step.
  void distribute(const SlabOperator::Block &block) {
    std::map<int, std::vector<TemporalMatrix::Entry>> updates;
    for (const auto &[row, column, value] : block.temporal.entries()) {
      const auto [step, member] = places_[first_node_[block.test] + row];
      const auto [source, source_member] = places_[first_node_[block.trial] + column];
      const int first = first_step_[group(block.test)];
      if (source == step)
        stages_[step].couplings.push_back({member, source_member, value, block.spatial});
      else if (source < step)
        updates[source < first ? first : step].push_back({row, column, -value});
    }
    for (const auto &[step, entries] : updates)
      steps_[step].updates.push_back({layout_.start(block.trial), layout_.start(block.test),
                                      block.spatial, products_of(entries)});
  }

  const Layout &layout_;
  const SpatialSystem &system_;
  const std::vector<int> &groups_;
  bool backward_;
  std::vector<SlabOperator::Block> blocks_;
  std::vector<int> first_node_, field_of_;
  std::vector<std::pair<int, int>> places_; ///< Each node's step, and its place in that stage.
  std::map<int, int> first_step_;           ///< Of each group.
  std::vector<Sweep::Step> steps_;
  std::vector<Stage> stages_;
};

Sweep::Sweep(const std::vector<const SlabOperator *> &parts, const std::vector<int> &groups,
             SolverType type, bool backward, StageSolvers &solvers) {
  const SlabOperator &matrix = *parts[0];
  const Layout &layout = matrix.rows();
  if (type != SolverType::direct) {
    steps_ = SweepBuilder(parts, groups, backward).build(type, solvers);
    for (int field = 0; field < layout.n_fields(); ++field)
      if (groups[field] < 0)
        left_out_.emplace_back(layout.start(field), layout.start(field + 1));
    return;
  }
  Step &whole = steps_.emplace_back();
  whole.tasks.emplace_back();
  for (int field = 0; field < layout.n_fields(); ++field)
    for (int column = 0; column < layout.n_columns(field); ++column)
      whole.tasks[0].starts.push_back(layout.start(field, column));
  whole.solver = solvers.get(layout.system(), whole_stage(matrix), type);
}

double Sweep::condition() const {
  double worst = 1;
  for (const Step &step : steps_)
    worst = std::max(worst, step.solver->condition());
  return worst;
}

long Sweep::apply(const Vector &residual, Vector &result) const {
  // In place: a stage's entries hold its right-hand side until it is solved, and then its solution.
  result = residual;
  for (const auto &[first, last] : left_out_)
    std::fill(result.data() + first, result.data() + last, 0);
  long iterations = 0;
  for (const Step &step : steps_) {
    for (const Update &update : step.updates)
      update.spatial->add_products(update.products, result.data() + update.from,
                                   result.data() + update.to);
    iterations += step.solver->solve(step.tasks, result);
  }
  return iterations;
}

} // namespace multirate::internal
