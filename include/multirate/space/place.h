// Where and when a term of a weak form is evaluated.
#pragma once

#include <multirate/base/expression.h>

#include <array>
#include <limits>
#include <stdexcept>

namespace multirate {

/// A quadrature point, in any dimension. Weak forms receive it as an At.
struct Place {
  Coordinates x{}; ///< The position.
  /// The time. A linear term is assembled once, so it has none.
  double time = std::numeric_limits<double>::quiet_NaN();
  double diameter = 0;   ///< Of the cell. On an interface, that is the cell of the first region.
  unsigned int cell = 0; ///< The cell's `active_cell_index()`.
  int face = -1;         ///< The face's number in the cell, or -1 inside the cell.
  Coordinates outward{}; ///< The unit normal, or zero where there is none.

  /// @cond INTERNAL
  /// What coefficients gave here, since a form is called for many shape functions at one place. It
  /// has room only in the constant place that a form receives. A copy may move, so it has none.
  struct Memory {
    struct Entry {
      long owner;
      double value;
    };
    Memory() = default;
    Memory(const Memory & /*other*/) {}
    Memory &operator=(const Memory & /*other*/) { return *this; }
    void open() { room = static_cast<int>(entries.size()); }

    std::array<Entry, 16> entries;
    int size = 0, room = 0;
  };
  mutable Memory memory;

  /// The cell on the far side of an interface.
  struct Beyond {
    double diameter = 0;
    unsigned int cell = 0;
    int face = -1; ///< -1 if this is no interface.
  };
  Beyond beyond{};

  /// The coordinates of the reference cell.
  struct Axes {
    std::array<Coordinates, 3> gradients{};
    int dimension = 0; ///< 0 where they are not known.
    bool simplex = false;
    Coordinates unit{}; ///< Of the place.
  };
  Axes axes{};
  Coordinates across{}; ///< A unit normal of either sign, which inner faces have too.

  bool is_from_rest = false; ///< In a form with operands at rest: whether the run has such a state.
  const double *history = nullptr; ///< The record of this point: see HistoryVariable.
  /// Set to find out why Newton's method failed: a coefficient that jumps in its arguments throws.
  bool refuses_jumps = false;

  /// The same place, seen from there.
  Place from_beyond() const {
    if (beyond.face < 0)
      throw std::invalid_argument("Only an interface() has a far side.");
    return {x,
            time,
            beyond.diameter,
            beyond.cell,
            beyond.face,
            {-outward[0], -outward[1], -outward[2]},
            {},
            {diameter, cell, face}};
  }
  /// @endcond
};

} // namespace multirate
