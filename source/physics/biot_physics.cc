#include "physics/biot_physics.h"

#include "base/text.h"
#include "physics/alternatives.h"

#include <multirate/physics/darcy_law.h>

namespace multirate::internal {

std::optional<std::array<Coefficient, 6>>
BiotPhysics::read_tensor(const Input &input, const Key &scalar, const std::array<Key, 6> &entries) {
  const Coefficient plain = input.coefficient(scalar);
  std::array<Coefficient, 6> tensor{plain, plain, plain};
  bool anisotropic = false;
  for (int i = 0; i < 6; ++i) {
    std::multimap<int, Input::Setting> in_order;
    for (Input::Setting setting : input.settings(scalar)) {
      setting.value = i < 3 ? setting.value : 0;
      in_order.emplace(setting.order, setting);
    }
    for (const Input::Setting &setting : input.settings(entries[i])) {
      if (entries[i].name.back() - 'x' >= input.dimension())
        throw InputError(setting.value.origin(), "the mesh is " +
                                                     std::to_string(input.dimension()) +
                                                     "D and has no such axis. Remove this key.");
      in_order.emplace(setting.order, setting);
      anisotropic = true;
    }
    for (const auto &entry : in_order)
      tensor[i].set(entry.second.region, entry.second.value);
  }
  if (anisotropic)
    return tensor;
  return std::nullopt;
}

void BiotPhysics::read_wells(const Input &input, BiotData &data) const {
  for (const Input::Item &item : input.items("Well")) {
    const std::optional<Coordinates> top = item.point({"Well", "Point", "", ""});
    const std::optional<Expression> radius = item.value(radius_);
    const std::optional<Expression> pressure = item.value(well_pressure_);
    BiotData::Bore well{item.name,
                        top.value_or(Coordinates()),
                        radius.value_or(0)({}),
                        item.point(end_),
                        item.value(well_),
                        pressure.value_or(0),
                        item.value(lowest_),
                        item.value(highest_),
                        item.value({"Well", "Temperature", "", "", {}, true}),
                        item.origin};
    if (!top || well.rate.has_value() == pressure.has_value())
      throw InputError(item.origin,
                       "a well needs a 'Point', and either a 'Rate' or a 'Pressure'. Set these.");
    if (!radius && (pressure || well.end || well.lowest || well.highest))
      throw InputError(
          item.origin,
          "at a bare point the cells would decide a well's pressure. Set its 'Radius'.");
    if (pressure && (well.lowest || well.highest))
      throw InputError(
          pressure->origin(),
          "limits are for a well with a 'Rate'. Remove them, or set that in place of this.");
    if (!radius && !well.temperature) {
      data.wells.push_back({Region(item.origin + "/Point", {*top}), *well.rate});
      continue;
    }
    for (const auto &value : {well.rate, pressure, well.lowest, well.highest, well.temperature})
      if (value && value->depends_on_space())
        throw InputError(value->origin(),
                         "this holds for the whole well, so it may depend on t only.");
    data.bores.push_back(well);
  }
}

void BiotPhysics::check_exchange(const Input &input, const Key &conductance, const Key &outer) {
  if (const auto settings = input.settings(outer);
      !settings.empty() && input.settings(conductance).empty())
    input.warn(settings[0].value.origin(), "this has no effect without " + quote(conductance.name) +
                                               ". Set that too, or remove it.");
}

void BiotPhysics::check_dry(const Input &input, bool is_dry) const {
  for (const Input::Item &well : is_dry ? input.items("Well") : std::vector<Input::Item>())
    input.warn(well.origin,
               "all cells are dry, so this has no effect. Give some a Permeability, or remove it.");
  for (const Key &key : {fluid_source_, inflow_, leakance_})
    for (const Input::Setting &setting : input.settings(key))
      if (is_dry && setting.value.constant() != 0.0)
        input.warn(
            setting.value.origin(),
            "all cells are dry, so this has no effect. Give some a Permeability, or remove it.");
}

void BiotPhysics::check_weights(const Input &input, const BiotData &data,
                                const Share &share) const {
  const bool gravity = data.gravity != Coordinates{};
  for (const Key &key : {bulk_density_, fluid_density_}) {
    std::optional<Region> covered;
    std::string origin;
    for (const Input::Setting &setting : input.settings(key)) {
      covered = covered ? *covered | setting.region : setting.region;
      origin = setting.value.constant() == 0.0 ? origin : setting.value.origin();
    }
    if (!gravity && !origin.empty())
      input.warn(origin,
                 "a density has no effect without gravity. Set Model/Gravity, or remove it.");
    const bool needed = !origin.empty() || key.name == bulk_density_.name;
    if (!gravity || !needed)
      continue;
    const DarcyLaw darcy(data, input.dimension(), false);
    const auto lacks = [&](const Place &at) {
      return !(covered && covered->contains(at.cell)) &&
             (key.name == bulk_density_.name || !darcy.is_dry(at));
    };
    if (const double bare = share(lacks); bare > 0)
      input.warn(origin.empty() ? input.origin(gravity_) : origin,
                 "there is gravity, but " + to_text(100 * bare, 3) + " % of the ground has no " +
                     quote(key.name) +
                     ", and so no such weight. Set it in every Material, to 0 if that is meant.");
  }
  const DarcyLaw darcy(data, input.dimension(), false);
  for (const Input::Setting &setting : input.settings(bulk_density_)) {
    const auto floats = [&](const Place &at) {
      return setting.region.contains(at.cell) && data.bulk_density(at) > 0 &&
             data.bulk_density(at) == setting.value(at.x) && !darcy.is_dry(at) &&
             data.bulk_density(at) < data.fluid_density(at);
    };
    if (gravity && !data.fluid_density.depends_on_solution() &&
        !data.bulk_density.depends_on_time() && !data.fluid_density.depends_on_time() &&
        share(floats) > 0)
      input.warn(
          setting.value.origin(),
          "this ground is lighter than its pore fluid, so its effective stress is a tension. "
          "Give the saturated density, and not the buoyant one.");
  }
}

BiotData BiotPhysics::read(const Input &input) const {
  BiotData data;
  data.springs = springs(input);
  data.storage = Coefficient([ways = Alternatives(input, {storage_}, {modulus_}),
                              storage = input.coefficient(storage_),
                              modulus = input.coefficient(modulus_)](const Place &at) {
    if (ways.none_holds(at))
      return 0.0;
    return ways.second_holds(at) ? 1 / modulus(at) : storage(at);
  });
  data.biot_coefficient = input.coefficient(alpha_);
  data.permeability = input.coefficient(permeability_);
  data.permeability_tensor = read_tensor(input, permeability_, tensor_);
  data.viscosity = input.coefficient(viscosity_);
  data.fluid_density = input.coefficient(fluid_density_);
  data.bulk_density = input.coefficient(bulk_density_);
  data.gravity = input.numbers(gravity_);

  data.body_force = input.vector_coefficient(body_force_);
  data.fluid_source = input.coefficient(fluid_source_);
  data.traction = input.vector_coefficient(traction_);
  data.normal_traction = input.coefficient(normal_traction_);
  data.effective_traction = input.vector_coefficient(effective_);
  data.inflow = input.coefficient(inflow_);
  data.leakance = input.coefficient(leakance_);
  data.outer_pressure = input.coefficient(outer_pressure_);
  check_exchange(input, leakance_, outer_pressure_);
  for (const Input::Setting &setting : input.settings(k0_))
    data.k0 = data.k0.value_or(-1).set(setting.region, setting.value);
  if (data.k0 && !input.starts_from_rest())
    input.warn(data.k0->origin(),
               "this has no effect unless Initial values/From is rest. Set that, or remove it.");
  for (int axis = 0; axis < 3; ++axis)
    for (const Input::Setting &plate : input.settings(plate_, axis)) {
      if (plate.value.depends_on_space())
        throw InputError(plate.value.origin(),
                         "this is the total force on the plate, so it may depend on t only.");
      data.plates.push_back({plate.region, axis, plate.value});
    }
  read_wells(input, data);

  data.degree = input.degree();
  const std::optional<bool> correction = input.flag_or(correction_, "full");
  data.substep_correction = correction.value_or(true);
  data.balance_between_steps = !correction;
  if (const std::size_t balance = input.choice(balance_, {"auto", "at step ends", "over steps"}))
    data.balance_at_step_ends = balance == 1;
  data.pressure_stabilization = input.flag(stabilization_);
  return data;
}

} // namespace multirate::internal
