// Heat in the ground: Biot's equations with a temperature, each field on a clock of its own.
#pragma once

#include <multirate/physics/darcy_law.h>

namespace multirate {

/// What the temperature adds to BiotData, whose viscosity and fluid density may have it as their
/// argument.
struct ThermalData {
  /// A source of heat at a point.
  struct Heater {
    Region point;     ///< Where it is.
    Expression power; ///< A function of the time.
  };

  Coefficient porosity;             ///< φ
  Coefficient solid_expansion;      ///< a_s, by volume.
  Coefficient fluid_expansion;      ///< a_f, by volume.
  Coefficient heat_capacity = 1;    ///< m, per volume of ground.
  Coefficient fluid_heat_capacity;  ///< m_f, per volume of fluid. With zero there is no advection.
  Coefficient conductivity;         ///< κ
  double reference_temperature = 0; ///< Without thermal stress, and the initial one.

  Coefficient source;            ///< Power per volume.
  Coefficient heat_flux;         ///< Power per area, set on faces.
  Coefficient heat_transfer;     ///< The loss per area and temperature difference, on faces.
  Coefficient outer_temperature; ///< Behind these faces.
  std::vector<Heater> heaters;   ///< Heaters.

  /// In place of `reference_temperature`: one that depends on the position.
  std::optional<Expression> varying_reference{};
  /// Whether it is the temperature at the start, however that is found, that causes no stress.
  bool refers_to_start = false;
  /// In place of `conductivity`: the entries xx, yy, zz, xy, xz and yz of a tensor. Like that and
  /// the heat capacity, they may have the temperature as their argument.
  std::optional<std::array<Coefficient, 6>> conductivity_tensor{};
};

/// The fields of thermo-poroelasticity. Each is a subproblem of the same name.
struct ThermoBiotFields {
  VectorField displacement; ///< u
  ScalarField pressure;     ///< p
  ScalarField temperature;  ///< T
};

/// Adds these equations to a problem. The temperature has the degree of the pressure.
template <int dim>
ThermoBiotFields add_thermo_biot(Problem<dim> &problem, const BiotData &ground,
                                 const ThermalData &heat);

} // namespace multirate
