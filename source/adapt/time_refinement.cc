#include "adapt/time_refinement.h"

#include "formula/nodes.h"
#include "time/round_off.h"

#include <cmath>
#include <queue>

namespace multirate::internal {
namespace {

constexpr int most_halvings = 7;

/// An estimate says little about where inside a step its error sits, so one cycle goes only so far.
/// The cycles before the last stay small, since each costs as much as its steps.
double reduction_now(double needed) {
  return needed >= 0.01 ? needed : std::clamp(50 * needed, 1.0 / 16, 0.25);
}

/// A subproblem without a rate only projects the others onto its clock, which gains dG an order.
int expected_order(const SlabSequence &slabs, int subproblem) {
  const SpatialSystem &system = slabs.system();
  const TemporalElement element = slabs.clock(subproblem).element;
  bool projects = !element.continuous;
  for (int field = 0; field < system.n_fields(); ++field)
    projects = projects && (system.subproblem_of(field) != subproblem || !system.has_rate(field));
  return goal_order(element) + (projects ? 1 : 0);
}

struct Candidate {
  double worth; ///< The error removed per work added.
  int subproblem, step;
  double error, gain;

  bool operator<(const Candidate &other) const { return worth < other.worth; }
};

/// Counts the entries of the matrices that a step of a subproblem is multiplied by.
double work_per_step(const SlabSequence &slabs, int subproblem) {
  const SpatialSystem &system = slabs.system();
  double entries = 1;
  for (const auto &term : system.terms)
    if (system.subproblem_of(term.test) == subproblem &&
        system.subproblem_of(term.trial.field) == subproblem)
      entries += term.matrix->n_entries();
  return entries * slabs.clock(subproblem).element.unknowns_per_step();
}

/// How often each step of each subproblem is halved.
std::vector<std::vector<int>> mark(const SlabSequence &slabs, const MeshPoints &points,
                                   const Estimate &estimate, double reduction, long maximum_steps) {
  const auto &subproblems = slabs.system().description.subproblems;
  std::vector<std::vector<int>> levels;
  std::vector<long> n_steps;
  std::priority_queue<Candidate> queue;
  const auto offer = [&](int s, int step, double error) {
    const double parts = std::ldexp(1, levels[s][step]);
    const double start = points[s + 1][step];
    const double end = points[s + 1][step + 1];
    const double gain = error * (1 - std::ldexp(1, -expected_order(slabs, s)));
    const double cost = parts * work_per_step(slabs, s);
    const bool resolved =
        (end - start) / parts > inside_step * std::max(std::abs(start), std::abs(end));
    if (gain > 0 && resolved && levels[s][step] < most_halvings)
      queue.push({gain / cost, s, step, error, gain});
  };
  double sum = 0;
  for (int s = 0; s < static_cast<int>(subproblems.size()); ++s) {
    const Vector &shares = estimate.steps.at(subproblems[s].name);
    levels.emplace_back(shares.size());
    n_steps.push_back(static_cast<long>(shares.size()));
    for (int step = 0; step < n_steps[s]; ++step) {
      sum += std::abs(shares[step]);
      offer(s, step, std::abs(shares[step]));
    }
  }
  for (double excess = sum * (1 - reduction_now(reduction)); excess > 0 && !queue.empty();) {
    const Candidate best = queue.top();
    queue.pop();
    if ((n_steps[best.subproblem] += 1L << levels[best.subproblem][best.step]) > maximum_steps)
      break;
    ++levels[best.subproblem][best.step];
    excess -= best.gain;
    offer(best.subproblem, best.step, best.error - best.gain);
  }
  return levels;
}

Vector halved(const Vector &points, const std::vector<int> &levels) {
  Vector result;
  for (std::size_t step = 0; step < levels.size(); ++step)
    for (int i = 0; i < 1 << levels[step]; ++i)
      result.push_back(points[step] +
                       (points[step + 1] - points[step]) * std::ldexp(i, -levels[step]));
  result.push_back(points.back());
  return result;
}

/// The points of `a` that `b` has too. Both start and end alike.
Vector shared_points(const Vector &a, const Vector &b) {
  constexpr double strictness = 1e-3; // neighbouring steps may differ by so much
  Vector result{a[0]};
  for (std::size_t i = 1, j = 1; i < a.size() && j < b.size();) {
    if (same_time(a[i], b[j], strictness * std::min(a[i] - a[i - 1], b[j] - b[j - 1]))) {
      result.push_back(a[i++]);
      ++j;
    } else {
      ++(a[i] < b[j] ? i : j);
    }
  }
  return result;
}

} // namespace

int goal_order(TemporalElement element) {
  return 2 * element.degree + (element.continuous ? 0 : 1);
}

MeshPoints points_of(const SlabSequence &slabs) {
  const TemporalMesh &mesh = slabs.mesh();
  const auto &subproblems = slabs.system().description.subproblems;
  MeshPoints points(subproblems.size() + 1, {mesh.point(0)});
  for (int slab = 0; slab < mesh.n_slabs(); ++slab) {
    points[0].push_back(mesh.point(slab + 1));
    for (std::size_t s = 0; s < subproblems.size(); ++s) {
      const Vector steps = mesh.steps(subproblems[s].name, slab);
      points[s + 1].insert(points[s + 1].end(), steps.begin() + 1, steps.end());
    }
  }
  return points;
}

TemporalMesh mesh_from(const MeshPoints &points, const SlabSequence &like) {
  TemporalMesh mesh(points.at(0));
  for (int s = 0; s < like.system().n_subproblems(); ++s)
    mesh.set_clock(like.system().description.subproblems[s].name,
                   {like.clock(s).element, 1, points.at(s + 1)});
  return mesh;
}

std::optional<MeshPoints> refine(const SlabSequence &slabs, const Estimate &estimate,
                                 double reduction, long maximum_steps) {
  MeshPoints points = points_of(slabs);
  const auto levels = mark(slabs, points, estimate, reduction, maximum_steps);
  bool changed = false;
  for (std::size_t s = 0; s < levels.size(); ++s) {
    points[s + 1] = halved(points[s + 1], levels[s]);
    changed = changed || points[s + 1].size() > levels[s].size() + 1;
    points[0] = s == 0 ? points[1] : shared_points(points[0], points[s + 1]);
  }
  return changed ? std::optional(points) : std::nullopt;
}

} // namespace multirate::internal
