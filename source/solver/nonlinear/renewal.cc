#include "solver/nonlinear/renewal.h"

#include "solver/first_guess.h"

#include <cmath>

namespace multirate::internal {
namespace {

/// Shares of the fields' change in the slab. After a shorter step than the first, a new Jacobian
/// would last. A move of less than the second cannot be why a Jacobian is slow.
constexpr double settled_step = 0.15, slight_move = 0.3;
/// The share of the slow steps to come that a new Jacobian usually saves.
constexpr double hoped_share = 0.5;
/// So many Jacobians after tangents had to be made finer, coarser ones get another try.
constexpr int renewals_until_retry = 12;

} // namespace

Renewal::Renewal(const Slab &slab, const NonlinearTerms &terms, const Vector &start,
                 const Jacobian &jacobian, const NewtonSettings &settings)
    : slab_(slab), terms_(terms), jacobian_(jacobian), memory_(jacobian.memory),
      settings_(settings), n_steps_(static_cast<double>(slab.all_steps().size() - 1)),
      unchanged_(unchanged(slab, start)) {}

double Renewal::share_of_change(Vector from, const Vector &to) const {
  constexpr double noise = 1e-8; // of a field
  Vector change = to;
  add_scaled(-1, unchanged_, change);
  Vector sizes = largest_entries(slab_.layout(), change);
  add_scaled(noise, largest_entries(slab_.layout(), to), sizes);
  add_scaled(-1, to, from);
  return largest_share(slab_.layout(), from, sizes);
}

bool Renewal::was_long() const { return last_step_ >= slight_move; }

double Renewal::price(Tangents tangents) const {
  return (jacobian_.price_of_tangent * terms_.n_tangents(tangents) +
          jacobian_.price_of_factors * (tangents == Tangents::per_slab ? 1 : n_steps_)) /
         n_steps_;
}

bool Renewal::is_due(const Vector &x, double error, double contraction) {
  const double waste = 1 - std::log(contraction) / std::log(settings_.slowest_contraction);
  memory_.waste += waste;
  waste_here_ += waste;
  // Where points hop on and off a yield surface, a new Jacobian is soon as slow as the old one.
  const double to_come =
      last_step_ < settled_step && !slab_.shape->system().has_history()
          ? hoped_share * waste * std::log(settings_.tolerance / error) / std::log(contraction)
          : 0;
  const double share_of_tangent = memory_.tangents == Tangents::per_step ? 1 / n_steps_ : 1;
  if (linearized_ && !is_exact() &&
      share_of_change(*linearized_, x) < slight_move * share_of_tangent)
    return waste_here_ + to_come > price(finer_tangents()) + 1 && refine_tangents();
  return memory_.waste + to_come > price(memory_.tangents) + 1;
}

bool Renewal::bears_failure() {
  constexpr double dear = 10; // iterations
  const double own = price(memory_.tangents);
  return !settings_.is_exact && !slab_.shape->system().has_history() && !was_long() && own > dear &&
         ++memory_.waste < own;
}

Tangents Renewal::finer_tangents() const {
  Tangents finer = memory_.tangents;
  while (!terms_.differ(memory_.tangents, finer))
    finer = static_cast<Tangents>(static_cast<int>(finer) + 1);
  return finer;
}

bool Renewal::refine_tangents() {
  if (is_exact())
    return false;
  memory_.tangents = finer_tangents();
  memory_.n_renewals = 0;
  return true;
}

void Renewal::coarsen_tangents() {
  const Tangents before = memory_.tangents;
  while (memory_.tangents != Tangents::per_slab && !terms_.differ(before, memory_.tangents))
    memory_.tangents = static_cast<Tangents>(static_cast<int>(memory_.tangents) - 1);
  memory_.n_renewals = 0;
}

void Renewal::renew(const Vector &x) {
  if (settings_.is_exact)
    memory_.tangents = Tangents::exact;
  else if (!linearized_ && memory_.n_renewals >= renewals_until_retry)
    coarsen_tangents();
  jacobian_.renew(x);
  linearized_ = x;
  ++memory_.n_renewals;
  memory_.waste = waste_here_ = 0;
}

double largest_share(const Layout &layout, const Vector &change, const Vector &sizes) {
  const Vector changes = largest_entries(layout, change);
  double result = 0;
  for (std::size_t field = 0; field < sizes.size(); ++field)
    result = std::max(result, changes[field] / (sizes[field] + tiny_size));
  return result;
}

} // namespace multirate::internal
