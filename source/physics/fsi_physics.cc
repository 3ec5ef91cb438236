#include "physics/fsi_physics.h"

#include "base/text.h"
#include "physics/fsi_parts.h"

namespace multirate::internal {
namespace {

std::vector<Input::Setting> velocity_settings(const Input &input) {
  std::vector<Input::Setting> all =
      input.settings({"Boundary", "Normal velocity", "", "", {}, true});
  for (int axis = 0; axis < input.dimension(); ++axis)
    for (const Input::Setting &setting :
         input.settings({"Boundary", "Velocity x/y/z", "", "", {}, true}, axis))
      all.push_back(setting);
  return all;
}

template <int dim>
bool covers(const Mesh<dim> &mesh, const Region &cells) {
  return mesh.cells_where("", [&](const Place &at) { return !lies_on(cells, at); }).empty();
}

/// The cells of this name, unless all cells are the `other` ones.
template <int dim>
std::optional<Region> cells_unless(const Mesh<dim> &mesh, const Input &input,
                                   const std::string &name, const std::string &other) {
  const auto exists = [&](const std::string &wanted) {
    return std::any_of(
        mesh.regions().list().begin(), mesh.regions().list().end(), [&](const Region &region) {
          return region.kind() == Region::Kind::cells && same_word(region.name(), wanted);
        });
  };
  if (!exists(name) && exists(other) && covers(mesh, input.cells(other)))
    return std::nullopt;
  return input.cells(name);
}

template <int dim>
void check_regions(const Mesh<dim> &mesh, const Input &input, const Region &fluid,
                   const Region &solid) {
  if (mesh.overlap(fluid, solid))
    input.refuse("Region solid",
                 "the regions 'fluid' and 'solid' overlap. Give each cell to only one of them.");
  if (!covers(mesh, fluid | solid))
    input.refuse(
        "Region solid",
        "some cells are neither in 'fluid' nor in 'solid'. Give each cell to one of them.");
  if (mesh.measure(interface(fluid, solid)) == 0)
    input.refuse("Region solid", "the regions 'fluid' and 'solid' share no face, so nothing "
                                 "couples them. Make them touch, with common nodes.");
}

/// A pressure at a point takes the place of the mass balance there, so it must only fix a constant.
template <int dim>
void guard_mass(Problem<dim> &problem, const Input::Setting &pin, const Input &input,
                const VectorField &velocity, bool is_closed) {
  if (!is_closed)
    return input.warn(pin.value.origin(),
                      "an outflow or the solid determines the pressure already, so fluid will leak "
                      "in or out at this point. Remove it.");
  const Region walls = problem.mesh().faces_where("walls", problem.mesh().cells(), everywhere);
  for (const double sign : {1.0, -1.0})
    problem.require_positive_integral(
        walls, uses(velocity),
        [sign](auto &v, auto &at) {
          constexpr double imbalance = 0.03; // that is allowed, of the speed at the walls
          constexpr double epsilon = 1e-16;
          constexpr double not_zero = 1e-200;
          const auto round_off =
              epsilon * pow(at.diameter, 2) * scalar_product(v.gradient, v.gradient);
          return imbalance * sqrt(v.value * v.value + round_off + not_zero) +
                 sign * (v.value * at.normal());
        },
        std::string("more fluid ") + (sign > 0 ? "enters than leaves" : "leaves than enters"),
        "It cannot be compressed. Leave an outflow without a velocity, in place of the pressure "
        "at " +
            quote(pin.region.name()) + ", or balance the velocities.");
}

std::vector<Input::Setting> pressure_settings(const Input &input) {
  return input.settings({"Boundary", "Pressure", "", "", {}, true});
}

} // namespace

/// The mesh stays put under a velocity that varies along the faces, since that is read at the
/// undeformed nodes.
template <int dim>
void FsiPhysics::read_faces(const Mesh<dim> &mesh, const Input &input, const Region &fluid,
                            const std::optional<Region> &solid, FsiData &data) const {
  const auto meets = [&](const Site &site, const Region &faces) {
    return !mesh.faces_where("", site, [&](const Place &at) { return lies_on(faces, at); }).empty();
  };
  const std::vector<Input::Setting> velocities = velocity_settings(input);
  for (const Input::Setting &setting : velocities)
    if (solid && meets(interface(fluid, *solid), setting.region))
      throw InputError(
          setting.value.origin(),
          quote(setting.region.name()) +
              " has faces on which the fluid "
              "moves with the solid. Leave them out, or prescribe the displacement there.");
  const auto without = [&](const auto &counts) {
    return mesh.faces_where("outflow", fluid, [&](const Place &at) {
      return std::none_of(velocities.begin(), velocities.end(), [&](const Input::Setting &setting) {
        return counts(setting.value) && lies_on(setting.region, at);
      });
    });
  };
  data.outflow = without([](const Expression &) { return true; });
  data.mesh_sliding = without([](const Expression &value) { return value.depends_on_space(); });

  for (const Input::Setting &setting : pressure_settings(input))
    if (meets(fluid, setting.region))
      throw InputError(
          setting.value.origin(),
          "on faces, this would take the place of the mass balance, and push nothing. Set "
          "'Normal traction' to minus the pressure. A closed fluid takes its 'Pressure' at the "
          "'Point' of a 'Region'.");
  data.obstacle = input.faces_of(obstacle_);
  if (data.obstacle && meets(*data.outflow, *data.obstacle))
    throw InputError(input.origin(obstacle_), "the fluid flows out through a part of " +
                                                  quote(data.obstacle->name()) +
                                                  ". Prescribe the velocity there, as on a wall.");
  if (data.obstacle && !meets(fluid, *data.obstacle))
    input.warn(input.origin(obstacle_),
               quote(data.obstacle->name()) +
                   " is no wall of the fluid, so it adds nothing to the forces.");
}

template <int dim>
void FsiPhysics::define(Problem<dim> &problem, const Input &input) const {
  if constexpr (dim == 1) {
    input.refuse("Mesh", "the physics 'fsi' needs a mesh in 2D or 3D.");
  } else {
    const Mesh<dim> &mesh = problem.mesh();
    const std::optional<Region> fluid = cells_unless(mesh, input, "fluid", "solid");
    const std::optional<Region> solid = cells_unless(mesh, input, "solid", "fluid");
    const auto [lambda, mu] = lame_constants(input);
    FsiData data{input.coefficient(density_),
                 input.coefficient(viscosity_),
                 lambda,
                 mu,
                 input.vector_coefficient(body_force_),
                 input.coefficient(normal_traction_),
                 input.vector_coefficient(traction_)};
    data.degree = input.degree();
    if (fluid && solid)
      check_regions(mesh, input, *fluid, *solid);
    if (fluid)
      read_faces(mesh, input, *fluid, solid, data);
    FsiFields fields{};
    if (fluid && solid)
      fields = add_fsi(problem, *fluid, *solid, data);
    else if (fluid)
      add_flow(problem, *fluid, solid, data, fields);
    else if (solid)
      add_solid(problem, *solid, data, fields);
    for (const BiotData::Spring &spring : springs(input))
      if (solid)
        problem.add_spring(spring.region, fields.displacement, spring.axis, spring.stiffness,
                           spring.since);
      else
        input.warn(spring.stiffness.origin(), "there is no solid, so this has no effect.");
    for (const Input::Setting &pin : pressure_settings(input))
      if (fluid && pin.region.kind() == Region::Kind::points)
        guard_mass(problem, pin, input, fields.velocity, !solid && data.outflow->empty());
  }
}

template void FsiPhysics::define(Problem<1> &, const Input &) const;
template void FsiPhysics::define(Problem<2> &, const Input &) const;
template void FsiPhysics::define(Problem<3> &, const Input &) const;

} // namespace multirate::internal
