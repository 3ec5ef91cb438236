// Solves slabs in which a field balances between its own steps, without solving for it there.
#pragma once

#include "solver/condensed_system.h"
#include "solver/responder.h"
#include "solver/slab_solver.h"

namespace multirate::internal {

/// What a Condensation has learnt. A checkpoint holds it, so that a resumed run repeats every
/// digit.
struct CondensationMemory {
  Vector reference;                 ///< The state from which the drivers count. Empty at first.
  ResponseBasis data;               ///< Of the field's loads and prescribed values.
  std::vector<ResponseBasis> modes; ///< Of each driver.
  double credit = 40;               ///< How many more responses would still have paid.
  bool is_learning = true;          ///< Whether the last slab needed new modes.
  SolverMemory solver;              ///< Of the reduced system.

  /// Frees all that is large. A run that goes on solves for the responses again.
  void shrink();

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &reference &data &modes &credit &is_learning &solver &solver.basis;
    solver.serialize_from_version_3(archive);
  }
};

/// Solves the reduced slab of a CondensedSystem, and looks at what the modes miss of its drivers.
/// If that is too much, it becomes new modes, and the slab is solved again. So the result is that
/// of the whole slab, up to the tolerance, whatever the material and the steps.
class Condensation {
public:
  /// Null if there is nothing to condense. `type` is that of the whole slabs.
  static std::unique_ptr<Condensation> make(SlabSequence &slabs, SolverContext &context,
                                            SolverType type, CondensationMemory &memory);

  Condensation(SlabSequence &slabs, int field, SolverContext &context, SolverType type,
               CondensationMemory &memory);

  /// The slab's unknowns. Nothing if solving the whole slab is cheaper, or is needed.
  std::optional<Vector> solve(const Slab &slab, const Vector &start, Effort &effort);

private:
  /// For each driver, the coefficients of its modes in each column of the field.
  using Coefficients = std::vector<std::vector<Vector>>;

  bool pays(const Slab &slab) const;
  std::optional<Vector> attempt(const Slab &slab, const Vector &start, Effort &effort);
  void restart(const Vector &start);
  bool answer_data(const Slab &slab, Vector &x, Effort &effort);
  /// A slab while its modes are being learnt.
  struct Work {
    const Slab &slab;
    const Vector &start;
    Vector x;      ///< Until the end, the field's columns hold only its response to the data.
    Layout others; ///< Without the field.
    Vector loads;  ///< What the others feel of that response.
    Coefficients coefficients{}; ///< Empty before the first pass.
  };
  void solve_reduced(Work &work, double tolerance, Effort &effort);
  /// The coefficients of the modes in a state, for each driver.
  std::vector<Vector> coefficients_of(const Vector &state) const;
  /// Returns what the modes missed, as a multiple of what they may. If that exceeds 1, it adds
  /// modes.
  /// Nothing if these would cost too much.
  std::optional<double> learn(int d, const SlabValues &values, std::vector<Vector> &coefficients);
  void find_responses(Effort &effort);

  const SpatialSystem &system_;
  const SlabSequence &slabs_;
  SolverContext &context_;
  CondensationMemory &memory_;
  CondensedSystem condensed_;
  const int field_;
  const Layout states_;
  Responder responder_;
  Vector data_scale_;    ///< Gives loads and prescribed values one unit.
  double data_size_ = 0; ///< Of the present slab, in that unit.

  SlabSequence reduced_slabs_;
  SolverContext reduced_context_;
  SlabSolver reduced_solver_;
  bool is_current_ = false; ///< Whether the reduced system has the modes of the memory.
};

} // namespace multirate::internal
