// Biot's poroelasticity: a displacement and a pore pressure, coupled through the volume.
#pragma once

#include <multirate/material/soil_laws.h>
#include <multirate/problem/physics.h>

namespace multirate {

/// The data of Biot's equations. Tension and compressive pore pressure are positive.
struct BiotData {
  /// A total force on faces that move as one along an axis.
  struct Plate {
    Region faces;     ///< Where it acts.
    int axis;         ///< Along which they move.
    Expression force; ///< A function of the time.
  };
  /// A source at a point.
  struct Well {
    Region point;    ///< Where it is.
    Expression rate; ///< The volume injected per time.
  };

  /// A well with a radius, whose pressure and rate do not depend on the cells.
  struct Bore {
    std::string name;                    ///< Of its columns in probes.csv.
    Coordinates top;                     ///< Where its pressure is taken.
    double radius;                       ///< Or 0 for a bare point with a rate.
    std::optional<Coordinates> end{};    ///< Of its screen, which a plane mesh does without.
    std::optional<Expression> rate{};    ///< The volume injected per time.
    Expression pressure{};               ///< Without a rate.
    std::optional<Expression> lowest{};  ///< The least pressure at which it keeps its rate.
    std::optional<Expression> highest{}; ///< The greatest.
    std::optional<Expression>
        temperature{};    ///< Of what it injects, for a Swelling that it carries.
    std::string origin{}; ///< For messages.
  };
  /// Cells that are not linear elastic.
  struct Yielding {
    Region cells;         ///< They may not overlap those of another law.
    Law law;              ///< Their effective stress.
    std::string origin{}; ///< For messages.
  };
  /// See Problem::add_spring().
  struct Spring {
    Region region;            ///< Faces or points.
    int axis;                 ///< Or -1 for the normal.
    Expression stiffness;     ///< Per area, or at points in all.
    double since = -HUGE_VAL; ///< The time of a stage at which it was slack.
  };

  Coefficient lame_lambda;          ///< λ
  Coefficient shear_modulus;        ///< μ
  Coefficient biot_coefficient = 1; ///< α
  Coefficient storage;              ///< c, the inverse of the Biot modulus.
  Coefficient permeability;         ///< K. Its arguments are the pressure and the volume strain.
  Coefficient viscosity = 1;        ///< ν
  Coefficient fluid_density;        ///< ρ_f
  Coefficient bulk_density;         ///< Of the saturated material.
  Coordinates gravity{};            ///< g

  VectorCoefficient body_force;         ///< Per volume, besides the weight.
  Coefficient fluid_source;             ///< Volume per volume and time.
  VectorCoefficient traction;           ///< The total traction, set on faces.
  Coefficient normal_traction;          ///< The total traction along the outward normal.
  VectorCoefficient effective_traction; ///< Where one component is set, all are prescribed.
  Coefficient inflow;                   ///< Volume per area and time, set on faces.
  std::vector<Plate> plates;            ///< Rigid plates.
  std::vector<Well> wells;              ///< Wells.

  int degree = 1;                      ///< Of the pressure. The displacement has one more.
  bool substep_correction = true;      ///< Needed in soil and rock if the pressure steps are finer.
  bool pressure_stabilization = false; ///< Against overshoots in very short steps.
  /// Whether the forces balance at the end of each step, and not in the mean over it. Unless set,
  /// they do if the sub-step correction is on.
  std::optional<bool> balance_at_step_ends{};

  /// In place of `permeability`: the entries xx, yy, zz, xy, xz and yz of a tensor.
  std::optional<std::array<Coefficient, 6>> permeability_tensor{};
  /// At rest, the horizontal effective stress over the vertical one. Unless set, and where it is
  /// negative, elasticity decides.
  std::optional<Coefficient> k0{};
  Coefficient leakance{};       ///< The outflow per area and pressure difference, set on faces.
  Coefficient outer_pressure{}; ///< Behind these faces.
  /// With the sub-step correction and a balance at step ends: the forces also balance between the
  /// displacement's steps. A parameter file calls this `Sub-step correction = full`.
  bool balance_between_steps = false;
  /// The porous cells, if not all are. Its fields, terms and loads end where these do.
  std::optional<Region> cells{};
  std::vector<Bore> bores{};     ///< Real wells.
  std::vector<Spring> springs{}; ///< Elastic supports.
  /// In place of `k0`: the entries xx, yy, zz, xy, xz and yz of the effective stress at rest.
  std::optional<std::array<Coefficient, 6>> stress_at_rest{};
  /// In their cells, λ and μ serve only to find the state at rest and to precondition.
  std::vector<Yielding> laws{};
  bool safety_factor = false; ///< Whether the run ends by reducing the strength of these laws.
};

/// The fields of Biot's equations. Each is a subproblem of the same name.
struct BiotFields {
  VectorField displacement; ///< u
  ScalarField pressure;     ///< p
};

/// Adds Biot's equations with Taylor-Hood elements to a problem. In 2D they are plane strain.
/// Cells without permeability, storage and Biot coefficient are dry, and have no pressure.
template <int dim>
BiotFields add_biot(Problem<dim> &problem, const BiotData &data);

/// A further field s that swells the ground, such as a temperature or a salinity. The viscosity and
/// the fluid density may have it as their argument.
struct Swelling {
  ScalarField field;      ///< s. Its equation has a time derivative.
  double reference = 0;   ///< s₀
  Coefficient stress{};   ///< The stresses gain −this · (s − s₀) I.
  Coefficient expelled{}; ///< The fluid content gains −this · (s − s₀).
  /// In place of `reference`: an s₀ that depends on the position.
  std::optional<Expression> varying_reference{};
  bool refers_to_start = false; ///< In place of both: s₀ is the field at the start.
  Coefficient carried{}; ///< What a volume of fluid carries into its equation, per unit of s.
};

/// The first half of add_biot(), for a physics that declares a field of its own in between.
template <int dim>
BiotFields add_biot_fields(Problem<dim> &problem, const BiotData &data);

/// The second half.
template <int dim>
void add_biot_equations(Problem<dim> &problem, const BiotData &data, const BiotFields &fields,
                        const std::optional<Swelling> &swelling);

} // namespace multirate
