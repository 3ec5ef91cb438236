#include <multirate/space/mesh.h>

#include "base/text.h"
#include "mesh/curved_cells.h"
#include "mesh/patch_geometry.h"
#include "mesh/region_geometry.h"
#include "mesh/region_selection.h"
#include "mesh/seams.h"
#include "mesh/triangulate.h"

#include <multirate/base/error.h>

#include <set>

namespace multirate {

using namespace internal;
using Kind = Region::Kind;

namespace {

constexpr const char *axisymmetric_note =
    ". It is solved as a plane, unless you pass it to revolved().";

template <int dim>
Mesh<2>::Condition in_section(const typename Mesh<dim>::Condition &condition) {
  return [&](const dealii::Point<2> &x) { return condition(point_of<dim>(coordinates(x))); };
}

template <int dim>
void find_base_centres(const MeshData &data, const Triangulated<dim> &made,
                       Geometry<dim> &geometry) {
  double shortest = HUGE_VAL;
  for (const auto &cell : made.cells->active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    const CellShape<dim> base = made.base_of(cell);
    const auto keep = [&](int face, const dealii::Point<dim> &straight) {
      geometry.base_centres[{cell->active_cell_index(), face}] =
          curved_position(data, ancestor<dim>(cell), straight);
    };
    keep(-1, base.map(base.unit_centre()).point);
    for (int face = 0; face < static_cast<int>(cell->n_faces()); ++face)
      if (cell->at_boundary(face)) {
        const std::vector<int> corners = corners_of_face_at(base, cell->face(face)->center());
        dealii::Point<dim> sum;
        for (const int corner : corners)
          sum += base.corners[corner];
        keep(face, sum / static_cast<double>(corners.size()));
      }
    for (int a = 0; a < base.n_corners(); ++a)
      for (int b = 0; b < a; ++b)
        shortest = std::min(shortest, base.corners[a].distance(base.corners[b]));
  }
  geometry.base_edge = geometry.ranks.min(shortest);
}

} // namespace

template <int dim>
void Mesh<dim>::add_standard_regions() {
  every_cell_ = select("all", Kind::cells, [](const auto &, int) { return true; });
  const Region boundary = select("boundary", Kind::faces, [&](const auto &cell, int face) {
    return geometry_->is_outer(cell, face);
  });
  for (Region standard : {*every_cell_, boundary}) {
    bool is_replaced = false;
    for (const Region *other : regions_.named(standard.name()))
      if (other->kind() == standard.kind()) {
        is_replaced = is_replaced || other->name() == standard.name();
        if (geometry_->ranks.any(*other->members_ != *standard.members_))
          standard.ambiguity_ = quote(standard.name()) + " means the whole " +
                                (standard.kind() == Kind::cells ? "mesh" : "boundary") +
                                ". For the mesh's group, which is another one, write " +
                                quote(other->name()) + ".";
      }
    if (!is_replaced)
      regions_.add(standard);
  }
}

template <int dim>
Mesh<dim>::Mesh(const MeshData &data, int refinements) {
  if (data.dimension != dim)
    throw InputError("the mesh is " + std::to_string(data.dimension) + "D, but a " +
                     std::to_string(dim) + "D one is needed.");
  const Triangulated<dim> made = triangulate<dim>(data, refinements);
  const auto geometry = std::make_shared<Geometry<dim>>(made.cells);
  if (!data.tree.empty() || data.halved)
    find_base_centres(data, made, *geometry);
  geometry_ = geometry;
  std::vector<int> ancestors(triangulation().n_active_cells());
  std::map<std::pair<unsigned int, int>, FaceKey> original_faces;
  std::set<FaceKey> named_faces;
  for (const auto &group : data.face_groups)
    named_faces.insert(group.members.begin(), group.members.end());
  for (const auto &set : data.node_sets)
    named_faces.insert(set.second.faces.begin(), set.second.faces.end());
  for (const auto &cell : triangulation().active_cell_iterators())
    if (!cell->is_artificial()) {
      ancestors[cell->active_cell_index()] = ancestor<dim>(cell);
      for (const unsigned int face : cell->face_indices())
        if (const auto key = original_face<dim>(data, cell, face);
            key && named_faces.count(*key) > 0)
          original_faces[{cell->active_cell_index(), face}] = *key;
    }
  curve_as_in_file(data, *made.cells, *geometry);
  if (data.is_glued)
    glue(*geometry);

  const auto of_cells = [&](const std::string &name, const std::vector<int> &list) {
    std::vector<bool> members(data.cells.size());
    for (const int cell : list)
      members[cell] = true;
    return select(name, Kind::cells, [&](const auto &cell, int) {
      return members[ancestors[cell->active_cell_index()]];
    });
  };
  const auto of_faces = [&](const std::string &name, const std::vector<FaceKey> &list) {
    const std::set<FaceKey> members(list.begin(), list.end());
    return select(name, Kind::faces, [&](const auto &cell, int face) {
      const auto original = original_faces.find({cell->active_cell_index(), face});
      return original != original_faces.end() && members.count(original->second) > 0;
    });
  };
  const auto add = [&](Region region) {
    const std::string name = region.name();
    if (const auto set = data.node_sets.find(name);
        set != data.node_sets.end() && region.kind() != Kind::cells) {
      region.node_set_ = {of_cells(name, set->second.cells), of_faces(name, set->second.faces),
                          Region(name, set->second.points)};
      region.node_set_.back().edges_ = set->second.edges;
    }
    if (const auto note = data.ambiguities.find({region.kind() == Kind::cells, name});
        note != data.ambiguities.end())
      region.ambiguity_ = note->second;
    regions_.add(std::move(region));
  };
  for (const auto &group : data.cell_groups)
    add(of_cells(group.name, group.members));
  for (const auto &group : data.face_groups)
    add(of_faces(group.name, group.members));
  for (const auto &group : data.point_groups)
    add(Region(group.name, group.members));
  add_standard_regions();
}

template <int dim>
Mesh<dim>::Mesh(const dealii::Triangulation<dim> &triangulation) {
  const auto geometry = std::make_shared<Geometry<dim>>(
      std::shared_ptr<const dealii::Triangulation<dim>>(&triangulation, [](auto *) {}));
  curve_by_manifolds(*geometry);
  geometry_ = geometry;
  const auto id = [](const auto &cell, int face) -> double {
    if (face < 0)
      return cell->material_id();
    return cell->at_boundary(face) ? cell->face(face)->boundary_id() : -1.0;
  };
  for (const Kind kind : {Kind::cells, Kind::faces}) {
    std::set<double> ids;
    select("", kind, [&](const auto &cell, int face) {
      return cell->is_locally_owned() && ids.insert(id(cell, face)).second;
    });
    for (const double each : geometry_->ranks.concatenate({ids.begin(), ids.end()}))
      ids.insert(each);
    ids.erase(-1);
    for (const double each : ids)
      regions_.add(select(std::to_string(static_cast<long>(each)), kind,
                          [&](const auto &cell, int face) { return id(cell, face) == each; }));
  }
  add_standard_regions();

  // The pairs of boundary ids that add_periodicity() has joined.
  std::vector<double> pairs;
  select("", Kind::faces, [&](const auto &cell, int face) {
    if (cell->is_locally_owned() && cell->at_boundary(face) && cell->has_periodic_neighbor(face)) {
      const double other = id(cell->periodic_neighbor(face), cell->periodic_neighbor_face_no(face));
      pairs.insert(pairs.end(), {std::min(id(cell, face), other), std::max(id(cell, face), other)});
    }
    return false;
  });
  pairs = geometry_->ranks.concatenate(pairs);
  std::set<std::pair<long, long>> joined;
  for (std::size_t k = 0; k < pairs.size(); k += 2)
    joined.emplace(pairs[k], pairs[k + 1]);
  for (const auto &[a, b] : joined) {
    if (a == b)
      throw InputError("the periodic faces of the triangulation have the same boundary id. Give "
                       "each of the two sides its own.");
    make_periodic(faces(std::to_string(a)), faces(std::to_string(b)));
  }
}

template <int dim>
Mesh<dim> Mesh<dim>::box(const dealii::Point<dim> &lower, const dealii::Point<dim> &upper,
                         const std::array<int, dim> &cells, int refinements) {
  return {make_box(coordinates(lower), coordinates(upper), {cells.begin(), cells.end()}),
          refinements};
}

template <int dim>
Mesh<dim> Mesh<dim>::stand_in() {
  Mesh mesh(make_box({}, {1, 1, 1}, std::vector<int>(dim, 1)), 0);
  mesh.regions_.make_up_missing();
  return mesh;
}

template <int dim>
Mesh<dim> Mesh<dim>::read(const std::string &file, int refinements) {
  return read(file, refinements, {});
}

template <int dim>
Mesh<dim> Mesh<dim>::read(const std::string &file, int refinements, const MeshOptions &options) {
  const MeshData data = read_mesh(file, options);
  Mesh mesh(data, refinements);
  for (const auto *texts : {&data.notes, &data.warnings})
    for (const std::string &text : *texts)
      mesh.notes_.push_back(file + ": " + text);
  if (!data.axisymmetry.empty())
    mesh.notes_.push_back(file + ": " + data.axisymmetry + axisymmetric_note);
  return mesh;
}

template <int dim>
Region Mesh<dim>::add_cells(const std::string &name, const Condition &condition) {
  regions_.add(section_ ? Mesh<2>(*section_).add_cells(name, in_section<dim>(condition))
                        : select(name, Kind::cells, [&](const auto &cell, int) {
                            return condition(geometry_->base_centre(cell));
                          }));
  return regions_.list().back();
}

template <int dim>
Region Mesh<dim>::add_faces(const std::string &name, const Condition &condition) {
  regions_.add(section_ ? Mesh<2>(*section_).add_faces(name, in_section<dim>(condition))
                        : select(name, Kind::faces, [&](const auto &cell, int face) {
                            return geometry_->is_outer(cell, face) &&
                                   condition(geometry_->base_centre(cell, face));
                          }));
  return regions_.list().back();
}

template <int dim>
Region Mesh<dim>::add_inner_faces(const std::string &name, const Condition &condition) {
  regions_.add(section_ ? Mesh<2>(*section_).add_inner_faces(name, in_section<dim>(condition))
                        : select(name, Kind::faces, [&](const auto &cell, int face) {
                            return !cell->at_boundary(face) &&
                                   condition(geometry_->centre(cell, face));
                          }));
  return regions_.list().back();
}

template <int dim>
std::vector<std::vector<double>>
Mesh<dim>::sample(const std::vector<Coordinates> &points, const Region &cells, int n,
                  const std::function<std::vector<double>(const Place &)> &function) const {
  return section_ ? section_->sample(points, cells, n, function)
                  : sample_at(*geometry_, points, cells, n, function);
}

template <int dim>
Region Mesh<dim>::add_point(const std::string &name, const Coordinates &point) {
  regions_.add(Region(name, {point}));
  return regions_.list().back();
}

template <int dim>
void Mesh<dim>::make_periodic(const Region &first, const Region &second,
                              const std::string &origin) {
  if (first.kind() != Kind::faces || second.kind() != Kind::faces)
    throw InputError(origin, "only faces can be periodic. Name two regions of boundary faces.");
  if (section_) {
    section_ = std::make_shared<Mesh<2>>(*section_);
    return section_->make_periodic(first, second, origin);
  }
  const auto geometry = std::make_shared<Geometry<dim>>(*geometry_);
  geometry->periodicities.push_back({first, second, origin});
  geometry_ = geometry;
}

template <int dim>
Region Mesh<dim>::somewhere(const Region &cells) const {
  if (section_)
    return section_->somewhere(cells);
  const std::vector<Patch<dim>> own = find_patches<dim>(*geometry_, cells, {});
  const Coordinates x =
      own.empty() ? Coordinates() : coordinates(geometry_->centre(own[0].near.cell));
  return {cells.name(), {geometry_->ranks.where_largest(own.empty() ? 0 : 1, x)}};
}

template <int dim>
Region Mesh<dim>::cells_where(const std::string &name,
                              const std::function<bool(const Place &)> &condition) const {
  if (section_)
    return section_->cells_where(name, condition);
  const Rules<dim> rules(*geometry_, 3);
  return select(name, Kind::cells, [&](const auto &cell, int) {
    Place at = place_of(Patch<dim>{Patch<dim>::Kind::cell, {cell}});
    const CellShape<dim> shape = geometry_->shape(cell);
    return std::any_of(rules[-1].points.begin(), rules[-1].points.end(), [&](const auto &unit) {
      at.x = coordinates(shape.map(unit).point);
      return condition(at);
    });
  });
}

template <int dim>
Region Mesh<dim>::faces_where(const std::string &name, const Site &site,
                              const std::function<bool(const Place &)> &condition) const {
  if (section_)
    return section_->faces_where(name, site, condition);
  const bool of_cells = !site.beyond && site.region.kind() == Kind::cells;
  const auto is_outer = [&](const auto &cell, int face) {
    return geometry_->is_outer(cell, face) && site.region.contains(cell->active_cell_index());
  };
  const Pieces found = pieces_where(
      *geometry_, of_cells ? Site(select(name, Kind::faces, is_outer)) : site, condition);
  return select(name, Kind::faces, [&](const auto &cell, int face) {
    return found.count({cell->active_cell_index(), face}) > 0;
  });
}

template <int dim>
double Mesh<dim>::largest(const Site &site,
                          const std::function<double(const Place &)> &function) const {
  if (section_)
    return section_->largest(site, function);
  double most = -HUGE_VAL;
  geometry_->ranks.together([&] {
    pieces_where(*geometry_, site, [&](const Place &at) {
      most = std::max(most, function(at));
      return false;
    });
  });
  return geometry_->ranks.max(most);
}

template <int dim>
double Mesh<dim>::extent(const Region &cells) const {
  return section_ ? section_->extent(cells) : extent_of(*geometry_, cells);
}

template <int dim>
const Geometry<dim> &Mesh<dim>::geometry() const {
  if (section_)
    throw std::invalid_argument(
        "A revolved mesh has no cells of its own. Solve the half_section() of its problem.");
  return *geometry_;
}

template <int dim>
const Region &Mesh<dim>::cells() const {
  return *every_cell_;
}

template <int dim>
Region Mesh<dim>::cells(const std::string &name) const {
  return regions_.find(name, {Kind::cells});
}

template <int dim>
Region Mesh<dim>::faces(const std::string &name) const {
  return regions_.find(name, {Kind::faces, Kind::points});
}

template <int dim>
bool Mesh<dim>::overlap(const Region &a, const Region &b) const {
  if (section_)
    return section_->overlap(a, b);
  return geometry_->ranks.any(!find_patches(*geometry_, a, {b}).empty());
}

template <int dim>
double Mesh<dim>::measure(const Site &site) const {
  return section_ ? section_->measure(site) : measure_of(*geometry_, site);
}

template <int dim>
const dealii::Triangulation<dim> &Mesh<dim>::triangulation() const {
  return *geometry().triangulation;
}

Mesh<3> revolved(const Mesh<2> &section) {
  const auto geometry = std::make_shared<Geometry<2>>(section.geometry());
  geometry->axisymmetric = true;
  double least = 0;
  for (const auto &cell : section.triangulation().active_cell_iterators())
    for (const unsigned int v : cell->vertex_indices())
      least = cell->is_locally_owned() ? std::min(least, cell->vertex(v)[0]) : least;
  if (least = geometry->ranks.min(least); least < -geometry->round_off())
    throw InputError(
        "x is the radius of an axisymmetric mesh, but this one reaches x = " + to_text(least, 6) +
        ". Mesh only the half with x >= 0, and put the axis at x = 0.");
  Mesh<3> body;
  body.section_ = std::make_shared<Mesh<2>>(section);
  body.section_->geometry_ = geometry;
  body.every_cell_ = section.every_cell_;
  body.regions_ = section.regions_;
  std::vector<std::string> &notes = body.section_->notes_;
  const auto is_heeded = [](const std::string &note) {
    return note.find(axisymmetric_note) != std::string::npos;
  };
  notes.erase(std::remove_if(notes.begin(), notes.end(), is_heeded), notes.end());
  body.notes_ = notes;
  return body;
}

template class Mesh<1>;
template class Mesh<2>;
template class Mesh<3>;

} // namespace multirate
