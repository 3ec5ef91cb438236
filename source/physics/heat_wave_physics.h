// The keys of the physics `heat-wave`.
#pragma once

#include <multirate/physics/heat_wave.h>

namespace multirate::internal {

class HeatWavePhysics : public Physics {
public:
  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region fluid = input.cells("fluid");
    const Region solid = input.cells("solid");
    if (problem.mesh().overlap(fluid, solid))
      input.refuse("Region solid",
                   "the regions 'fluid' and 'solid' overlap. Give each cell to only one of them.");
    if (problem.mesh().measure(interface(fluid, solid)) == 0)
      input.refuse("Region solid", "the regions 'fluid' and 'solid' share no face, so nothing "
                                   "couples them. Make them touch, with common nodes.");
    add_heat_wave(problem, fluid, solid,
                  {input.coefficient(viscosity_), input.vector_coefficient(convection_),
                   input.coefficient(stiffness_), input.coefficient(damping_),
                   input.coefficient(source_), input.number(penalty_), input.degree()});
  }

private:
  Key viscosity_ = material("Viscosity", "The diffusivity of the fluid.", "", positive);
  Key convection_ = material("Convection x/y/z", "The velocity that carries the fluid along.", "0");
  Key stiffness_ = material("Stiffness", "The squared wave speed of the solid.", "", positive);
  Key damping_ = material("Damping", "The viscous damping of the solid.", "0", non_negative);
  Key source_ = source("Source", "The right-hand side of the velocity's equation.");
  Key penalty_ = model("Penalty", "How firmly the fluid follows the solid on the interface.",
                       "1000", positive);
};

} // namespace multirate::internal
