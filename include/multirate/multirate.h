// The whole public interface.
#pragma once

#include <multirate/problem/dual_declaration.h>

#include <multirate/app/gradients.h>
#include <multirate/app/program.h>
#include <multirate/app/staged_simulation.h>
#include <multirate/app/stepper.h>
#include <multirate/march/simulation.h>
#include <multirate/physics/biot.h>
#include <multirate/physics/fsi.h>
#include <multirate/physics/heat_wave.h>
#include <multirate/physics/thermo_biot.h>
#include <multirate/problem/nitsche.h>
