#include "discrete/checks/well_posed.h"

#include "algebra/vector.h"
#include "base/text.h"

#include <multirate/base/error.h>

#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

using Modes = std::vector<std::vector<double>>;
using Terms = std::vector<SpatialSystem::Term>;

/// Each body costs a product with every matrix. Past so many, the solver's check has to do.
constexpr int most_bodies = 64;

Modes modes_of_body(Modes modes, const SpatialSystem::Unknown &unknown, int body) {
  const DofLayout &layout = *unknown.layout;
  for (auto &mode : modes) {
    for (int dof = 0; dof < layout.n_owned(); ++dof)
      mode[dof] *=
          layout.bodies[dof / layout.n_components] == body && !layout.constraints.is_tied(dof) ? 1
                                                                                               : 0;
  }
  return modes;
}

Modes without_fixed(Modes modes, const SpatialSystem::Unknown &unknown) {
  for (auto &mode : modes)
    for (const int dof : unknown.fixed)
      mode[dof] = 0;
  return modes;
}

/// How much more a support counts whose direction is certain.
constexpr double firm = 1e5;

/// Adds the scalar products of the modes in the prescribed entries. On a faceted cylinder the
/// normals of the nodes miss its axis a little, which seems to hold it. `with_play` takes off what
/// that explains.
void add_supports(const SpatialSystem::Unknown &unknown, const Modes &modes, bool with_play,
                  std::vector<double> &gram) {
  constexpr double usual_miss = 0.3; // of the play, in the mean
  const std::size_t n = modes.size();
  const int n_components = unknown.layout->n_components;
  const auto add = [&](int dof, double weight) {
    for (std::size_t k = 0; k < n * n; ++k)
      gram[k] += weight * modes[k / n][dof] * modes[k % n][dof];
  };
  for (const int dof : unknown.fixed) {
    const auto play = with_play ? unknown.play.find(dof) : unknown.play.end();
    if (!unknown.layout->constraints.is_tied(dof))
      add(dof, with_play && play == unknown.play.end() ? firm : 1);
    for (int c = 0; c < n_components && play != unknown.play.end(); ++c)
      add(dof - dof % n_components + c, -std::pow(usual_miss * play->second, 2));
  }
}

/// Adds the scalar products of what the terms of one equation make of the modes, each row relative
/// to its size.
void add_responses(const SpatialSystem::Unknown &test, const Terms &terms, const Modes &modes,
                   std::vector<double> &gram) {
  std::vector<double> sizes(test.size());
  Modes responses(modes.size(), sizes);
  for (const auto &term : terms) {
    for (std::size_t k = 0; k < modes.size(); ++k)
      term.matrix->add_product(modes[k].data(), responses[k].data());
    for (int i = 0; i < test.size(); ++i)
      sizes[i] += term.matrix->row_sums()[i];
  }
  for (const int dof : test.fixed)
    sizes[dof] = 0;
  for (int i = 0; i < test.size(); ++i)
    for (std::size_t k = 0; k < gram.size() && sizes[i] > 0; ++k)
      gram[k] +=
          responses[k / modes.size()][i] / sizes[i] * (responses[k % modes.size()][i] / sizes[i]);
}

/// The first mode that, with a mix of the earlier ones, has no response: by Gauss elimination.
std::optional<int> first_free_mode(const std::vector<double> &gram, int n, double noise) {
  constexpr double cancelled = 1e-13; // of a pivot
  std::vector<double> g = gram;
  for (int k = 0; k < n; ++k) {
    if (g[k * n + k] <= cancelled * gram[k * n + k] + noise)
      return k;
    for (int i = k + 1; i < n; ++i)
      for (int j = k + 1; j < n; ++j)
        g[i * n + j] -= g[i * n + k] * g[k * n + j] / g[k * n + k];
  }
  return std::nullopt;
}

[[noreturn]] void refuse(const SpatialSystem &system, int field, int body, int mode, bool steady) {
  const DofLayout &layout = *system.fields[field].layout;
  std::vector<double> own;
  if (const auto node = std::find(layout.bodies.begin(), layout.bodies.end(), body);
      node != layout.bodies.end())
    for (const double x : layout.positions[node - layout.bodies.begin()])
      own.push_back(x);
  const std::vector<double> all = system.ranks.concatenate(own);
  std::string message =
      std::string(steady ? "in the equilibrium to start from, the " : "the ") + system.name(field);
  if (layout.n_bodies > 1)
    message += " of the separate part at " + describe({all[0], all[1], all[2]}, system.dimension);

  const auto key = [&] { return quote(capitalize(system.description.name(field, mode))); };
  if (!system.description.fields[field].is_vector)
    message += " is fixed only up to a constant. Prescribe " + key() +
               " on a part of the boundary, or at the 'Point' of a 'Region'.";
  else if (mode < layout.n_components)
    message += " is not held, so the body is free to move along " + std::string(1, "xyz"[mode]) +
               ". Prescribe " + key() + " on a part of the boundary.";
  else
    message +=
        " is not held enough, so the body is free to rotate. Prescribe it on more of the boundary.";
  throw InputError(system.description.origins.file, message);
}

