#include "march/clock_checks.h"

#include "base/text.h"

#include <cmath>
#include <multirate/base/error.h>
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
/// field itself. Returns, for each subproblem that may so blow up, the cause and the remedy.
std::map<int, std::pair<std::string, std::string>> find_unsafe_clocks(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  const auto pairs = couplings(system);
  std::map<int, std::pair<std::string, std::string>> found;
  for (const auto &[own, other] : pairs) {
    const std::string &a = system.description.subproblems[own].name;
    const std::string &b = system.description.subproblems[other].name;
    if (slabs.clock(own).element.continuous && pairs.count({other, own}) > 0 &&
        !system.description.subproblems[own].shows_projection && interleave(slabs.mesh(), a, b))
      found[own] = {"the cG clock of " + quote(a) + " and the clock of " + quote(b) +
                        " are not nested",
                    "Make the steps of one a multiple of the other's, or use a dG element for " +
                        quote(a) + ", or set 'Time/" + a + "/Neighbours see = projection'."};
  }
  return found;
}

void warn_of_growth(const SlabSequence &slabs) {
  for (const auto &[subproblem, fault] : find_unsafe_clocks(slabs))
    slabs.run()->warnings.add(slabs.system().description.origins.time,
                              fault.first + ", so the solution may be unstable and blow up. " +
                                  fault.second);
}

/// The rate of a dG field is mostly its jumps, and a finer clock gets each of them in one step.
void warn_of_jumping_rates(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  const TemporalMesh &mesh = slabs.mesh();
  const auto look_at = [&](int test, const Operand &operand) {
    const std::string &fine = system.description.subproblems[system.subproblem_of(test)].name;
    const std::string &coarse =
        system.description.subproblems[system.subproblem_of(operand.field)].name;
    if (operand.rate && !operand.smooth && !operand.jumps_meant &&
        !system.is_hidden(operand.field) && !mesh.clock(coarse).element.continuous &&
        mesh.n_steps(fine) > mesh.n_steps(coarse))
      slabs.run()->warnings.add(
          "", "the equation of the " + system.name(test) + " takes the rate of the " +
                  system.name(operand.field) +
                  ", whose dG clock is coarser. It gets each jump in a single step, so its finer "
                  "steps may raise its error. Write rate(continuous_in_time(...)) for that field, "
                  "or rate(with_jumps(...)) if this is meant.");
  };
  for (const Description::Bilinear &term : system.description.bilinears)
    if (term.use != Description::Bilinear::Use::preconditioner)
      look_at(term.test.field, term.trial);
  for (const Description::Residual &term : system.description.residuals)
    for (const Operand &operand : term.operands)
      look_at(term.test.field, operand);
}

/// Ground that yields sees the other fields only at the ends of its own steps. Its law is what a
/// term at rest stands in for.
void warn_of_long_memory(const SlabSequence &slabs) {
  const Description &problem = slabs.system().description;
  const auto law = std::find_if(problem.bilinears.begin(), problem.bilinears.end(), [](auto &term) {
    return term.use == Description::Bilinear::Use::at_rest;
  });
  if (law == problem.bilinears.end())
    return;
  const auto clock_of = [&](int field) {
    return problem.subproblems[slabs.system().subproblem_of(field)].name;
  };
  const std::string own = clock_of(law->test.field);
  for (const Description::Bilinear &term : problem.bilinears)
    if (const std::string other = clock_of(term.trial.field);
        term.test.field == law->test.field && problem.is_shown(term.trial.field) &&
        slabs.mesh().n_steps(own) < slabs.mesh().n_steps(other))
      slabs.run()->warnings.add(
          problem.origins.time,
          "the steps of " + quote(own) + " are longer than those of " + quote(other) +
              ", and what stands in for it between them does not know how far it has "
              "yielded. Give both the same steps, or let it balance between its own: "
              "Model/Sub-step correction = full.");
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

GrowthWatch::GrowthWatch(const SlabSequence &slabs) : unsafe_(find_unsafe_clocks(slabs)) {}

void GrowthWatch::see(const SlabValues &values) {
  warn_of_swings(values);
  const SpatialSystem &system = values.slab.shape->system();
  for (int field = 0; field < system.n_fields(); ++field)
    if (unsafe_.count(system.subproblem_of(field)) > 0)
      stop_blow_up(values, field);
}

/// True growth is smooth on a clock that can follow it. This one is rough from step to step, and
/// doubles again and again.
void GrowthWatch::stop_blow_up(const SlabValues &values, int field) {
  constexpr double rough = 0.1; // a second difference, as a share of the field
  constexpr int most_doublings = 8;
  const Slab &slab = values.slab;
  const SpatialSystem &system = slab.shape->system();
  const Vector &ends = slab.steps[system.subproblem_of(field)];
  Growth &growth = growths_[field];
  Vector sizes(2); // of the field, and of its second differences
  for (auto t = ends.begin() + 1; t != ends.end(); ++t) {
    Vector x;
    values.combine(field, values.before(field, *t), x);
    sizes[0] = std::max(sizes[0], largest(x));
    for (std::size_t i = 0; i < growth.earlier.size(); ++i)
      sizes[1] = std::max(sizes[1], std::abs(x[i] - 2 * growth.last[i] + growth.earlier[i]));
    growth.earlier = std::exchange(growth.last, std::move(x));
  }
  system.ranks.max(sizes);
  if (sizes[0] <= 2 * growth.record)
    return;
  growth.doublings = sizes[1] > rough * sizes[0] ? growth.doublings + 1 : 0;
  growth.record = sizes[0];
  const auto &[cause, remedy] = unsafe_.at(system.subproblem_of(field));
  if (growth.doublings > most_doublings)
    throw SolverError("In " + slab.name() + ", the " + system.name(field) + " has blown up to " +
                      to_text(sizes[0], 2) + ", since " + cause + ". " + remedy);
}

void GrowthWatch::warn_of_swings(const SlabValues &values) {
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
  warn_of_jumping_rates(slabs);
  warn_of_long_memory(slabs);
}

} // namespace multirate::internal
