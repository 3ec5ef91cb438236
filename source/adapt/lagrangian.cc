#include "adapt/lagrangian.h"

#include "march/rest.h"
#include "slab/reaction.h"
#include "slab/slab_loads.h"

#include <numeric>

namespace multirate::internal {
namespace {

using Piece = Variations::Part;

[[noreturn]] void refuse_other_unknowns(const SpatialSystem &system) {
  throw InputError(system.description.origins.file,
                   "the unknowns change with a constant, so the results jump with it. Take the "
                   "derivative at another value.");
}

/// The loads less the terms of one slab after the other.
class Residuals {
public:
  Vector of(const SlabValues &values) {
    if (values.slab.shape != shape_)
      terms_.emplace(*(shape_ = values.slab.shape));
    return terms_->residual(values, values.slab.right_hand_side(values.start));
  }

  /// Those of the prescribed values too.
  static Vector in_all_rows(const SlabValues &values) {
    Vector result = balance_of(values);
    rescale(result, -1);
    return result;
  }

private:
  std::shared_ptr<const SlabShape> shape_;
  std::optional<NonlinearTerms> terms_;
};

/// The entries at which the loads that vary in time may act.
std::vector<int> loaded_entries(const SpatialSystem::Unknown &unknown) {
  std::vector<bool> is_loaded(unknown.size(), !unknown.moving_loads.empty());
  for (const SpatialSystem::ScaledLoad &load : unknown.scaled_loads)
    for (const auto &share : load.vector.weights)
      is_loaded[share.dof] = true;
  std::vector<int> entries;
  for (int dof = 0; dof < unknown.size(); ++dof)
    if (is_loaded[dof])
      entries.push_back(dof);
  return entries;
}

} // namespace

Lagrangian::Lagrangian(const WayBack &way, const std::shared_ptr<const SpatialSystem> &system,
                       const Nearby &same, SolverContext &context, CellTerms &terms)
    : way_(way), system_(system), same_(same), choices_(context.fresh()) {
  assert(!system->has_history());
  for (const Objective &objective : same.objectives(system)) {
    const auto sum = static_cast<int>(values_.size());
    values_.push_back(influences_.emplace_back(way, objective, context, terms, sum).value());
  }
  system->ranks.sum(values_);
  if (has_shares())
    terms.end();
}

template <typename Term>
void Lagrangian::add_each(Vector &sums, const Term &term) const {
  auto sum = sums.begin();
  for (const Influence &influence : influences_)
    *sum++ += term(influence);
}

void Lagrangian::add_residual(int leg, const Vector &residual, Vector &sums) const {
  Vector storage;
  add_each(sums, [&](const Influence &each) { return dot(each.z(leg, storage), residual); });
}

Vector Lagrangian::change(const Nearby &other) {
  if (whole_.empty())
    whole_ = whole(system_, same_);
  Vector result = whole(other.discretize(), other);
  add_scaled(-1, whole_, result);
  return result;
}

Vector Lagrangian::whole(const std::shared_ptr<const SpatialSystem> &system,
                         const Nearby &problem) const {
  if (system->ranks.any(Layout(*system).size() != Layout(*system_).size()))
    refuse_other_unknowns(*system);
  const std::vector<Objective> all = problem.objectives(system);
  SlabSequence slabs(*system, way_.slabs.given());
  SolverContext own = choices_.fresh();
  Position position;
  find_rest(slabs, own);
  const Vector initial = start_march(slabs, own, position);
  Vector sums(all.size());
  const auto add_objectives = [&](const SlabValues &values) {
    for (std::size_t k = 0; k < all.size(); ++k)
      sums[k] += all[k](values, nullptr);
  };
  add_objectives({slabs.equilibrium(), initial, initial});
  Residuals residuals;
  for (int leg = slabs.size() - 1; leg >= 0; --leg)
    way_.visit(slabs, leg, [&](const SlabValues &solved) {
      Vector x = solved.unknowns;
      solved.slab.prescribe(x);
      const SlabValues values{solved.slab, position.state, x};
      add_objectives(values);
      add_residual(leg, residuals.of(values), sums);
      position.state = values.final_state();
    });
  system->ranks.sum(sums);
  return sums;
}

bool Lagrangian::has_shares() const {
  return std::all_of(influences_.begin(), influences_.end(), std::mem_fn(&Influence::is_complete));
}

Lagrangian::Shares Lagrangian::all_shares() const {
  Shares all(first_load + system_->description.loads.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Lagrangian::Shares Lagrangian::changed_by(const Nearby &other, const Shares &among) {
  Shares result;
  std::copy_if(among.begin(), among.end(), std::back_inserter(result), [&](int share) {
    const Vector own = change_of(share, other);
    return system_->ranks.any(own != Vector(own.size()));
  });
  return result;
}

Vector Lagrangian::change(const Nearby &other, const Shares &shares) {
  Vector sums(values_.size());
  for (const int share : shares)
    add_scaled(1, change_of(share, other), sums);
  system_->ranks.sum(sums);
  return sums;
}

Vector Lagrangian::change_of(int share, const Nearby &other) {
  if (shares_.count(share) == 0)
    shares_.emplace(share, of_share(share, same_));
  Vector result = of_share(share, other);
  add_scaled(-1, shares_.at(share), result);
  return result;
}

Vector Lagrangian::of_share(int share, const Nearby &problem) const {
  switch (share) {
  case objectives:
    return of_objectives(problem);
  case other_terms:
    return of_other_terms(problem.description);
  case prescribed_values:
    return of_prescribed_values(problem.description);
  case initial_values:
    return of_initial_values(problem.description);
  default:
    return of_load(share - first_load, problem.description);
  }
}

Vector Lagrangian::of_objectives(const Nearby &problem) const {
  const auto system = system_->variations->only(Piece::goals, problem.description);
  const std::vector<Objective> all = problem.objectives(system);
  SlabSequence slabs(*system, way_.slabs.mesh(), way_.slabs.run());
  Vector sums(all.size());
  const VisitSlab add = [&](const SlabValues &values) {
    for (std::size_t k = 0; k < all.size(); ++k)
      sums[k] += all[k](values, nullptr);
  };
  for (int leg = 0; leg < slabs.size(); ++leg)
    way_.visit(slabs, leg, add);
  way_.visit_start(slabs, add);
  return sums;
}

Vector Lagrangian::of_other_terms(Description problem) const {
  using Use = Description::Bilinear::Use;
  const auto is_elsewhere = [](const Description::Bilinear &term) {
    return is_cell_term(term) || term.use == Use::preconditioner || term.use == Use::at_rest;
  };
  auto &linear = problem.bilinears;
  linear.erase(std::remove_if(linear.begin(), linear.end(), is_elsewhere), linear.end());
  problem.prestresses.clear();
  Vector sums(values_.size());
  const bool has_equalities = !problem.equalities.empty();
  if (linear.empty() && problem.residuals.empty() && problem.conduits.empty() && !has_equalities)
    return sums;
  const auto system = system_->variations->only(Piece::terms, std::move(problem));
  SlabSequence slabs(*system, way_.slabs.mesh(), way_.slabs.run());
  Residuals residuals;
  for (int leg = 0; leg < way_.size(); ++leg)
    way_.visit(slabs, leg, [&](const SlabValues &values) {
      add_residual(leg, has_equalities ? residuals.of(values) : Residuals::in_all_rows(values),
                   sums);
    });
  return sums;
}

Vector Lagrangian::of_prescribed_values(const Description &problem) const {
  const auto system = system_->variations->only(Piece::values, problem);
  for (int field = 0; field < system->n_fields(); ++field)
    if (system->ranks.any(system->fields[field].fixed != system_->fields[field].fixed))
      refuse_other_unknowns(*system);
  SlabSequence slabs(*system, way_.slabs.mesh());
  Vector sums(values_.size());
  Vector x;
  for (int leg = 0; leg < way_.size(); ++leg) {
    const Slab slab = way_.slab(slabs, leg);
    x.resize(slab.layout().size());
    slab.prescribe(x);
    const Vector values = fixed_entries(slab.layout(), x);
    add_each(sums, [&](const Influence &each) { return dot(each.by_prescribed(leg), values); });
  }
  return sums;
}

Vector Lagrangian::of_initial_values(Description problem) const {
  problem.prescribed.clear();
  const auto system = system_->variations->only(Piece::values, std::move(problem));
  const Vector state = given_state({*system, way_.slabs.mesh()});
  Vector sums(values_.size());
  add_each(sums, [&](const Influence &each) { return dot(each.by_initial_values(), state); });
  return sums;
}

Vector Lagrangian::of_load(int index, const Description &problem) const {
  Vector sums(values_.size());
  if (problem.loads[index].coefficient.is_zero())
    return sums;
  Description own = problem;
  own.loads = {problem.loads[index]};
  const auto system = system_->variations->only(Piece::loads, std::move(own));
  const int field = problem.loads[index].test.field;
  const SpatialSystem::Unknown &unknown = system->fields[field];
  add_each(sums, [&](const Influence &each) {
    return dot(each.by_steady_loads().data() + Layout(*system).start(field),
               unknown.steady_load.data(), unknown.steady_load.size());
  });
  if (!unknown.scaled_loads.empty() || !unknown.moving_loads.empty())
    add_varying_loads(*system, field, sums);
  return sums;
}

/// Most such loads act on a few faces, so this passes over no whole vector.
void Lagrangian::add_varying_loads(SpatialSystem system, int field, Vector &sums) const {
  SpatialSystem::Unknown &unknown = system.fields[field];
  unknown.steady_load.clear();
  const std::vector<int> entries = loaded_entries(unknown);
  SlabSequence slabs(system, way_.slabs.mesh());
  Vector loads;
  Vector storage;
  for (int leg = 0; leg < way_.size(); ++leg) {
    const Slab slab = way_.slab(slabs, leg);
    const std::size_t first = slab.layout().start(field);
    loads.resize(slab.layout().start(field + 1) - first);
    const auto for_each_entry = [&](const auto &visit) {
      for (std::size_t column = 0; column < loads.size(); column += unknown.size())
        for (const int dof : entries)
          visit(column + dof);
    };
    add_loads(slab, field, loads.data());
    add_each(sums, [&](const Influence &each) {
      const Vector &weights = each.by_loads(leg, storage);
      double sum = 0;
      for_each_entry([&](std::size_t k) { sum += weights[first + k] * loads[k]; });
      return sum;
    });
    for_each_entry([&](std::size_t k) { loads[k] = 0; });
  }
}

} // namespace multirate::internal
