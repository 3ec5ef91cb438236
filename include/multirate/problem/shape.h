// What a weak form receives: functions at a point, and the point itself.
#pragma once

#include <multirate/base/error.h>
#include <multirate/space/place.h>

#include <deal.II/base/point.h>
#include <deal.II/base/symmetric_tensor.h>

namespace multirate {

namespace internal {
struct MissingNormal : InputError {
  MissingNormal()
      : InputError("this needs the outward normal, which cells, points and inner faces lack. On "
                   "inner faces, give a load by its components.") {}
};
} // namespace internal

/// A scalar shape function or field at a point.
template <int dim, typename Number = double>
struct ScalarShape {
  Number value;                            ///< q
  dealii::Tensor<1, dim, Number> gradient; ///< ∇q
};

/// A vector-valued shape function or field at a point.
template <int dim, typename Number = double>
struct VectorShape {
  dealii::Tensor<1, dim, Number> value;           ///< v
  dealii::Tensor<2, dim, Number> gradient;        ///< ∇v, with ∂v_i/∂x_j at [i][j]
  dealii::SymmetricTensor<2, dim, Number> strain; ///< (∇v + ∇vᵀ) / 2
  Number divergence;                              ///< ∇·v
};

/// The place at which a form is evaluated. A Coefficient takes it as its argument.
template <int dim>
struct At : Place {
  /// The position.
  dealii::Point<dim> point() const { return dealii::Point<dim>(tensor(x)); }

  /// The outward unit normal of a boundary face, or of the near side of an interface.
  dealii::Tensor<1, dim> normal() const {
    if (outward[0] == 0 && outward[1] == 0 && outward[2] == 0)
      throw internal::MissingNormal();
    return tensor(outward);
  }

  /// The same place as the far side of an interface sees it: with its coefficients, its diameter
  /// and its outward normal. Throws a std::invalid_argument anywhere else.
  At far_side() const { return {from_beyond()}; }

  /// A direction of the cell's edges.
  struct Edge {
    dealii::Tensor<1, dim> along; ///< As long as the edge.
    dealii::Tensor<1, dim> share; ///< Any vector w is the sum over the edges of (share · w) along.
    /// From here to the edge's middle. In a quadrilateral or a hexahedron, the edge runs through
    /// here.
    dealii::Tensor<1, dim> to_middle;
  };

  /// Calls `visit` with each direction of the cell's edges, as upwinding needs them.
  template <typename Visit>
  void for_each_edge(const Visit &visit) const {
    const int n = axes.dimension;
    dealii::Tensor<2, dim> gradients;
    dealii::Tensor<1, dim> sum;
    for (int d = 0; d < dim; ++d) {
      gradients[d] = d < n ? tensor(axes.gradients[d]) : dealii::Point<dim>::unit_vector(d);
      sum += tensor(axes.gradients[d]);
    }
    const dealii::Tensor<2, dim> edges = transpose(invert(gradients));
    dealii::Tensor<1, dim> to_corner;
    for (int d = 0; d < std::min(n, dim); ++d)
      to_corner -= axes.unit[d] * edges[d];
    for (int a = 0; a < std::min(n, dim); ++a) {
      visit(axes.simplex ? Edge{edges[a], (gradients[a] + sum) / (n + 1), to_corner + edges[a] / 2}
                         : Edge{edges[a], gradients[a], (0.5 - axes.unit[a]) * edges[a]});
      for (int b = 0; b < a && axes.simplex; ++b)
        visit(Edge{edges[a] - edges[b], (gradients[a] - gradients[b]) / (n + 1),
                   to_corner + (edges[a] + edges[b]) / 2});
    }
  }

private:
  static dealii::Tensor<1, dim> tensor(const Coordinates &numbers) {
    dealii::Tensor<1, dim> result;
    for (int d = 0; d < dim; ++d)
      result[d] = numbers[d];
    return result;
  }
};

} // namespace multirate