void check_field(const SpatialSystem &system, const Terms &terms, int field, bool steady) {
  // A projection moves with its source. In a steady state a field has to be held by its own
  // equation, since a mode that only the others feel leaves that equation unsolvable.
  std::map<std::pair<int, bool>, Terms> equations;
  for (const auto &term : terms)
    if (system.visible(term.trial.field) == field && (!steady || !term.trial.rate))
      equations[{term.test, term.trial.rate}].push_back(term);
  const bool diffuses = equations.count({field, false}) > 0;
  const SpatialSystem::Unknown &unknown = system.fields[field];
  const Modes whole = unknown.layout->rigid_modes();
  const int n = static_cast<int>(whole.size());
  const auto responses_to = [&](const Modes &modes) {
    std::vector<double> gram(modes.size() * n);
    for (const auto &[equation, its_terms] : equations)
      if (!system.is_hidden(equation.first) && (!steady || !diffuses || equation.first == field))
        add_responses(system.fields[equation.first], its_terms, modes, gram);
    return gram;
  };
  const bool has_play = system.ranks.any(!unknown.play.empty());
  for (int body = 0; body < std::min(unknown.layout->n_bodies, most_bodies); ++body) {
    const Modes own = modes_of_body(whole, unknown, body);
    // Where values are prescribed, a mode is held even if no free row is left to feel it.
    std::vector<double> gram = responses_to(without_fixed(own, unknown));
    add_supports(unknown, own, false, gram);
    system.ranks.sum(gram);
    constexpr double noise_per_row = 1e-21; // of a squared relative response
    auto mode =
        first_free_mode(gram, n, noise_per_row * static_cast<double>(unknown.layout->n_global()));
    if (!mode && has_play) {
      gram = responses_to(own);
      rescale(gram, firm * firm);
      add_supports(unknown, own, true, gram);
      system.ranks.sum(gram);
      mode = first_free_mode(gram, n, 0);
    }
    if (mode)
      refuse(system, field, body, *mode, steady);
  }
}

/// Refuses a node at which a field's equation has no term.
void check_rows(const SpatialSystem &system, const Terms &terms, int field, bool steady) {
  const SpatialSystem::Unknown &unknown = system.fields[field];
  std::vector<bool> filled(unknown.size());
  for (const int dof : unknown.fixed)
    filled[dof] = true;
  for (const auto &term : terms)
    for (int dof = 0; dof < unknown.size() && term.test == field && !(steady && term.trial.rate);
         ++dof)
      filled[dof] = filled[dof] || term.matrix->row_sums()[dof] > 0;
  system.ranks.together([&] {
    if (const auto dof = std::find(filled.begin(), filled.end(), false) - filled.begin();
        dof < unknown.size())
      throw InputError(system.description.origins.file,
                       std::string(steady ? "in the equilibrium to start from, " : "") +
                           "nothing determines the " + system.name(field) + " at " +
                           describe(unknown.layout->positions[dof / unknown.layout->n_components],
                                    system.dimension) +
                           ", since all terms of its equation vanish there. Look for a material "
                           "value that is zero.");
  });
}

Terms linearized(const SpatialSystem &system, double t, const Columns &initial) {
  Terms terms = system.terms;
  for (const auto &term : system.nonlinear_terms) {
    Modes zeros;
    Columns state;
    state.history = initial.history;
    for (const Operand &operand : term.operands)
      state.push_back(operand.rate ? zeros.emplace_back(system.fields[operand.field].size()).data()
                                   : initial[operand.field]);
    const auto jacobians = term.jacobians(t, state);
    for (std::size_t i = 0; i < state.size(); ++i)
      terms.push_back({term.test, term.operands[i], jacobians[i]});
  }
  return terms;
}

} // namespace

bool is_enclosed(const SpatialSystem &system, const SpatialSystem::Join &join, double t,
                 const Columns &initial) {
  Terms terms = linearized(system, t, initial);
  for (auto &term : terms)
    if (term.kind == SpatialSystem::Term::Kind::tested)
      term.matrix = system.split(term.test, term.matrix).kept;
  try {
    for (int field = 0; field < system.n_fields(); ++field)
      if (system.subproblem_of(field) == system.subproblem_of(join.field) &&
          !system.is_hidden(field))
        check_field(system, terms, field, false);
  } catch (const InputError &) {
    return true;
  }
  return false;
}

void check_well_posed(const SpatialSystem &system, double t, const Columns &initial) {
  const Terms terms = linearized(system, t, initial);
  for (const bool steady : {false, true})
    for (int field = 0; field < system.n_fields(); ++field)
      if (!system.is_hidden(field) && (!steady || system.description.equilibrium)) {
        check_rows(system, terms, field, steady);
        check_field(system, terms, field, steady);
      }
}

} // namespace multirate::internal
