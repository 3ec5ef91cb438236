#include "solver/nonlinear/linear_part.h"

#include "algebra/gmres.h"

namespace multirate::internal {
namespace {

Vector with_others_scaled(const Layout &layout, Vector x, double factor) {
  for (int field = 0; field < layout.n_fields(); ++field)
    if (!has_linear_equations(layout.system(), layout.system().subproblem_of(field)))
      for (std::size_t i = layout.start(field); i < layout.start(field + 1); ++i)
        x[i] *= factor;
  return x;
}

} // namespace

bool has_linear_equations(const SpatialSystem &system, int subproblem) {
  return std::all_of(system.nonlinear_terms.begin(), system.nonlinear_terms.end(),
                     [&](const auto &term) {
                       return term.is_linear || system.subproblem_of(term.test) != subproblem;
                     });
}

std::optional<Vector> step_of_linear_part(const LinearSolver &jacobian, const Vector &residual,
                                          const Vector &weights, Effort &effort) {
  constexpr double little = 0.1;
  constexpr double no_weight = 1e-20; // GMRES divides by it
  const Layout &layout = jacobian.matrix().rows();
  const SpatialSystem &system = layout.system();
  const Vector own = with_others_scaled(layout, residual, 0);
  const double size = weighted_norm(own, weights, system.ranks);
  if (!system.joins.empty() || !system.description.solved_together.empty() ||
      !(size > little * weighted_norm(residual, weights, system.ranks)))
    return std::nullopt;
  return with_others_scaled(
      layout,
      jacobian.reduce(own, with_others_scaled(layout, weights, no_weight), little * size, effort),
      0);
}

} // namespace multirate::internal
