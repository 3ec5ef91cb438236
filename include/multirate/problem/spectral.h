// Principal values of a strain or a stress, with their derivatives.
#pragma once

#include <multirate/problem/dual.h>

#include <deal.II/base/symmetric_tensor.h>

namespace multirate {
namespace internal {

/// The eigenvalues of a tensor's value, falling, each with its unit vector.
template <int dim, typename Number>
auto principal_axes(const dealii::SymmetricTensor<2, dim, Number> &a) {
  dealii::SymmetricTensor<2, dim> plain;
  for (unsigned int i = 0; i < plain.n_independent_components; ++i)
    plain.access_raw_entry(i) = value_of(a.access_raw_entry(i));
  const double size = plain.norm();
  if (!(size > 0) || !std::isfinite(size)) {
    std::array<std::pair<double, dealii::Tensor<1, dim>>, dim> axes{};
    for (int d = 0; d < dim; ++d) {
      axes[d].first = size;
      axes[d].second[d] = 1;
    }
    return axes;
  }
  return dealii::eigenvectors(plain);
}

/// v · A w
template <int dim, typename Number>
Number between(const dealii::Tensor<1, dim> &v, const dealii::SymmetricTensor<2, dim, Number> &a,
               const dealii::Tensor<1, dim> &w) {
  Number sum = 0;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j <= i; ++j)
      sum += a[i][j] * (i == j ? v[i] * w[i] : v[i] * w[j] + v[j] * w[i]);
  return sum;
}

template <int dim, int n>
std::array<Dual<n>, dim> principal_values(const dealii::SymmetricTensor<2, dim, Dual<n>> &a) {
  const auto axes = principal_axes(a);
  std::array<Dual<n>, dim> values;
  for (int d = 0; d < dim; ++d)
    values[d] = between(axes[d].second, a, axes[d].second);
  return values;
}

} // namespace internal

/// deal.II's `eigenvalues` for the tensors that a residual receives, from the greatest to the
/// least.
template <int n>
std::array<Dual<n>, 1> eigenvalues(const dealii::SymmetricTensor<2, 1, Dual<n>> &a) {
  return {a[0][0]};
}
/// The same in 2D.
template <int n>
std::array<Dual<n>, 2> eigenvalues(const dealii::SymmetricTensor<2, 2, Dual<n>> &a) {
  return internal::principal_values(a);
}
/// The same in 3D.
template <int n>
std::array<Dual<n>, 3> eigenvalues(const dealii::SymmetricTensor<2, 3, Dual<n>> &a) {
  return internal::principal_values(a);
}

/// The tensor with the axes of `a` whose eigenvalues are `map` of those of `a`, such as the tensile
/// part of a strain. `map` takes and returns a `std::array` of Dual numbers, from the greatest to
/// the least. The derivative is right where eigenvalues coincide too.
template <int dim, typename Number, typename Map>
dealii::SymmetricTensor<2, dim, Number>
map_eigenvalues(const dealii::SymmetricTensor<2, dim, Number> &a, const Map &map) {
  constexpr double coinciding = 1e-8; // of the largest
  const auto axes = internal::principal_axes(a);
  std::array<Dual<dim>, dim> x;
  std::array<Number, dim> changes; // which are zero, but for their derivatives
  for (int i = 0; i < dim; ++i) {
    x[i] = Dual<dim>(axes[i].first, i);
    changes[i] = internal::between(axes[i].second, a, axes[i].second);
    changes[i] -= value_of(changes[i]);
  }
  const std::array<Dual<dim>, dim> y = map(x);
  const double size = std::max(std::abs(x[0].value()), std::abs(x[dim - 1].value()));

  dealii::SymmetricTensor<2, dim, Number> result;
  const auto add = [&](const Number &factor, int i, int j) {
    const auto &v = axes[i].second;
    const auto &w = axes[j].second;
    for (int k = 0; k < dim; ++k)
      for (int l = 0; l <= k; ++l)
        result[k][l] += factor * (i == j ? v[k] * v[l] : v[k] * w[l] + w[k] * v[l]);
  };
  for (int i = 0; i < dim; ++i) {
    Number value = y[i].value();
    for (int j = 0; j < dim; ++j)
      value += y[i].derivative(j) * changes[j];
    add(value, i, i);
    for (int j = 0; j < i && !std::is_same_v<Number, double>; ++j) { // the turning of the axes
      const double gap = x[i].value() - x[j].value();
      const Number shear = internal::between(axes[i].second, a, axes[j].second);
      add((shear - value_of(shear)) * (std::abs(gap) > coinciding * size
                                           ? (y[i].value() - y[j].value()) / gap
                                           : y[i].derivative(i) - y[i].derivative(j)),
          i, j);
    }
  }
  return result;
}

} // namespace multirate
