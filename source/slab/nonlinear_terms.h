// The residual terms on a slab, integrated on the common refinement of their clocks.
#pragma once

#include "slab/slab.h"

namespace multirate::internal {

/// How many tangents in space stand for a term's derivative on a slab. Each is a matrix for each
/// operand, and makes the steps that have it differ from all others.
enum class Tangents {
  per_slab,     ///< One, at the mean state.
  per_own_step, ///< One for each step of the equation that has the term.
  per_step,     ///< One for each step of the finest field in it.
  exact         ///< One for each quadrature point in time.
};

class NonlinearTerms {
public:
  explicit NonlinearTerms(const SlabShape &shape);

  /// b − A x − N(x) in the free rows, where b is the slab's right-hand side.
  Vector residual(const SlabValues &values, const Vector &b) const;

  /// The same with the fixed rows, which hold the reactions.
  Vector unbalanced(const SlabValues &values, const Vector &b) const;

  /// Adds N(x) in all rows.
  void add_to(Vector &result, const SlabValues &values, BoundRows rows) const;

  /// The derivative of all terms, the linear ones too. Each tangent adds a block T ⊗ S per operand.
  Linearization linearize(const SlabValues &values, BoundRows rows = BoundRows::equality,
                          Tangents tangents = Tangents::exact) const;
  /// How many a term has, in the mean.
  double n_tangents(Tangents tangents) const;
  /// Whether two choices give different matrices.
  bool differ(Tangents a, Tangents b) const { return n_tangents(a) != n_tangents(b); }

  /// For linear terms that depend on the time: their matrix, with the factor of each step rounded
  /// to a power of two. That is near enough to precondition, and many steps share its factors.
  SlabOperator rounded(const SlabValues &values) const;

  /// The message for a coefficient that jumps in its arguments, or nothing.
  std::string find_jump(const SlabValues &values) const;

private:
  /// One quadrature point in time of one term.
  struct Point {
    const SpatialSystem::NonlinearTerm *term;
    double time, weight;
    int step;         ///< Of the clock on which the term is integrated.
    int own_step;     ///< Of its equation.
    Combination test; ///< The test functions, times the weight.
    std::vector<Combination> operands;
    int node = -1; ///< In an equation that holds at its nodes, that node.
    double from = 0,
           to = 0; ///< Otherwise the ends of its step, and its place in that step's Gauss rule.
    int index = 0, n_points = 1;
    bool is_constant = false; ///< Whether the fields are so on that step.
  };

  /// Points of one term that follow each other.
  struct Run {
    const Point *first, *last;
    const Point *begin() const { return first; }
    const Point *end() const { return last; }
  };

  void add_points(const SlabShape &shape, const SpatialSystem::NonlinearTerm &term);
  void add_nodes(const SlabShape &shape, const SpatialSystem::NonlinearTerm &term);
  void add_changes(const SlabShape &shape, const SpatialSystem::NonlinearTerm &term);
  /// The term's function of time.
  static double factor_at(const Point &point, const Slab &slab);
  static double time_of(const Point &point, const Slab &slab);

  /// Visits the longest runs whose points all go `together` with their first.
  template <typename Together, typename Visit>
  void for_each_run(const Together &together, const Visit &visit) const;
  static Instants instants_of(const Run &run, const SlabValues &values, Vector &sum);
  Vector integrate(const SlabValues &values, bool refuses_jumps) const;
  static bool share_tangent(const Point &a, const Point &b, Tangents tangents);
  /// With one tangent for all points, and a factor for each.
  static void add_tangent(const Run &run, const Vector &factors, const SlabValues &values,
                          BoundRows rows, Linearization &sum);

  std::vector<Point> points_;
};

} // namespace multirate::internal
