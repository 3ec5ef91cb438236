#include "march/clock_checks.h"

#include "base/text.h"

#include <numeric>
#include <set>

namespace multirate::internal {
namespace {

/// On a cG clock, a field without a rate keeps every jolt for ever.
void warn_of_ringing(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  const TemporalMesh &mesh = slabs.mesh();
  for (int field = 0; field < system.n_fields(); ++field) {
    const std::string &owner = system.description.subproblems[system.subproblem_of(field)].name;
    if (system.is_hidden(field) || system.has_rate(field) || !mesh.clock(owner).element.continuous)
      continue;
    std::string cause = !system.fields[field].signals.empty() ? "if its data jump" : "";
    for (const auto &other : system.description.subproblems)
      if (mesh.n_steps(other.name) > mesh.n_steps(owner) ||
          !mesh.clock(other.name).element.continuous)
        cause = "beside the finer or discontinuous clock of " + quote(other.name);
    if (!cause.empty())
      slabs.run()->warnings.add("", "the equation of the " + system.name(field) +
                                        " has no time derivative, so on a cG clock it may ring " +
                                        cause + ". Use a dG element for " + quote(owner) + ".");
  }
}

/// The pairs of a subproblem and another one whose fields its equations use.
std::set<std::pair<int, int>> couplings(const SpatialSystem &system) {
  std::set<std::pair<int, int>> pairs;
  for (const auto &term : system.terms)
    pairs.emplace(system.subproblem_of(term.test), system.subproblem_of(term.trial.field));
  for (const auto &term : system.nonlinear_terms)
    for (const Operand &operand : term.operands)
      pairs.emplace(system.subproblem_of(term.test), system.subproblem_of(operand.field));
  return pairs;
}

/// Whether in some slab each of two clocks has a point that the other lacks.
bool interleave(const TemporalMesh &mesh, const std::string &a, const std::string &b) {
  const bool repeats = mesh.clock(a).points.empty() && mesh.clock(b).points.empty();
  for (int slab = 0; slab < (repeats ? 1 : mesh.n_slabs()); ++slab) {
    const TemporalBasis p(dG(0), mesh.steps(a, slab));
    const TemporalBasis q(dG(0), mesh.steps(b, slab));
    if (common_refinement(p, q).n_steps() > std::max(p.n_steps(), q.n_steps()))
      return true;
  }
  return false;
}

/// The energy of cG is that of its projection onto the test functions, but a neighbour sees the
/// field itself.
void warn_of_growth(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  const auto pairs = couplings(system);
  for (const auto &[own, other] : pairs) {
    const std::string &a = system.description.subproblems[own].name;
    const std::string &b = system.description.subproblems[other].name;
    if (slabs.clock(own).element.continuous && pairs.count({other, own}) > 0 &&
        interleave(slabs.mesh(), a, b))
      slabs.run()->warnings.add(
          system.description.origins.time,
          "the cG clock of " + quote(a) + " and the clock of " + quote(b) +
              " are not nested, so the solution may be unstable and blow up. Make the " +
              "steps of one a multiple of the other's, or use a dG element for " + quote(a) + ".");
  }
}

/// Joined clocks that are not nested are safe while the source's degree is low.
void warn_of_joins(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  const TemporalMesh &mesh = slabs.mesh();
  for (const SpatialSystem::Join &join : system.joins) {
    const std::string &a = system.description.subproblems[system.subproblem_of(join.field)].name;
    const std::string &b = system.description.subproblems[system.subproblem_of(join.source)].name;
    const int own = mesh.clock(a).element.degree;
    const int other = mesh.clock(b).element.degree;
    if (own > 0 && other > 1 && (other > own || mesh.n_steps(b) > mesh.n_steps(a)) &&
        interleave(mesh, a, b))
      slabs.run()->warnings.add(
          system.description.origins.time,
          "the clocks of " + quote(a) + " and " + quote(b) +
              " are not nested, so at this degree "
              "the solution may be unstable. Make the steps of one a multiple of the other's.");
  }
}

} // namespace

void GrowthWatch::see(const SlabValues &values) {
  const Layout &layout = values.slab.layout();
  const SpatialSystem &system = layout.system();
  for (int field = 0; field < layout.n_fields(); ++field) {
    if (!values.slab.shape->trial_basis(field).element().continuous || system.is_hidden(field))
      continue;
    Vector sums; // for each column, its product with the one before and with itself
    for (int column = 0; column < layout.n_columns(field); ++column)
      for (const int other : {column - 1, column}) {
        const double *x = values.column(field, column);
        sums.push_back(
            std::inner_product(x, x + layout.length(field), values.column(field, other), 0.0));
      }
    system.ranks.sum(sums);
    Streak &streak = streaks_[field];
    for (std::size_t i = 0; i < sums.size(); i += 2) {
      if (sums[i] >= 0)
        streak = {};
      else if (++streak.length <= 4)
        streak.first_size = std::max(streak.first_size, sums[i + 1]);
      else if (streak.length > 8 && sums[i + 1] > 16 * streak.first_size)
        values.slab.run->warnings.add(
            system.description.origins.time,
            "the " + system.name(field) +
                " swings from step to step and grows, so its cG clock is unstable or too "
                "coarse. Give " +
                quote(system.description.subproblems[system.subproblem_of(field)].name) +
                " as many steps as its neighbours, or a dG element.");
    }
  }
}

void warn_of_unstable_clocks(const SlabSequence &slabs) {
  warn_of_ringing(slabs);
  warn_of_growth(slabs);
  warn_of_joins(slabs);
}

} // namespace multirate::internal
