// One slab: its data in time, and its solution.
#pragma once

#include "slab/run_state.h"
#include "slab/slab_shape.h"
#include <cmath>

namespace multirate::internal {

struct Slab {
  int index; ///< -1 for the slabs that prepare the start.
  /// Equal for such a slab, which takes all data at the start time.
  double start, end;
  std::vector<std::vector<double>> steps; ///< The start and the step ends of each subproblem.
  std::shared_ptr<const SlabShape> shape;
  std::shared_ptr<RunState> run;
  double margin = 0; ///< From which side a slab of no length takes its data: see Span.
  /// If set, further loads in the slab's layout, which are tested already.
  const Vector *further_loads = nullptr;
  /// False for a piece of the slab `index`, or a slab of a program's own choice.
  bool is_whole = true;
  bool closes = true; ///< Whether it reaches the end of that slab.

  const Layout &layout() const { return shape->layout(); }
  /// The time for a time of the shape.
  double time(double offset) const { return std::min(start + offset, end); }
  /// The instant of a basis function's node, seen from inside its step.
  Span node(int field, int dof) const;
  /// The start and the step ends of all subproblems together.
  std::vector<double> all_steps() const;
  /// "slab 3 (t = 2 to 3)", for messages.
  std::string name() const;

  /// The loads, tested, minus what the state at the start carries in.
  Vector right_hand_side(const Vector &state) const;
  /// Writes the prescribed values at the nodes in time, and zeros for the tied entries.
  void prescribe(Vector &x) const;
};

/// The operands of a form in a state. They may point into `storage`.
Columns operands_in(const Vector &state, const Layout &states, const RunState &run,
                    const std::vector<Operand> &operands, std::vector<Vector> &storage);

/// The fields on a slab.
struct SlabValues {
  const Slab &slab;
  const Vector &start;                     ///< The state at the start.
  const Vector &unknowns;                  ///< In the slab's layout.
  mutable std::optional<Vector> balance{}; ///< What all reactions share, once one is asked for.
  /// The history at the ends of its steps, as far as it was asked for, and at one further time.
  mutable std::map<double, Vector> histories{};
  mutable std::pair<double, Vector> last_history{NAN, {}};

  const double *column(int field, int index) const;
  /// Writes a combination of a field's columns to `result`.
  void combine(int field, const Combination &combination, Vector &result) const;
  /// A field just before `t`, or the start state at the start.
  Combination before(int field, double t) const;
  Vector state_before(double t) const;
  /// The state at the end, also for a slab of no length.
  Vector final_state() const;
  /// The history that a residual sees at `t`: that at the start of its step. Null if there is none.
  const double *history_for(double t) const;
  /// The history as it has become by `t`. Valid until the next call.
  const double *history_at(double t) const;
  /// The operands of a goal or a requirement just before `t`. They may point into `storage`.
  Columns operands_before(const std::vector<Operand> &operands, double t,
                          std::vector<Vector> &storage) const;
};

} // namespace multirate::internal
