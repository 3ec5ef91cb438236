// Warns where a field diffuses less far in the whole run than the cells can show. Its change then
// spreads over a whole cell, and so has too much effect.
#include "discrete/discretization.h"

#include "base/text.h"
#include "mesh/patch.h"
#include "space/field_space.h"

namespace multirate::internal {
namespace {

/// A layer of this share of the distance between nodes has an error of about a tenth.
constexpr double least_share = 0.4;
/// A smaller step at a face, as a share of the field's largest change, does no harm to speak of.
constexpr double least_step = 0.1;

template <int dim>
class LayerCheck {
public:
  LayerCheck(const Discretization<dim> &discrete, int field, const Coefficient &diffusivity,
             double duration)
      : geometry_(discrete.geometry()), system_(discrete.system()), space_(discrete.space(field)),
        field_(field), diffusivity_(diffusivity), duration_(duration),
        domain_(system_.description.subproblems[system_.subproblem_of(field)].cells) {}

  /// Returns whether there is any place to look at.
  bool find_places() {
    system_.ranks.together([&] {
      for (const auto &cell : geometry_.triangulation->active_cell_iterators())
        if (cell->is_locally_owned() && domain_.contains(cell->active_cell_index()))
          look_at(cell);
    });
    return system_.ranks.any(!places_.empty());
  }

  /// A layer shows as a step between the face and the rest of its cell.
  std::string operator()(const double *change, double size) const {
    const std::vector<double> local = space_.layout()->spread(change);
    double most = 0;
    std::array<double, 5> worst{};
    for (const Doubtful &place : places_) {
      double step = 0;
      for (const Share &share : place.step)
        step += share.weight * local[share.dof];
      if (const double harm = std::abs(step) * (place.thickness - place.layer);
          std::abs(step) > least_step * size && harm > most) {
        most = harm;
        worst = {place.x[0], place.x[1], place.x[2], place.layer, place.thickness};
      }
    }
    const auto [x, y, z, layer, cell] = system_.ranks.where_largest(most, worst);
    if (cell == 0)
      return "";
    return "at " + describe({x, y, z}, dim) + " the " + system_.name(field_) +
           " changes only in a layer of " + to_text(layer, 2) +
           " during the whole run, which is thinner than the cells there (" + to_text(cell, 3) +
           "). They spread the change too far, and overstate its " + "effect. " + remedy(layer) +
           (system_.has_history()
                ? ""
                : " Adaptivity/Space with a Tolerance finds such cells by itself.");
  }

private:
  struct Doubtful {
    Coordinates x;
    double layer, thickness;
    std::vector<Share> step; ///< The mean of the face's nodes less that of the cell's others.
  };

  std::vector<Share> step_across(const Cell<dim> &cell, int face) const {
    const std::vector<int> &on_face = space_.shapes_on_face(face);
    const auto n = static_cast<double>(on_face.size());
    std::vector<Share> shares(space_.n_shapes());
    for (int i = 0; i < space_.n_shapes(); ++i)
      shares[i] = {space_.nodes(cell)[i], -1 / (space_.n_shapes() - n)};
    for (const int i : on_face)
      shares[i].weight = 1 / n;
    return shares;
  }

  static std::string remedy(double layer) {
    return layer > 0 ? "Make the cells beside that face about " + to_text(layer / 2, 1) +
                           " thick, or at least thin enough not to matter."
                     : "Nothing passes through these cells. If that is meant, make those beside "
                       "that face thin enough not to matter, or else check their material.";
  }

  /// √(c T), or NaN where the field has no effect.
  double reach(const Cell<dim> &cell, const Coordinates &direction) const {
    Place at = place_of(Patch<dim>{Patch<dim>::Kind::cell, {cell}});
    at.x = coordinates(geometry_.centre(cell));
    at.outward = direction;
    return std::sqrt(diffusivity_(at) * duration_);
  }

  Coordinates across(const Cell<dim> &cell, int face) const {
    return coordinates(geometry_.normal(cell, face, geometry_.centre(cell, face)));
  }

  /// The cell's extent across a face.
  double thickness(const Cell<dim> &cell, int face) const {
    if constexpr (dim == 1)
      return cell->measure();
    else
      return cell->measure() / cell->face(face)->measure() * (geometry_.simplices ? dim : 1);
  }

  bool resolves(double layer, double size) const {
    return layer >= least_share * size / system_.description.fields[field_].degree;
  }

  /// Whether the field is prescribed or exchanged on a face, or changes freely behind it.
  bool is_driven(const Cell<dim> &cell, int face, double layer) const {
    for (const auto &prescribed : system_.description.prescribed)
      if (prescribed.component.field == field_ && prescribed.region.kind() == Region::Kind::faces &&
          prescribed.region.contains(cell->active_cell_index(), face))
        return true;
    for (const auto &exchange : system_.description.exchanges)
      if (exchange.field == field_ && exchange.region.kind() == Region::Kind::faces &&
          exchange.region.contains(cell->active_cell_index(), face))
        return true;
    if (cell->at_boundary(face) || cell->neighbor(face)->has_children())
      return false;
    const Cell<dim> neighbor = cell->neighbor(face);
    if (!domain_.contains(neighbor->active_cell_index()))
      return false;
    const double other = reach(neighbor, across(cell, face));
    return other > 4 * layer && resolves(other, thickness(cell, face));
  }

  void look_at(const Cell<dim> &cell) {
    bool doubtful = false; // a quick test, along the axes
    for (int d = 0; d < dim; ++d) {
      const double layer = reach(cell, coordinates(dealii::Point<dim>::unit_vector(d)));
      doubtful = doubtful || !(std::isnan(layer) || resolves(layer, cell->diameter()));
    }
    for (int face = 0; doubtful && face < static_cast<int>(cell->n_faces()); ++face)
      if (const double size = thickness(cell, face), layer = reach(cell, across(cell, face));
          !resolves(layer, size) && size > layer && is_driven(cell, face, layer))
        places_.push_back(
            {coordinates(geometry_.centre(cell, face)), layer, size, step_across(cell, face)});
  }

  const Geometry<dim> &geometry_;
  const SpatialSystem &system_;
  const FieldSpace<dim> &space_;
  int field_;
  const Coefficient &diffusivity_;
  double duration_;
  Region domain_;
  std::vector<Doubtful> places_;
};

} // namespace

template <int dim>
void add_cell_checks(const Discretization<dim> &discrete, SpatialSystem &system) {
  system.find_thin_layers = [&discrete](double duration) {
    std::vector<SpatialSystem::ThinLayers> all;
    for (const auto &[field, diffusivity] : discrete.description().diffusivities)
      if (LayerCheck<dim> check(discrete, field, diffusivity, duration); check.find_places())
        all.push_back({field, std::move(check)});
    return all;
  };
}

MULTIRATE_INSTANTIATE_STEP(add_cell_checks);

} // namespace multirate::internal
