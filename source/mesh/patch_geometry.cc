#include "mesh/patch_geometry.h"

#include <deal.II/base/quadrature_lib.h>

namespace multirate::internal {
namespace {

using namespace dealii;

/// Maps the unit cube onto the unit simplex, and returns the Jacobian determinant.
double collapse(int dim, double *s) {
  double determinant = 1;
  double rest = 1;
  for (int d = dim - 1; d >= 0; --d) {
    determinant *= rest;
    rest -= s[d] *= rest;
  }
  return determinant;
}

/// The smallest rule of degree 2 on a tetrahedron. deal.II's have more points.
Quadrature<3> four_points() {
  const double a = (5 - std::sqrt(5.0)) / 20;
  const double b = 1 - 3 * a;
  const std::vector<Point<3>> points{{a, a, a}, {b, a, a}, {a, b, a}, {a, a, b}};
  return {points, std::vector<double>(points.size(), 1.0 / 24)};
}

template <int dim>
Quadrature<dim> gauss(bool simplex, int n, bool collapsed) {
  if (simplex && collapsed) {
    const QGauss<dim> cube(n);
    std::vector<Point<dim>> points = cube.get_points();
    std::vector<double> weights = cube.get_weights();
    for (std::size_t q = 0; q < points.size(); ++q)
      weights[q] *= collapse(dim, &points[q][0]);
    return {points, weights};
  }
  if constexpr (dim == 3)
    if (simplex && n == 2)
      return four_points();
  if constexpr (dim > 1)
    if (simplex) // the highest rules that deal.II has
      return QWitherdenVincentSimplex<dim>(std::min(n, dim == 2 ? 7 : 5));
  return QGauss<dim>(n);
}

template <int dim>
auto face_rule(const Geometry<dim> &geometry, unsigned int face, int n, bool collapsed) {
  const UnitCell<dim> &reference = geometry.reference;
  const auto corner = [&](unsigned int v) {
    return unit_vertex<dim>(reference, vertex_of_face(reference, face, v));
  };
  typename Rules<dim>::Rule rule{{corner(0)}, {1}, Point<dim>::unit_vector(0)};
  if constexpr (dim > 1) {
    if constexpr (dim == 2)
      rule.normal = cross_product_2d(corner(1) - corner(0));
    else
      rule.normal = cross_product_3d(corner(1) - corner(0), corner(2) - corner(0));
    const Quadrature<dim - 1> flat = gauss<dim - 1>(geometry.simplices, n, collapsed);
    rule.weights = flat.get_weights();
    rule.points.assign(flat.size(), corner(0));
    for (const Point<dim - 1> &s : flat.get_points())
      rule.flat.push_back(coordinates<dim - 1>(s));
    for (unsigned int q = 0; q < flat.size(); ++q)
      for (unsigned int d = 0; d + 1 < dim; ++d)
        rule.points[q] += flat.point(q)[d] * (corner(d + 1) - corner(0));
  }
  for (unsigned int v = 0; v < dim; ++v)
    rule.corners.push_back(corner(v));
  // The normal keeps the length that scales the weights, and is turned away from the inside.
  Point<dim> inside;
  for (int d = 0; d < dim; ++d)
    inside[d] = 0.25;
  if (rule.normal * (corner(0) - inside) < 0)
    rule.normal *= -1;
  return rule;
}

} // namespace

template <int dim>
Rules<dim>::Rules(const Geometry<dim> &of, int n, bool collapsed) : geometry(of) {
  const Quadrature<dim> rule = gauss<dim>(geometry.simplices, n, collapsed);
  list.push_back({rule.get_points(), rule.get_weights(), {}});
  const bool has_four_points = dim == 3 && geometry.simplices && n == 2; // which is for cells only
  for (const unsigned int face : geometry.reference.face_indices())
    list.push_back(face_rule(geometry, face, has_four_points ? n + 1 : n, collapsed));
}

template <int dim>
Rules<dim>::Rules(const Geometry<dim> &of, std::vector<Point<dim>> points)
    : geometry(of), list{{points, std::vector<double>(points.size()), {}}} {}

template <int dim>
Point<dim> Rules<dim>::from_cube(int face, const std::array<double, 4> &s) const {
  std::array<double, 4> flat = s;
  if (geometry.simplices)
    collapse(face < 0 ? dim : dim - 1, flat.data());
  if (face < 0)
    return point_of<dim>({flat[0], flat[1], flat[2]});
  const auto &corners = list[face + 1].corners;
  Point<dim> unit = corners[0];
  for (int d = 0; d + 1 < dim; ++d)
    unit += flat[d] * (corners[d + 1] - corners[0]);
  return unit;
}

template <int dim>
void PatchGeometry<dim>::reinit(const Patch<dim> &patch) {
  using Kind = typename Patch<dim>::Kind;
  patch_ = &patch;
  const auto &[cell, face] = patch[patch.finer];
  const auto moved =
      patch.piece != nullptr ? on_piece((*rules_)[face]) : typename Rules<dim>::Rule();
  const auto &rule = patch.piece != nullptr ? moved : (*rules_)[face];
  Points &own = sides_[static_cast<int>(patch.finer)];
  if (patch.kind == Kind::point)
    own.unit.assign(1, patch.unit);
  else
    own.unit = rule.points;
  const std::size_t n = own.unit.size();
  own.inverse_jacobian.resize(n);
  weights_.resize(n);
  positions_.resize(n);
  normals_.assign(n, {});

  const CellShape<dim> shape = rules_->geometry.shape(cell);
  for (std::size_t q = 0; q < n; ++q) {
    const auto [point, jacobian] = shape.map(own.unit[q]);
    positions_[q] = coordinates(point);
    own.inverse_jacobian[q] = invert(jacobian);
    weights_[q] = patch.kind == Kind::point ? 1 : rule.weights[q] * std::abs(determinant(jacobian));
    weights_[q] *= patch.share;
    if (rules_->geometry.axisymmetric && patch.kind != Kind::point)
      weights_[q] *= 2 * M_PI * point[0];
    if (face >= 0) { // Nanson's formula
      const Tensor<1, dim> normal = rule.normal * own.inverse_jacobian[q];
      weights_[q] *= normal.norm();
      normals_[q] =
          coordinates<dim>(normal / (patch.finer == Side::near ? normal.norm() : -normal.norm()));
    }
  }
  place_ = place_of(patch);
  place_.axes = {{}, dim, shape.simplex};
  if (patch.kind == Kind::interface)
    match_other_side();
}

template <int dim>
typename Rules<dim>::Rule
PatchGeometry<dim>::on_piece(const typename Rules<dim>::Rule &whole) const {
  typename Rules<dim>::Rule rule = whole;
  const auto &corners = *patch_->piece;
  double size = 1;
  if constexpr (dim == 2)
    size = corners[1].distance(corners[0]);
  if constexpr (dim == 3)
    size = cross_product_3d(corners[1] - corners[0], corners[2] - corners[0]).norm();
  for (std::size_t q = 0; q < whole.flat.size(); ++q) {
    Coordinates s = whole.flat[q];
    rule.weights[q] *= size / whole.normal.norm();
    if (!rules_->geometry.simplices)
      rule.weights[q] *= collapse(dim - 1, s.data());
    rule.points[q] = corners[0];
    for (int d = 0; d + 1 < dim; ++d)
      rule.points[q] += s[d] * (corners[d + 1] - corners[0]);
  }
  return rule;
}

template <int dim>
void PatchGeometry<dim>::match_other_side() {
  const Side side = patch_->finer == Side::near ? Side::far : Side::near;
  const CellShape<dim> shape = rules_->geometry.shape((*patch_)[side].cell);
  Points &other = sides_[static_cast<int>(side)];
  other.unit.resize(size());
  other.inverse_jacobian.resize(size());
  for (int q = 0; q < size(); ++q) {
    other.unit[q] = shape.nearest(point_of<dim>(positions_[q]));
    other.inverse_jacobian[q] = invert(shape.map(other.unit[q]).jacobian);
  }
}

template <int dim>
Place PatchGeometry<dim>::place(int q, double time) const {
  assert(q >= 0 && q < size());
  Place result = place_;
  result.time = time;
  result.x = positions_[q];
  result.across = normals_[q];
  if (patch_->kind != Patch<dim>::Kind::inner_face)
    result.outward = normals_[q];
  for (int d = 0; d < dim; ++d)
    result.axes.gradients[d] = coordinates<dim>(sides_[0].inverse_jacobian[q][d]);
  result.axes.unit = coordinates<dim>(sides_[0].unit[q]);
  return result;
}

template struct Rules<1>;
template struct Rules<2>;
template struct Rules<3>;
template class PatchGeometry<1>;
template class PatchGeometry<2>;
template class PatchGeometry<3>;

} // namespace multirate::internal
