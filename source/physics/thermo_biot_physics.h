// The keys of the physics `thermo-biot`.
#pragma once

#include "physics/biot_physics.h"

#include <multirate/physics/thermo_biot.h>

namespace multirate::internal {

class ThermoBiotPhysics : public BiotPhysics {
public:
  ThermoBiotPhysics() : BiotPhysics("temperature") {}

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    add_thermo_biot(problem, read(problem.mesh(), input), read_heat(input));
  }

private:
  ThermalData read_heat(const Input &input) const {
    ThermalData heat;
    heat.porosity = input.coefficient(porosity_);
    heat.solid_expansion = input.coefficient(solid_expansion_);
    heat.fluid_expansion = input.coefficient(fluid_expansion_);
    heat.heat_capacity = input.coefficient(capacity_);
    heat.fluid_heat_capacity = input.coefficient(fluid_capacity_);
    heat.conductivity = input.coefficient(conductivity_);
    heat.conductivity_tensor = read_tensor(input, conductivity_, conductivities_);
    heat.varying_reference = input.expression(reference_);
    heat.refers_to_start = !heat.varying_reference;
    heat.source = input.coefficient(source_);
    heat.heat_flux = input.coefficient(inflow_);
    heat.heat_transfer = input.coefficient(transfer_);
    heat.outer_temperature =
        heat.varying_reference.value_or(input.initial_value("Temperature").value_or(0));
    for (const Input::Setting &setting : input.settings(outer_))
      heat.outer_temperature.set(setting.region, setting.value);
    check_exchange(input, transfer_, outer_);
    for (const Input::Setting &heater : input.settings(heater_))
      heat.heaters.push_back({heater.region, heater.value});
    return heat;
  }

  Key porosity_ = material("Porosity", "The share of the pores in the volume.", "", {0, 1});
  Key solid_expansion_ =
      material("Solid expansion", "Of the grains, by volume: three times the linear one.");
  Key fluid_expansion_ = material("Fluid expansion", "Of the pore fluid, by volume.");
  Key capacity_ = material("Heat capacity", "Per volume of ground. It may depend on temperature.",
                           "", positive, {"temperature"});
  Key fluid_capacity_ =
      material("Fluid heat capacity", "Per volume of fluid. With 0 the flow carries no heat.", "0",
               non_negative);
  Key conductivity_ =
      material("Thermal conductivity", "Of the ground. It may depend on temperature.", "",
               non_negative, {"temperature"});
  std::array<Key, 6> conductivities_ = tensor_keys(conductivity_);
  Key injected_ = declare({"Well",
                           "Temperature",
                           "Of the fluid that it injects. That of the ground unless set.",
                           "",
                           {},
                           true});
  Key source_ = source("Heat source", "The power per volume.");
  Key inflow_ = boundary("Heat inflow", "The power that is conducted in per area.");
  Key transfer_ = boundary_property(
      "Heat transfer", "The loss per area is this times the temperature above the outer one.",
      non_negative);
  Key outer_ = boundary_property(
      "Outer temperature", "For the heat transfer. It is the reference temperature unless set.");
  Key heater_ = point_source("Heater", "Power", "The heat that it gives per time.");
  Key reference_ =
      model("Reference temperature",
            "That without thermal stress, which may depend on the position. Unless set, it is the "
            "temperature at the start. If set, it is also the default of the initial one.",
            "");
};

} // namespace multirate::internal
