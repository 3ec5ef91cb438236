#include "slab/slab_sequence.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/text.h"
#include "time/round_off.h"

#include <multirate/base/error.h>

#include <cmath>
#include <list>

namespace multirate::internal {

SlabSequence::SlabSequence(const SpatialSystem &system, TemporalMesh mesh,
                           std::shared_ptr<RunState> run)
    : system_(&system), mesh_(std::move(mesh)), run_(std::move(run)) {
  const std::vector<std::string> names = names_of(system.description.subproblems);
  bool listed = mesh_.is_listed();
  for (const auto &[owner, own] : mesh_.clocks()) {
    if (std::find(names.begin(), names.end(), owner) == names.end())
      throw InputError("there is a clock for " + quote(owner) + ", but no such subproblem. " +
                       suggest(owner, names));
    listed = listed || !own.points.empty();
  }
  if (listed)
    find_models();
  check_size();
}

SlabSequence SlabSequence::enriched() const {
  TemporalMesh richer = mesh_;
  for (int s = 0; s < system_->n_subproblems(); ++s) {
    Clock own = clock(s);
    ++own.element.degree;
    richer.set_clock(name(s), std::move(own));
  }
  return {*system_, std::move(richer), run_};
}

void SlabSequence::check_size() const {
  double most = 0;
  for (int index = 0; index < (models_.empty() ? 1 : size()); ++index) {
    const Offsets steps = offsets(index);
    double n = 0;
    for (int field = 0; field < system_->n_fields(); ++field) {
      const int s = system_->subproblem_of(field);
      n += static_cast<double>(system_->fields[field].layout->n_global() * (steps[s].size() - 1)) *
           clock(s).element.unknowns_per_step();
    }
    most = std::max(most, n);
  }
  const std::string &origin = system_->description.origins.time;
  const std::string what =
      (origin.empty() ? "" : origin + ": ") + "a slab of " + to_text(most, 3) + " unknowns";
  const std::string remedy = "Use more slabs, with fewer 'Steps per slab'.";
  if (most > limits::slab_unknowns)
    throw InputError(what + " is past the limit of " + to_text(limits::slab_unknowns) + ". " +
                     remedy);
  constexpr double least_vectors = 20;
  check_memory(most * least_vectors * sizeof(double), system_->ranks.size(), what, remedy);
}

int SlabSequence::n_shapes() const {
  if (models_.empty())
    return mesh_.length(0) == mesh_.length(size() - 1) ? 1 : size();
  std::vector<int> runs = models_;
  return static_cast<int>(std::unique(runs.begin(), runs.end()) - runs.begin());
}

double SlabSequence::n_unknowns(int subproblem) const {
  double n = 0;
  for (int field = 0; field < system_->n_fields(); ++field)
    if (system_->subproblem_of(field) == subproblem && !system_->is_hidden(field))
      n += static_cast<double>(system_->fields[field].layout->n_global());
  return n * static_cast<double>(mesh_.n_steps(name(subproblem))) *
         clock(subproblem).element.unknowns_per_step();
}

SlabSequence::Offsets SlabSequence::offsets(int index) const {
  const double length = mesh_.length(index);
  Offsets result;
  for (int s = 0; s < system_->n_subproblems(); ++s) {
    auto &points = result.emplace_back(mesh_.steps(name(s), index));
    const auto n = static_cast<double>(points.size() - 1);
    const bool equal_steps = clock(s).points.empty();
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] =
          equal_steps ? length * static_cast<double>(i) / n : points[i] - mesh_.point(index);
    points.back() = length;
  }
  return result;
}

void SlabSequence::find_models() {
  constexpr std::size_t remembered = 16;
  std::list<std::pair<int, Offsets>> recent;
  for (int index = 0; index < size(); ++index) {
    Offsets own = offsets(index);
    const double noise =
        time_round_off * std::max(std::abs(mesh_.point(index)), std::abs(mesh_.point(index + 1)));
    const auto alike = [&](const std::vector<double> &a, const std::vector<double> &b) {
      return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                        [&](double s, double t) { return std::abs(s - t) <= noise; });
    };
    auto model = std::find_if(recent.begin(), recent.end(), [&](const auto &earlier) {
      return std::equal(own.begin(), own.end(), earlier.second.begin(), alike);
    });
    if (model == recent.end())
      model = recent.emplace(recent.begin(), index, std::move(own));
    models_.push_back(model->first);
    recent.resize(std::min(recent.size(), remembered));
  }
}

Slab SlabSequence::operator[](int index) {
  assert(index >= 0 && index < size());
  Slab slab{index, mesh_.point(index), mesh_.point(index + 1), {}, {}, run_};
  for (int s = 0; s < system_->n_subproblems(); ++s)
    slab.steps.push_back(mesh_.steps(name(s), index));
  const Offsets key = offsets(models_.empty() ? index : models_[index]);
  slab.shape = shapes_.get(key, [&] {
    std::vector<TemporalBasis> clocks;
    for (int s = 0; s < system_->n_subproblems(); ++s)
      clocks.emplace_back(clock(s).element, key[s]);
    return std::make_shared<const SlabShape>(*system_, std::move(clocks));
  });
  return slab;
}

Slab SlabSequence::frozen(double length, bool steady) const {
  const double t = mesh_.point(0);
  const std::vector<TemporalBasis> clocks(system_->n_subproblems(), {dG(0), {0, length}});
  return {-1,
          t,
          t,
          Offsets(clocks.size(), {t, t}),
          std::make_shared<SlabShape>(*system_, clocks, steady),
          run_};
}

Slab SlabSequence::first_instant() const {
  double shortest = mesh_.length(0);
  for (const auto &steps : offsets(0))
    shortest = std::min(shortest, steps[1]);
  Slab slab = frozen(inside_step * shortest, false);
  slab.margin = Span::edge(slab.start, slab.start + shortest).margin;
  return slab;
}

Slab SlabSequence::shortened(const Slab &slab, double share) {
  Slab result = slab;
  result.end = slab.start + share * (slab.end - slab.start);
  std::vector<TemporalBasis> clocks;
  for (std::size_t s = 0; s < slab.steps.size(); ++s) {
    std::vector<double> points = slab.shape->clocks()[s].points();
    for (std::size_t i = 0; i < points.size(); ++i) {
      points[i] *= share;
      result.steps[s][i] = slab.start + share * (slab.steps[s][i] - slab.start);
    }
    clocks.emplace_back(slab.shape->clocks()[s].element(), points);
  }
  result.shape = std::make_shared<SlabShape>(slab.shape->system(), clocks, slab.shape->steady());
  return result;
}

} // namespace multirate::internal
