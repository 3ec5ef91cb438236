#include "adapt/cycle.h"

#include "adapt/time_estimate.h"
#include "base/memory.h"
#include "base/text.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// Keeps a solution, and passes only the progress on.
class Keeper : public Observer {
public:
  Keeper(Vector &initial, Trajectory &solution, Observer &next)
      : initial_(initial), solution_(solution), next_(next) {}

  void started(const SlabSequence & /*slabs*/, const Vector &state) override { initial_ = state; }
  void solved(const SlabValues &values) override { solution_.append(values); }
  void progressed(const std::string &task, int done, int total) override {
    next_.progressed(task, done, total);
  }

private:
  Vector &initial_;
  Trajectory &solution_;
  Observer &next_;
};

} // namespace

Cycle::Cycle(SlabSequence given, int goal, double tolerance, SolverContext &context,
             Observer &observer, const MeshFamily *meshes)
    : slabs(std::move(given)), result{slabs.mesh()},
      goal_name_(slabs.system().description.goals[goal].name), solution_(slabs.system().ranks),
      meshes_(meshes) {
  const Communicator &ranks = slabs.system().ranks;
  if (meshes != nullptr)
    check_memory(cycle_bytes(slabs) / 3, ranks.size(),
                 "the estimate in space, which halves all cells,", "Start from a coarser mesh.");
  const double integral = [&] {
    Position position;
    Keeper keeper(initial_, solution_, observer);
    result = march_to_end(slabs, context, position, keeper);
    return ranks.sum(position.goal_integrals[goal]);
  }();
  result.estimate =
      estimate_in_time(slabs, solution_, goal, integral, tolerance, context, observer);
  if (meshes == nullptr)
    return;
  context.stages = {}; // to make room
  slabs.run()->cell_errors = estimate_in_space(slabs, solution_, meshes->enrich(), goal, integral,
                                               tolerance, context, observer);
}

double Cycle::size_in_time() const {
  double sum = 0;
  for (const auto &part : result.estimate->subproblems)
    sum += std::abs(part.second);
  return meshes_ != nullptr ? sum : std::abs(result.estimate->total);
}

double Cycle::error() const {
  constexpr double largest_error = 1e100; // for a goal of zero
  const double sum = size_in_time() + error_in_space();
  return sum == 0 ? 0 : sum / std::max(std::abs(goal()), sum / largest_error);
}

void Cycle::learn_from(const MeshProgress::Record &earlier) {
  constexpr double usual_scatter = 1.25;
  const MeshProgress::Record now = record();
  const double ratio = (now.goal - earlier.goal - (earlier.in_time - now.in_time)) /
                       (earlier.in_space - now.in_space);
  doubt_ = ratio > usual_scatter ? std::min(ratio, 2.0) : 1;
}

MeshProgress::Record Cycle::record() const {
  MeshProgress::Record own{static_cast<double>(meshes_->n_cells()), 0, goal(), 0,
                           result.estimate->total};
  for (const auto &part : result.unknowns)
    own.unknowns += static_cast<double>(part.second);
  for (const auto &cell : cell_errors())
    own.in_space += cell.second;
  return own;
}

std::string Cycle::describe() const {
  std::vector<std::string> steps;
  for (const auto &subproblem : slabs.system().description.subproblems)
    steps.push_back(subproblem.name + " " + std::to_string(slabs.mesh().n_steps(subproblem.name)));
  const std::string in_space =
      meshes_ == nullptr ? "" : " in time and " + to_text(record().in_space, 3) + " in space";
  const std::string cells =
      meshes_ == nullptr ? "" : std::to_string(meshes_->n_cells()) + " cells, ";
  return goal_name_ + " = " + to_text(goal(), 10) + ", estimate " +
         to_text(result.estimate->total, 3) + in_space + " (relative " + to_text(error(), 2) +
         "), " + cells + "steps: " + join(steps);
}

void Cycle::show(Observer &observer) {
  observer.started(slabs, initial_);
  for (int index = 0; index < slabs.size(); ++index) {
    observer.solved({slabs[index], solution_.start(index), solution_.unknowns(index)});
    observer.progressed("writing", index + 1, slabs.size());
  }
}

} // namespace multirate::internal
