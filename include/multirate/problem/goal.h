// A number that a run computes from its solution.
#pragma once

#include <multirate/problem/field.h>
#include <multirate/space/region.h>

#include <optional>
#include <string>
#include <vector>

namespace multirate {

/// An integral over space and time, unless `point` or `at_final_time` say otherwise.
struct Goal {
  /// What is integrated.
  enum class Type {
    integral,        ///< The field.
    gradient_energy, ///< Its squared gradient.
    l2_error,        ///< Its squared distance from the exact solution. The goal is the root.
    nodal_l2_error,  ///< The same, from the exact solution's interpolant in space.
    reaction, ///< What the prescribed values supply to the body: the residual of their equations.
    normal_force,  ///< Across a `section`, positive in tension.
    shear_force,   ///< On the part behind it, along the axis crossed with the normal.
    bending_moment ///< On that part, about the axis through the point.
  };
  /// A cut through the cells `over`, along the faces that are nearest to a plane.
  struct Section {
    Coordinates point;         ///< On the plane.
    Coordinates normal;        ///< Of the plane.
    Coordinates axis{0, 0, 1}; ///< In the plane.
  };

  std::string name;                   ///< By which it is reported.
  Type type = Type::integral;         ///< What is integrated.
  std::vector<Component> fields;      ///< Fields or components. Their integrals add up.
  std::optional<Region> over{};       ///< Cells or faces, cut to where each field lives.
  double factor = 1;                  ///< A multiplier.
  bool at_final_time = false;         ///< Takes the value at the end instead of over time.
  std::optional<Coordinates> point{}; ///< Takes the value there instead of over a region.
  std::vector<std::string>
      outputs{}; ///< Outputs or their components, such as "stress xx". They add to the fields.
  std::optional<Section> section{}; ///< For the forces in a wall, whose field is its displacement.
};

} // namespace multirate
