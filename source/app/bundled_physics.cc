// The physics that every Program knows.
#include <multirate/app/program.h>

#include "physics/biot_physics.h"
#include "physics/heat_wave_physics.h"

namespace multirate {

Program::Program() {
  add<internal::HeatWavePhysics>("heat-wave");
  add<internal::BiotPhysics>("biot");
}

} // namespace multirate
