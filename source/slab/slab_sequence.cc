#include "slab/slab_sequence.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/text.h"
#include "formula/nodes.h"
#include "slab/balanced_clocks.h"
#include "time/round_off.h"

#include <multirate/base/error.h>

#include <cmath>
#include <list>

namespace multirate::internal {

SlabSequence::SlabSequence(const SpatialSystem &system, TemporalMesh mesh,
                           std::shared_ptr<RunState> run)
    : system_(&system), given_(std::move(mesh)), mesh_(with_balanced_clocks(system, given_)),
      run_(std::move(run)) {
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
  constexpr double least_vectors = 20;
  constexpr double least_if_condensed = 3;
  double most = 0;
  double held = 0;
  for (int index = 0; index < (models_.empty() ? 1 : size()); ++index) {
    const Offsets steps = offsets(index);
    double n = 0;
    double numbers = 0;
    for (int field = 0; field < system_->n_fields(); ++field) {
      const int s = system_->subproblem_of(field);
      const double own =
          static_cast<double>(system_->fields[field].layout->n_global() * (steps[s].size() - 1)) *
          clock(s).element.unknowns_per_step();
      n += own;
      numbers += own * (mesh_.n_steps(name(s)) > given_.n_steps(name(s)) ? least_if_condensed
                                                                         : least_vectors);
    }
    held = std::max(held, numbers);
    most = std::max(most, n);
  }
  const std::string &origin = system_->description.origins.time;
  const std::string what =
      (origin.empty() ? "" : origin + ": ") + "a slab of " + to_text(most, 3) + " unknowns";
  const std::string remedy = "Use more slabs, with fewer 'Steps per slab'.";
  if (most > limits::slab_unknowns)
    throw InputError(what + " is past the limit of " + to_text(limits::slab_unknowns) + ". " +
                     remedy);
  check_memory(held * sizeof(double), system_->ranks.size(), what, remedy);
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
      n += static_cast<double>(system_->fields[field].layout->n_global() -
                               system_->fields[field].layout->n_spare);
  return n * static_cast<double>(given_.n_steps(name(subproblem))) *
         given_.clock(name(subproblem)).element.unknowns_per_step();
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
  slab.shape = shape_for(offsets(models_.empty() ? index : models_[index]));
  return slab;
}

std::shared_ptr<const SlabShape> SlabSequence::shape_for(const Offsets &key) {
  return shapes_.get(key, [&] {
    std::vector<TemporalBasis> clocks;
    clocks.reserve(key.size());
    for (int s = 0; s < system_->n_subproblems(); ++s)
      clocks.emplace_back(clock(s).element, key[s]);
    return std::make_shared<const SlabShape>(*system_, std::move(clocks));
  });
}

Slab SlabSequence::with_steps(int index, const Offsets &steps) {
  constexpr int bits = 40; // so that steps which differ by round-off mostly share their shape
  const double start = steps[0].front();
  const double end = steps[0].back();
  int exponent = 0;
  std::frexp(end - start, &exponent);
  Offsets key = steps;
  for (std::vector<double> &points : key)
    for (double &t : points)
      t = std::ldexp(std::round(std::ldexp(t - start, bits - exponent)), exponent - bits);
  return {index, start, end,     steps, shape_for(key),
          run_,  0,     nullptr, false, end >= mesh_.point(index + 1)};
}

Slab SlabSequence::piece(int index, double from, double to) {
  if (from == mesh_.point(index) && to == mesh_.point(index + 1))
    return (*this)[index];
  Offsets steps;
  for (int s = 0; s < system_->n_subproblems(); ++s) {
    std::vector<double> &own = steps.emplace_back(1, from);
    for (const double t : mesh_.steps(name(s), index))
      if (t > from && t < to && !same_time(t, from, to - from) && !same_time(t, to, to - from))
        own.push_back(t);
    own.push_back(to);
  }
  return with_steps(index, steps);
}

Slab SlabSequence::frozen(double t, double length, bool steady) const {
  const std::vector<TemporalBasis> clocks(system_->n_subproblems(), {dG(0), {0, length}});
  return {-1,
          t,
          t,
          Offsets(clocks.size(), {t, t}),
          std::make_shared<SlabShape>(*system_, clocks, steady),
          run_};
}

Slab SlabSequence::instant(double t) const {
  Slab slab = frozen(t, 1, false);
  slab.margin = t > mesh_.point(0) ? Span::edge(t, mesh_.point(0)).margin : 0;
  return slab;
}

Slab SlabSequence::first_instant(int index) const {
  double shortest = mesh_.length(index);
  for (const auto &steps : offsets(index))
    shortest = std::min(shortest, steps[1]);
  Slab slab = frozen(mesh_.point(index), inside_step * shortest, false);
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
