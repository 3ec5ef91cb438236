// The flux of the pore fluid, for the forms of a physics that builds on Biot's equations.
#pragma once

#include <multirate/physics/biot.h>

namespace multirate {

/// q = −K/ν (∇p − ρ_f g)
class DarcyLaw {
public:
  /// `dimension` is Mesh::dimension(). With `swells`, ν and ρ_f may depend on a Swelling::field.
  DarcyLaw(const BiotData &data, int dimension, bool swells);

  /// Whether the permeability depends on the pressure or the volume strain.
  bool permeability_varies() const { return permeability_varies_; }
  /// Whether nothing in it depends on the solution but ∇p.
  bool is_linear() const {
    return !permeability_varies_ && !viscosity_follows_ && !density_follows_;
  }
  /// Whether there is no permeability, no storage and no Biot coefficient, and so no pressure.
  bool is_dry(const Place &at) const;

  /// q, from the pressure, the volume strain and the swelling field.
  template <int dim, typename Number>
  dealii::Tensor<1, dim, Number> operator()(const ScalarShape<dim, Number> &p, const Number &strain,
                                            const Number &s, const Place &at) const {
    dealii::Tensor<1, dim, Number> drive = -p.gradient;
    if (gravity_ != Coordinates{}) {
      const Number density = density_follows_ ? density_(at, s) : Number(density_(at));
      for (int d = 0; d < dim; ++d)
        drive[d] += density * gravity_[d];
    }
    return conducted(drive, at, p.value, strain, s);
  }

  /// The same with the weight of weight(), under which water that lies in layers stays still.
  template <int dim, typename Number>
  dealii::Tensor<1, dim, Number> operator()(const ScalarShape<dim, Number> &p, const Number &strain,
                                            const ScalarShape<dim, Number> &s,
                                            const At<dim> &at) const {
    return weight_varies_ ? conducted(weight(s, at) - p.gradient, at, p.value, strain, s.value)
                          : (*this)(p, strain, s.value, at);
  }

  /// Whether the density varies inside the cells of a pressure of degree 1.
  bool weight_varies() const { return weight_varies_; }

  /// ρ_f g. Along each edge it takes the density in the edge's middle, since a pressure of degree 1
  /// has one slope there and could balance nothing else.
  template <int dim, typename Number>
  dealii::Tensor<1, dim, Number> weight(const ScalarShape<dim, Number> &s,
                                        const At<dim> &at) const {
    dealii::Tensor<1, dim, Number> sum;
    at.for_each_edge([&](const auto &edge) {
      Place middle = at;
      double fall = 0;
      for (int d = 0; d < dim; ++d) {
        middle.x[d] += edge.to_middle[d];
        fall += gravity_[d] * edge.along[d];
      }
      if (fall != 0)
        sum += (density_follows_ ? density_(middle, Number(s.value + s.gradient * edge.to_middle))
                                 : Number(density_(middle))) *
               fall * edge.share;
    });
    return sum;
  }

  /// K/ν times a vector. A linear law needs no state.
  template <int dim, typename Number>
  dealii::Tensor<1, dim, Number> conducted(const dealii::Tensor<1, dim, Number> &drive,
                                           const Place &at, const Number &p = 0,
                                           const Number &strain = 0, const Number &s = 0) const {
    const auto entry = [&](int i) {
      return permeability_varies_ ? permeability_[i](at, p, strain) : Number(permeability_[i](at));
    };
    const Number viscosity = viscosity_follows_ ? viscosity_(at, s) : Number(viscosity_(at));
    if (permeability_.size() == 1)
      return entry(0) / viscosity * drive;
    dealii::Tensor<1, dim, Number> flux;
    std::array<double, 6> entries{};
    for (int a = 0; a < std::min(dim, dimension_); ++a)
      for (int b = 0; b <= a; ++b) {
        const Number k = entry(index(a, b));
        entries[index(a, b)] = value_of(k);
        flux[a] += k / viscosity * drive[b];
        if (b < a)
          flux[b] += k / viscosity * drive[a];
      }
    require_semi_definite(entries, at);
    return flux;
  }

private:
  static int index(int a, int b) { return a == b ? a : a + b + 2; }
  void require_semi_definite(const std::array<double, 6> &k, const Place &at) const;

  std::vector<Coefficient> permeability_;
  Coefficient viscosity_, density_, alpha_, storage_;
  Coordinates gravity_;
  int dimension_;
  bool permeability_varies_, viscosity_follows_, density_follows_, weight_varies_;
};

} // namespace multirate
