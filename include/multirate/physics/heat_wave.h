// A heat equation and a wave equation, coupled through an interface: a model of fluid and solid.
#pragma once

#include <multirate/problem/physics.h>

namespace multirate {

/// The data of the heat-wave problem.
struct HeatWaveData {
  Coefficient viscosity;        ///< ν, in the fluid.
  VectorCoefficient convection; ///< β, in the fluid.
  Coefficient stiffness;        ///< λ, in the solid.
  Coefficient damping;          ///< δ, in the solid.
  Coefficient source;           ///< In both.
  double penalty = 1000;        ///< γ
  int degree = 1;               ///< Of all fields in space.
};

/// The fields of the subproblems `fluid` and `solid`.
struct HeatWaveFields {
  ScalarField fluid_displacement; ///< u_f
  ScalarField fluid_velocity;     ///< v_f
  ScalarField solid_displacement; ///< u_s
  ScalarField solid_velocity;     ///< v_s
};

/// Adds the heat-wave equations on two regions of cells that touch, but do not overlap.
template <int dim>
HeatWaveFields add_heat_wave(Problem<dim> &problem, const Region &fluid, const Region &solid,
                             const HeatWaveData &data);

} // namespace multirate
