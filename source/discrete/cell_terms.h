// How Σ test · S trial, over many pairs of vectors, changes with the form of S.
#pragma once

#include "algebra/vector.h"

#include <multirate/problem/internal/description.h>

namespace multirate::internal {

template <int dim>
class Discretization;

/// Whether CellTerms has this term. The others are few, or live on faces or at points.
inline bool is_cell_term(const Description::Bilinear &term) {
  return term.use == Description::Bilinear::Use::plain && !term.site.beyond &&
         term.site.region.kind() == Region::Kind::cells;
}

/// The pairs are summed first, to one weight for each pair of slots at each quadrature point. So
/// another form needs no matrix, and its cost does not grow with the pairs. All calls are
/// collective, and the descriptions must pass Variations::fits().
class CellTerms {
public:
  /// Each number stands for one term on one cell of this rank.
  using Cells = std::vector<int>;

  virtual ~CellTerms() = default;

  virtual Cells all() const = 0;
  /// Those on which the other form has another value, for two arbitrary functions.
  virtual Cells changed_by(const Description &other, const Cells &among) = 0;

  /// Begins so many sums on these cells. False if there is no room for them.
  virtual bool begin(const Cells &cells, int n_sums) = 0;
  /// The terms of these cells, on any rank, as indices of Description::bilinears.
  virtual std::vector<int> terms() const = 0;
  /// Adds a pair of owned vectors to a sum of one of these terms.
  virtual void add(int term, int sum, const Vector &test, const Vector &trial) = 0;
  /// After the last pair.
  virtual void end() = 0;

  /// By how much each sum grows with the other forms, on some of these cells.
  virtual Vector change(const Description &other, const Cells &cells) const = 0;
};

template <int dim>
std::unique_ptr<CellTerms> make_cell_terms(const Discretization<dim> &discrete);

} // namespace multirate::internal
