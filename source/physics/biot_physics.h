// The keys of the physics `biot`.
#pragma once

#include "physics/law_keys.h"

#include <multirate/physics/darcy_law.h>

namespace multirate::internal {

class BiotPhysics : public LawKeys {
public:
  BiotPhysics() = default;

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    add_biot(problem, read(problem.mesh(), input));
  }

protected:
  /// For a physics in which the fluid's properties may depend on a further variable.
  explicit BiotPhysics(const std::string &variable)
      : of_fluid_{variable}, fluid_note_(" It may depend on " + variable + ".") {}

  template <int dim>
  BiotData read(const Mesh<dim> &mesh, const Input &input) const {
    BiotData data = read(input);
    read_laws(mesh, input, data);
    check_dry(input, mesh.cells_where("", [darcy = DarcyLaw(data, input.dimension(), false)](
                                              const Place &at) { return !darcy.is_dry(at); })
                         .empty());
    check_weights(input, data, [&](const auto &condition) {
      const Region found = mesh.cells_where("", condition);
      return found.empty() ? 0 : mesh.measure(found) / mesh.measure(mesh.cells());
    });
    return data;
  }

  /// The entries of a tensor, if any is set. In each cell, the last subsection with the `scalar`
  /// key starts it afresh.
  static std::optional<std::array<Coefficient, 6>>
  read_tensor(const Input &input, const Key &scalar, const std::array<Key, 6> &entries);
  /// The keys of such a tensor.
  std::array<Key, 6> tensor_keys(const Key &scalar) {
    std::array<Key, 6> keys;
    for (int i = 0; i < 6; ++i)
      keys[i] = material(scalar.name + " " + std::array{"xx", "yy", "zz", "xy", "xz", "yz"}[i],
                         i < 3 ? "An entry of a tensor. " + scalar.name + " fills it unless set."
                               : "An entry of a tensor. It is 0 unless set.",
                         "", i < 3 ? non_negative : Range(), scalar.arguments);
    return keys;
  }

  /// Warns of a value behind faces that exchange nothing.
  static void check_exchange(const Input &input, const Key &conductance, const Key &outer);

private:
  /// The share of the volume whose cells meet a condition.
  using Share = std::function<double(const std::function<bool(const Place &)> &)>;

  BiotData read(const Input &input) const;

  void read_wells(const Input &input, BiotData &data) const;
  void check_dry(const Input &input, bool is_dry) const;
  void check_weights(const Input &input, const BiotData &data, const Share &share) const;

  std::vector<std::string> of_fluid_;
  std::string fluid_note_;

  Key alpha_ = material("Biot coefficient", "The share of the pore pressure in the total stress.",
                        "1", {0, 1});
  Key storage_ =
      material("Storage", "The fluid volume stored per volume and pressure. It is 0 unless set.",
               "", non_negative);
  Key modulus_ = material("Biot modulus", "In place of the storage: its inverse.", "", positive);
  Key permeability_ = material("Permeability", "It may depend on pressure and volume_strain.", "",
                               non_negative, {"pressure", "volume_strain"});
  std::array<Key, 6> tensor_ = tensor_keys(permeability_);
  Key viscosity_ =
      material("Viscosity", "Of the pore fluid." + fluid_note_, "1", positive, of_fluid_);
  Key fluid_density_ =
      material("Fluid density", "For gravity." + fluid_note_, "0", non_negative, of_fluid_);
  Key bulk_density_ =
      material("Bulk density", "Of the saturated material, for gravity.", "0", non_negative);
  Key k0_ = material("K0",
                     "At rest, the horizontal effective stress over the vertical one. Elasticity "
                     "decides unless set.",
                     "", non_negative);
  Key body_force_ = source("Body force x/y/z", "The force per volume, besides the weight.");
  Key fluid_source_ = source("Fluid source", "The fluid volume added per volume and time.");

  Key traction_ = boundary("Traction x/y/z", "The total force per area.");
  Key normal_traction_ =
      boundary("Normal traction", "The total force per area along the outward normal.");
  Key effective_ =
      boundary("Effective traction x/y/z",
               "The force per area on the skeleton. Missing components are prescribed as zero.");
  Key plate_ = boundary("Plate force x/y/z",
                        "The faces move as one along that axis, under this total force.");
  Key inflow_ = boundary("Inflow", "The fluid volume that enters per area and time.");
  Key leakance_ = boundary_property(
      "Leakance", "The outflow per area is this times the pressure above the outer one.",
      non_negative);
  Key outer_pressure_ =
      boundary_property("Outer pressure", "Behind a leaky boundary. It is 0 unless set.");
  Key well_ = point_source("Well", "Rate", "The fluid volume injected per time.");

  Key radius_ = declare(
      {"Well", "Radius",
       "Makes it a real well, whose pressure and rate do not depend on the cells.", "", positive});
  Key end_ = declare(
      {"Well", "End point", "The screen runs from the Point to here, with one head along it.", ""});
  Key well_pressure_ =
      declare({"Well", "Pressure", "At the Point, in place of the Rate.", "", {}, true});
  Key lowest_ = declare(
      {"Well", "Lowest pressure", "It keeps its Rate only while it needs no less.", "", {}, true});
  Key highest_ = declare({"Well", "Highest pressure", "The same for more.", "", {}, true});
  Key gravity_ = model("Gravity", "One number per axis.", "0");
  Key correction_ = model("Sub-step correction",
                          "full balances the forces at every step of the pressure. true only "
                          "estimates the volume change "
                          "inside a longer displacement step, and false leaves it out.",
                          "full");
  Key balance_ = model("Force balance",
                       "at step ends, or over steps. auto is the first with the sub-step "
                       "correction, and else the second.",
                       "auto");
  Key stabilization_ = model("Pressure stabilization",
                             "Removes overshoots of the pressure in very short steps.", "false");
};

} // namespace multirate::internal
