// Cuts the screen of a well into stretches, and finds the ground at each.
#pragma once

#include "physics/wells.h"

namespace multirate::internal {

using Direction = dealii::Tensor<1, 3>;
using Matrix = dealii::Tensor<2, 3>;

inline Direction direction(const Coordinates &x) { return Direction({x[0], x[1], x[2]}); }
inline Coordinates position(const Direction &x) { return {x[0], x[1], x[2]}; }

/// The ground at a point of the screen.
struct Rock {
  Matrix root;      ///< R Rᵀ is the mobility.
  Matrix gradients; ///< Of the cell's own coordinates.
  double density, capacity, cell;

  /// The cell's length along a direction.
  double extent(const Direction &along) const {
    const Direction slopes = gradients * along / along.norm();
    return 1 / std::max({std::abs(slopes[0]), std::abs(slopes[1]), std::abs(slopes[2])});
  }
};

/// One stretch of the screen.
struct Stretch {
  Direction centre; ///< Of its ring.
  double from, length;
  bool is_last;
  Rock rock;
};

class WellScreen {
public:
  /// Throws an InputError for a well that cannot be.
  WellScreen(const BiotData::Bore &well, const BiotData &data,
             const std::optional<Swelling> &swelling, const WellSite &site);

protected:
  /// Two for each cell, at its Gauss points. A plane has one, of unit length.
  std::vector<Stretch> find_stretches() const;

  /// Nothing outside the wet ground, or where that lets nothing through.
  std::vector<std::optional<Rock>> rock_at(const std::vector<Coordinates> &points) const;

  const BiotData::Bore &well_;
  const BiotData &data_;
  const std::optional<Swelling> &swelling_;
  const WellSite &site_;
  DarcyLaw darcy_;
  Direction top_, axis_;
  double length_;

private:
  void check() const;
  std::vector<double> numbers_at(const Place &at) const;
  /// At some distances along the screen.
  std::vector<std::optional<Rock>> rock_at(const std::vector<double> &distances) const;
  std::vector<double> find_crossings() const;
};

} // namespace multirate::internal
