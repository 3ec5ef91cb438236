#include "discrete/variations.h"

#include "discrete/discretization.h"

namespace multirate::internal {
namespace {

template <typename List, typename Alike>
bool all_alike(const List &a, const List &b, const Alike &alike) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), alike);
}

bool same_cells(const Region &a, const Region &b) { return a.touched_cells() == b.touched_cells(); }

bool same_operand(const Operand &a, const Operand &b) {
  const auto key = [](const Operand &o) {
    return std::tuple(o.field, o.rate, o.far, o.smooth, o.since_start, o.part, o.since);
  };
  return key(a) == key(b);
}

bool same_spaces(const Description &a, const Description &b) {
  const auto same_field = [](const auto &f, const auto &g) {
    return std::tie(f.subproblem, f.degree, f.n_components, f.projection_of, f.kind, f.mesh_of) ==
           std::tie(g.subproblem, g.degree, g.n_components, g.projection_of, g.kind, g.mesh_of);
  };
  const auto same_tie = [](const auto &s, const auto &t) { return same_cells(s.region, t.region); };
  return all_alike(a.fields, b.fields, same_field) && all_alike(a.ties, b.ties, same_tie) &&
         a.own_refinements == b.own_refinements &&
         all_alike(a.subproblems, b.subproblems,
                   [](const auto &s, const auto &t) { return same_cells(s.cells, t.cells); });
}

bool same_equations(const Description &a, const Description &b) {
  const auto same_term = [](const Description::Bilinear &s, const Description::Bilinear &t) {
    return is_cell_term(s) == is_cell_term(t) &&
           (!is_cell_term(s) || (same_operand(s.test, t.test) && same_operand(s.trial, t.trial) &&
                                 same_cells(s.site.region, t.site.region)));
  };
  const auto same_key = [](const auto &s, const auto &t) { return s.first == t.first; };
  return all_alike(a.bilinears, b.bilinears, same_term) && a.loads.size() == b.loads.size() &&
         a.equalities.size() == b.equalities.size() && a.at_step_ends == b.at_step_ends &&
         a.equilibrium == b.equilibrium && a.rest == b.rest &&
         (!a.rest || all_alike(a.initial, b.initial, same_key));
}

template <int dim>
void add_part(Variations::Part part, const Discretization<dim> &discrete, SpatialSystem &system) {
  switch (part) {
  case Variations::Part::loads:
    return add_loads(discrete, system);
  case Variations::Part::values:
    return add_values(discrete, system);
  case Variations::Part::terms:
    for (SpatialSystem::Unknown &unknown : system.fields)
      unknown.bound.clear();
    add_terms(discrete, system);
    add_conduits(discrete, system);
    return add_equalities(discrete, system);
  case Variations::Part::goals:
    add_conduits(discrete, system);
    add_goals(discrete, system);
    return system.reactions.assign(system.goals.size(), {});
  }
}

template <int dim>
class VariationsOf : public Variations {
public:
  explicit VariationsOf(const Discretization<dim> &base) : base_(base) {}

  bool fits(const Variant &variant) const override {
    return !base_.system().ranks.any(variant.geometry != &base_.geometry() ||
                                     !same_spaces(base_.description(), variant.description) ||
                                     !same_equations(base_.description(), variant.description));
  }

  std::shared_ptr<const SpatialSystem> only(Part part, Description description) const override {
    const auto discrete = std::make_shared<const Discretization<dim>>(
        base_, std::move(description),
        [part](const Discretization<dim> &own, SpatialSystem &system) {
          add_part(part, own, system);
        });
    return {discrete, &discrete->system()};
  }

  std::unique_ptr<CellTerms> cell_terms() const override { return make_cell_terms(base_); }

private:
  const Discretization<dim> &base_;
};

} // namespace

template <int dim>
Variant::Variant(const Mesh<dim> &mesh, const Description &given)
    : description(with_plain_operands(given, dim)), geometry(&mesh.geometry()),
      discretize([mesh, given]() -> std::shared_ptr<const SpatialSystem> {
        const auto discrete = std::make_shared<const Discretization<dim>>(mesh, given);
        return {discrete, &discrete->system()};
      }) {}

template <int dim>
void add_variations(const Discretization<dim> &discrete, SpatialSystem &system) {
  system.variations = std::make_shared<VariationsOf<dim>>(discrete);
}

template Variant::Variant(const Mesh<1> &, const Description &);
template Variant::Variant(const Mesh<2> &, const Description &);
template Variant::Variant(const Mesh<3> &, const Description &);
MULTIRATE_INSTANTIATE_STEP(add_variations);

} // namespace multirate::internal
