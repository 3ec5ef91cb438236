// The bundled laws of the ground.
#pragma once

#include <multirate/material/law.h>
#include <multirate/problem/coefficient.h>

namespace multirate {

/// Perfect plasticity with the Mohr-Coulomb pyramid and a tension cut-off.
struct MohrCoulombData {
  Coefficient lame_lambda;           ///< λ
  Coefficient shear_modulus;         ///< μ
  Coefficient cohesion;              ///< c
  Coefficient friction_angle;        ///< φ, in degrees.
  Coefficient dilation_angle{};      ///< ψ, in degrees.
  Coefficient tensile_strength = -1; ///< Where it is negative, only the apex limits tension.
};

/// That law.
Law mohr_coulomb(const MohrCoulombData &data);

/// Modified Cam-Clay. Its pressures are positive in compression.
struct CamClayData {
  Coefficient compression_index;    ///< λ*, the volume strain per logarithm of the pressure.
  Coefficient swelling_index;       ///< κ*, the same below the preconsolidation pressure.
  Coefficient critical_state_ratio; ///< M
  Coefficient poisson_ratio;        ///< ν
  double least_pressure; ///< Where the ground starts with less, as at its surface, it is as stiff
                         ///< as at this.
  Coefficient
      preconsolidation_pressure{}; ///< The isotropic p_c. Where it is 0, the next two give it.
  Coefficient overconsolidation_ratio =
      1;                                ///< The greatest past vertical stress over the present one.
  Coefficient preoverburden_pressure{}; ///< Adds to that past stress.
  Coordinates vertical{0, 0, 1};        ///< A unit vector.
};

/// That law.
Law cam_clay(const CamClayData &data);

/// Makes the subroutines of a shared library known. Throws an InputError if it cannot be loaded.
void load_library(const std::string &file);

/// The Abaqus subroutine UMAT of a library that was loaded. It gets four components for a
/// `dimension` of 2, and otherwise six. `origin` is for messages.
Law umat(std::vector<double> properties, int n_state_variables, int dimension,
         const std::string &origin = "");

} // namespace multirate
