// All that slabs with the same steps have in common: their temporal matrices and operators.
#pragma once

#include "slab/slab_operator.h"

namespace multirate::internal {

/// The linear part of a slab's equations is `matrix` · unknowns + `carry` · state at the start.
struct Linearization {
  SlabOperator matrix, carry;

  /// Adds T ⊗ S, where T is given by entries whose column may be -1.
  void add(int test, int trial, const std::vector<TemporalMatrix::Entry> &entries,
           const std::shared_ptr<const SpatialMatrix> &spatial);
};

/// What the rows of bound entries hold.
enum class BoundRows {
  equality, ///< As they are solved.
  balance   ///< Their own equation, whose residual is a reaction.
};

/// Its times count from the start of the slab. In a Combination of a field's columns, column -1 is
/// the field in the state at the slab's start.
class SlabShape {
public:
  /// `clocks` has one basis per subproblem. A `steady` shape leaves out all rates.
  SlabShape(const SpatialSystem &system, std::vector<TemporalBasis> clocks, bool steady = false);

  const SpatialSystem &system() const { return layout_.system(); }
  const Layout &layout() const { return layout_; }
  const Layout &state_layout() const { return linear_.carry.columns(); }
  /// Of each subproblem.
  const std::vector<TemporalBasis> &clocks() const { return clocks_; }
  bool steady() const { return steady_; }
  const TemporalBasis &trial_basis(int field) const {
    return clocks_[system().subproblem_of(field)];
  }
  const TemporalBasis &test_basis(int field) const {
    return test_clocks_[system().subproblem_of(field)];
  }

  const Linearization &linear(BoundRows rows = BoundRows::equality) const {
    return rows == BoundRows::balance && balance_ ? *balance_ : linear_;
  }
  const SlabOperator &preconditioner_terms() const { return preconditioner_.matrix; }

  /// What a sweep over the steps adds to the matrix, so that no step needs a later one.
  const SlabOperator &causal_terms() const { return causal_.matrix; }

  /// Adds T ⊗ S to the equation of a field, and to that of the receiver if the field is joined.
  void add_term(Linearization &sum, int test, int trial,
                const std::vector<TemporalMatrix::Entry> &entries,
                const SpatialSystem::Split &spatial, BoundRows rows) const;
  /// The same for a vector of tested loads or residuals.
  void bind(Vector &tested, BoundRows rows = BoundRows::equality) const;

  /// The transpose of the handing over: adds the receivers' values at the joined nodes.
  void hand_back(Vector &weights) const;

  /// The column of a basis function. The first of a cG basis is the state at the start.
  int column(int field, int dof) const {
    return dof - (trial_basis(field).element().continuous ? 1 : 0);
  }
  /// Whether the equation of a field holds at the Radau points of its steps.
  bool at_step_ends(int field) const {
    return system().holds_at_step_ends(field) && !trial_basis(field).element().continuous;
  }
  /// A field at a time. At the end of a step, that is the value just before.
  Combination value(int field, double time) const;
  /// The same for its continuous reconstruction: on each step the polynomial of one degree more
  /// through the end of the step before and the nodes.
  Combination smooth_value(int field, double time) const;

  /// ∫ φ_i ∂t(field) with its jumps, or ∫ φ_i field, for test functions φ.
  std::vector<TemporalMatrix::Entry> tested(const TemporalBasis &test,
                                            const Operand &operand) const;
  /// An operand as the equation of a field sees it: see Problem::show_projection().
  Operand seen_by(int field, Operand operand) const;
  /// As tested(), in the equation of a field, which may see the operand's Radau projection.
  std::vector<TemporalMatrix::Entry> tested_by(int field, const Operand &operand) const;

  /// The operand at the nodes of a field.
  std::vector<TemporalMatrix::Entry> collocated(int field, const Operand &operand) const;

private:
  /// The entries of `matrix(basis)`, whose columns belong to that basis, for an operand.
  std::vector<TemporalMatrix::Entry>
  applied_to(const Operand &operand, const TemporalBasis &test,
             const std::function<TemporalMatrix(const TemporalBasis &)> &matrix) const;
  void add_tested(Linearization &sum, const SpatialSystem::Term &term, BoundRows rows) const;

  std::vector<TemporalBasis> clocks_, test_clocks_;
  bool steady_;
  Layout layout_;
  Linearization linear_, preconditioner_, causal_;
  std::optional<Linearization> balance_;
  std::vector<TemporalMatrix> hand_overs_; ///< Of each join.
};

} // namespace multirate::internal
