// A mesh as it is after some stages: its cells, and the faces that these bare.
#include "base/text.h"
#include "mesh/presence.h"
#include "mesh/region_selection.h"

#include <multirate/base/error.h>

namespace multirate {

using namespace internal;

template <int dim>
bool Mesh<dim>::is_staged() const {
  return section_ ? section_->is_staged() : !geometry_->absent.empty();
}

template <int dim>
Region Mesh<dim>::present(const Region &region) const {
  if (section_)
    return section_->present(region);
  Region result = region;
  if (!is_staged())
    return result;
  if (region.members_) {
    Region::Members members = *region.members_;
    for (std::size_t cell = 0; cell < members.size(); ++cell)
      members[cell] = geometry_->absent.at(cell) ? 0 : members[cell];
    result.members_ = std::make_shared<const Region::Members>(std::move(members));
  }
  for (Region &part : result.node_set_)
    part = present(part);
  return result;
}

/// Those between a cell that is there and one that is not, if `counts` for the two.
template <int dim>
Region Mesh<dim>::bared_faces(const std::string &name,
                              const std::function<bool(unsigned int, unsigned int)> &counts) const {
  Region faces = select(name, Region::Kind::faces, [&](const auto &cell, int face) {
    return !cell->at_boundary(face) && geometry_->is_outer(cell, face) &&
           counts(cell->active_cell_index(),
                  Geometry<dim>::across(cell, face)->active_cell_index());
  });
  faces.empty_ = false; // it may be named at any time
  return faces;
}

template <int dim>
Mesh<dim> Mesh<dim>::after(std::vector<BuildStage> stages, double t) const {
  if (section_)
    throw std::invalid_argument("Take the stages of the section, and revolve that.");
  std::stable_sort(stages.begin(), stages.end(),
                   [](const auto &a, const auto &b) { return a.start < b.start; });
  const Presence presence = find_presence(*geometry_, stages, t);
  const auto geometry = std::make_shared<Geometry<dim>>(*geometry_);
  geometry->absent = presence.absent;
  geometry->added.resize(presence.absent.size());
  for (std::size_t cell = 0; cell < presence.absent.size(); ++cell)
    geometry->added[cell] = !presence.absent[cell] && presence.changed_by[cell] >= 0;
  Mesh result = *this;
  result.geometry_ = geometry;
  result.every_cell_ = result.present(*every_cell_);
  result.regions_ = {};
  for (const Region &region : regions_.list()) {
    Region own = result.present(region);
    if (region.name() == "boundary" && region.kind() == Region::Kind::faces) {
      own = own | result.bared_faces("", [](unsigned int, unsigned int) { return true; });
      own.name_ = region.name();
    }
    result.regions_.add(own);
  }
  for (int k = 0; k < static_cast<int>(stages.size()); ++k) {
    for (const Region *other : regions_.named(stages[k].name))
      if (other->kind() != Region::Kind::cells)
        throw InputError(stages[k].origin,
                         "a stage's name is also a region of faces, but the mesh has " +
                             quote(other->name()) + " already. Rename the stage.");
    result.regions_.add(
        result.bared_faces(stages[k].name, [&](unsigned int own, unsigned int other) {
          return std::max(presence.changed_by[own], presence.changed_by[other]) == k;
        }));
  }
  return result;
}

#define INSTANTIATE(dim)                                                                           \
  template bool Mesh<dim>::is_staged() const;                                                      \
  template Region Mesh<dim>::present(const Region &) const;                                        \
  template Mesh<dim> Mesh<dim>::after(std::vector<BuildStage>, double) const
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate
