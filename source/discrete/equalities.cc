// Fields that are set equal on an interface. At the nodes there, the equation of the one becomes
// "field − source = 0". A join hands their own equation to the other side.
#include "discrete/terms.h"

#include "space/assembly.h"
#include "space/interpolation.h"

namespace multirate::internal {
namespace {

/// The values of another field at the nodes that the equality's field has on the interface.
template <int dim>
Interpolation find_bonds(const Discretization<dim> &discrete, const Description::Equality &equality,
                         int other_field) {
  const FieldSpace<dim> &field = discrete.space(equality.field);
  const FieldSpace<dim> &source = discrete.space(other_field);
  if (discrete.geometry().seams || field.kind() != SpaceKind::continuous ||
      source.kind() != SpaceKind::continuous)
    throw InputError(discrete.description().origins.file,
                     "the " + discrete.system().name(equality.field) + " equals the " +
                         discrete.system().name(other_field) +
                         " node by node, which needs continuous elements and a mesh without glued "
                         "seams. Mesh the parts together.");
  Interpolation bonds(field.layout(), source.layout());
  for (const Patch<dim> &patch :
       find_patches(discrete.geometry(), equality.site, {field.domain(), source.domain()},
                    Search::with_ghosts)) {
    const auto &own = patch[patch.side_of(field.domain())];
    const auto &other = patch[patch.side_of(source.domain())];
    const CellShape<dim> shape = discrete.geometry().shape(other.cell);
    for (const int i : field.shapes_on_face(own.face))
      if (const int node = field.nodes(own.cell)[i]; bonds.wants(node))
        if (const auto unit = shape.unmap(point_of<dim>(field.layout()->positions[node])))
          bonds.set(node, source.nodes(other.cell), source.tabulate({*unit}).data(),
                    source.n_shapes());
  }
  return bonds;
}

std::shared_ptr<const SpatialMatrix> identity_in(const std::vector<int> &dofs,
                                                 const std::shared_ptr<const DofLayout> &layout) {
  SparseRows rows;
  for (const int dof : dofs) {
    rows.starts.resize(dof + 1, rows.starts.back());
    std::vector<std::pair<int, double>> one{{dof, 1}};
    rows.append(one);
  }
  return SpatialMatrix::from_local(std::move(rows), layout, layout);
}

template <int dim>
SpatialSystem::Join make_join(const Discretization<dim> &discrete,
                              const Description::Equality &equality) {
  const int receiver = equality.receiver;
  const std::vector<Operand> fields{{receiver, false}, equality.source};
  const auto mass = [&](const Coefficient &coefficient) {
    const auto form = [&](PatchValues<dim> &values, int q, SlotPairs pairs) {
      for (int c = 0; c < discrete.space(receiver).n_components(); ++c)
        pairs(value_slot(dim, c), value_slot(dim, c)) = coefficient(values.place(q));
    };
    return assemble_matrix<dim>(
        {{discrete.patches(equality.site, fields), discrete.space(receiver),
          discrete.space(equality.source.field), form}},
        discrete.quadrature(Accuracy::form, fields),
        "a bound of a join() is not finite. Check the sizes of the material values.");
  };
  return {equality.field,
          equality.source.field,
          receiver,
          find_bonds(discrete, equality, receiver).matrix(),
          mass(equality.inertia),
          mass(equality.friction)};
}

} // namespace

template <int dim>
void add_equalities(const Discretization<dim> &discrete, SpatialSystem &system) {
  using Kind = SpatialSystem::Term::Kind;
  for (const Description::Equality &equality : system.description.equalities) {
    const int field = equality.field;
    const int source = equality.source.field;
    Interpolation bonds = find_bonds(discrete, equality, source);
    check_site(discrete, equality.site, !bonds.filled().empty(),
               "setting the " + system.name(field) + " equal to the " + system.name(source),
               system);
    SpatialSystem::Unknown &unknown = system.fields[field];
    bonds.clear(unknown.fixed);
    bonds.clear(unknown.bound);
    const std::vector<int> rows = bonds.filled();
    unknown.bound.insert(unknown.bound.end(), rows.begin(), rows.end());
    const bool joins = equality.receiver >= 0;
    system.terms.push_back(
        {field, {field, false}, identity_in(rows, unknown.layout), Kind::collocated});
    system.terms.push_back(
        {field, equality.source, bonds.matrix(-1), joins ? Kind::joined : Kind::collocated});
    if (joins)
      system.joins.push_back(make_join(discrete, equality));
  }
  for (auto *terms : {&system.terms, &system.preconditioner_terms})
    for (SpatialSystem::Term &term : *terms)
      if (term.kind == Kind::tested)
        term.split = system.split(term.test, term.matrix);
}

MULTIRATE_INSTANTIATE_STEP(add_equalities);

} // namespace multirate::internal
