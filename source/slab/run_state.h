// What a run finds out about its problem. A SpatialSystem never changes, so all that does is here.
#pragma once

#include "algebra/vector.h"
#include "discrete/spatial_system.h"

namespace multirate::internal {

/// Every slab of a run points to it. It belongs to one mesh.
struct RunState {
  /// One field in the state at rest.
  struct Rest {
    std::array<Vector, 2> values; ///< By Operand::rest.
    Vector load; ///< In a field that counts from rest, the load that stands for that state.

    template <typename Archive>
    void serialize(Archive &archive, unsigned int /*version*/) {
      archive &values[0] & values[1] & load;
    }
  };

  /// The forces of the cells that a stage has removed or added, which fall linearly to zero.
  struct Fading {
    int field;
    double start, end;
    Vector by_node, load{}; ///< Before and after the ties of the present mesh.

    template <typename Archive>
    void serialize(Archive &archive, unsigned int /*version*/) {
      archive &field &start &end &by_node &load;
    }
  };

  std::vector<Rest> rest;      ///< Of each field. Empty until a run from rest has found that state.
  std::vector<Vector> start{}; ///< Each field at the start, once that is found.
  std::vector<int> reported_layers{}; ///< The fields whose thin layers need no more warning.
  CellErrors cell_errors{};           ///< Empty until the error in space is estimated.
  Warnings warnings{};
  /// The fields at the times of stages from which something counts.
  std::map<double, std::vector<Vector>> marks{};
  std::vector<Fading> fading{};
  Vector most_drawn{};                 ///< By each conduit so far.
  bool is_staged = false;              ///< The run sets it anew each time.
  std::vector<Vector> history_loads{}; ///< Of each field, or none.

  /// The values from which a field counts since a time, or since the start.
  const Vector &origin(int field, double since) const {
    const auto mark = marks.find(since);
    return (mark == marks.end() ? start : mark->second)[field];
  }

  /// What an operand at rest stands for. Null is zero.
  const double *at_rest(const Operand &operand) const {
    return rest.empty() ? nullptr : rest[operand.field].values[operand.rest].data();
  }

  /// Any operand of an output or a goal, given the `values` of its field. It may change them.
  const double *operand_of(const Operand &operand, Vector &values) const {
    if (operand.since_start && !start.empty())
      add_scaled(-1, origin(operand.field, operand.since), values);
    return operand.rest < 0 ? values.data() : at_rest(operand);
  }

  /// A cycle that is resumed estimates its errors again, and the console keeps the warnings.
  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &rest &start &reported_layers &marks &fading &history_loads &most_drawn;
  }
};

} // namespace multirate::internal
