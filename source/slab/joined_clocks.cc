// On each step I of the field v, with the source w, its continuous reconstruction ŵ, the Radau
// projection R and the L2 projection P onto v's clock:
//
//   v = R ŵ   if w is not richer there, or if v has a degree above 0 and w is dG,
//   v = P ŵ   otherwise, where a cG source is first projected onto its test functions.
//
// The source does the work ∫ f P w against the force f that v takes, and v receives ∫ f v. With
// v = R ŵ these differ by a term in the excess e(w) = (R ŵ − P w)(end of I). So where w is richer,
// its equation gains, for its test function φ,
//
//   (inertia + |I| friction) e(w) e(φ),
//
// which takes out at least the energy that the difference can put in.
#include "slab/joined_clocks.h"

#include "time/projections.h"
#include "time/round_off.h"

namespace multirate::internal {
namespace {

/// A field in a dG basis. Column 0 is the state at the start.
struct InTime {
  TemporalBasis basis;
  TemporalMatrix values;

  InTime projected(const TemporalBasis &onto) const {
    return {onto, l2_projection(onto, basis) * values};
  }
};

InTime in_time(const SlabShape &shape, int field, bool smooth) {
  const TemporalBasis &own = shape.trial_basis(field);
  const TemporalBasis basis(dG(own.element().degree + (smooth ? 1 : 0)), own.points());
  std::vector<TemporalMatrix::Entry> entries;
  for (int node = 0; node < basis.n_dofs(); ++node)
    for (const auto &[column, weight] : smooth ? shape.smooth_value(field, basis.node(node))
                                               : shape.value(field, basis.node(node)))
      if (std::abs(weight) > zero_weight)
        entries.push_back({node, column + 1, weight});
  return {basis, {basis.n_dofs(), shape.layout().n_columns(field) + 1, entries}};
}

std::vector<Combination> rows_of(const TemporalMatrix &matrix) {
  std::vector<Combination> rows(matrix.n_rows());
  for (const auto &[row, column, value] : matrix.entries())
    rows[row].push_back({column - 1, value});
  return rows;
}

/// Whether the source can do more during a step of the field than the field can.
bool is_richer(const TemporalBasis &source, const TemporalBasis &field, int step) {
  const double start = field.points()[step];
  const double length = field.points()[step + 1] - start;
  constexpr double same_length = 1e-6;
  bool richer = source.element().degree > field.element().degree;
  for (int k = source.step_at(start + inside_step * length);
       k <= source.step_at(start + (1 - inside_step) * length); ++k)
    richer = richer || source.points()[k + 1] - source.points()[k] < (1 - same_length) * length;
  return richer;
}

} // namespace

JoinedClocks::JoinedClocks(const SlabShape &shape, const SpatialSystem::Join &join)
    : hand_over(l2_projection(shape.test_basis(join.field), shape.test_basis(join.receiver))
                    .transposed()) {
  const TemporalBasis &own = shape.trial_basis(join.field);
  const TemporalBasis &source = shape.trial_basis(join.source);
  if (own.element().continuous) {
    follow = shape.collocated(join.field, {join.source, false, false, true});
    return;
  }
  const bool continuous = source.element().continuous;
  const InTime plain = in_time(shape, join.source, false);
  const InTime smooth = in_time(
      shape, join.source, !continuous && common_refinement(own, source).n_dofs() > source.n_dofs());
  const bool may_damp = !continuous && own.element().degree > 0;
  const InTime &averaged = may_damp ? plain : smooth;
  const auto radau = rows_of(radau_projection(own, smooth.basis) * smooth.values);
  const auto l2 = rows_of((continuous ? plain.projected(shape.test_basis(join.source)) : averaged)
                              .projected(own)
                              .values);

  const int per_step = own.element().unknowns_per_step();
  for (int row = 0; row < own.n_dofs(); ++row) {
    const int step = row / per_step;
    const bool richer = is_richer(source, own, step);
    for (const auto &[column, value] : richer && !may_damp ? l2[row] : radau[row])
      follow.push_back({row, column, value});
    if (richer && may_damp && row % per_step == per_step - 1) {
      Combination excess = radau[row];
      for (const auto &[column, value] : l2[row])
        excess.push_back({column, -value});
      const double length = own.points()[step + 1] - own.points()[step];
      damp(excess,
           source.step_at(own.points()[step + 1] - inside_step * length) *
               source.element().unknowns_per_step(),
           length);
    }
  }
}

/// `last_column` is the first of the source's step in which the field's step ends.
void JoinedClocks::damp(const Combination &excess, int last_column, double length) {
  for (const auto &[row, a] : excess)
    for (const auto &[column, b] : excess) {
      if (row < 0)
        continue;
      inertia.push_back({row, column, a * b});
      friction.push_back({row, column, length * a * b});
      if (row < last_column) {
        acausal_inertia.push_back({row, column, -a * b});
        acausal_friction.push_back({row, column, -length * a * b});
      }
    }
}

} // namespace multirate::internal
