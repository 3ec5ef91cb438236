// J2 plasticity with linear hardening, at small strains. In 2D it is plane strain.
//
//   −∇·σ = 0      σ = K tr ε I + 2μ (dev ε − ε_p)      √(3/2) |dev σ| ≤ σ_y + H α
//
// The plastic strain ε_p and its accumulated size α live at the quadrature points, so they jump
// where the material does.
#include <multirate/material/law.h>
#include <multirate/multirate.h>

#include <utility>

using namespace multirate;

/// What a point remembers.
struct Flow {
  Symmetric3<> strain; ///< ε_p
  double size;         ///< α
  Symmetric3<> stress; ///< For the output, since the law holds only at the quadrature points.
};

struct Metal {
  Coefficient bulk, shear, yield, hardening;

  /// The radial return: gives the stress, and takes `flow` to the end of the step.
  template <int dim, typename Number>
  Symmetric3<Number> stress(const VectorShape<dim, Number> &u, Flow &flow, const Place &at) const {
    Symmetric3<Number> strain;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j <= i; ++j)
        strain[i][j] = u.strain[i][j];
    const double mu = shear(at);
    const Symmetric3<Number> trial =
        plus_scaled(-2 * mu * flow.strain, 2 * mu, plus_isotropic(strain, -u.divergence / 3));
    const Number mises = sqrt(1.5 * (trial * trial));
    const Number excess = mises - yield(at) - hardening(at) * flow.size;
    Number kept = 1;
    if (excess > 0) {
      const Number growth = excess / (3 * mu + hardening(at));
      kept = 1 - 3 * mu * growth / mises;
      flow.strain += 1.5 * value_of(growth / mises) * value_of(trial);
      flow.size += value_of(growth);
    }
    return plus_isotropic(plus_scaled({}, kept, trial), bulk(at) * u.divergence);
  }
};

struct Plasticity : Physics {
  Key bulk = material("Bulk modulus", "K", "", positive);
  Key shear = material("Shear modulus", "μ", "", positive);
  Key yield = material("Yield stress", "At first, in tension.", "", positive);
  Key hardening = material("Hardening", "Its growth per plastic strain.", "0", non_negative);
  Key traction = boundary("Traction x/y/z", "The force per area.");

  template <int dim>
  void define(Problem<dim> &problem, const Input &input) const {
    const Region cells = problem.mesh().cells();
    const Subproblem solid = problem.subproblem("solid");
    const auto u = problem.vector_field("displacement", solid, input.degree() + 1);
    const auto flow = problem.history("plastic flow", solid, Flow());
    const Metal metal{input.coefficient(bulk), input.coefficient(shear), input.coefficient(yield),
                      input.coefficient(hardening)};
    const auto step = [=](auto &w, auto &at) {
      Flow next = flow(at);
      const auto stress = metal.stress(w, next, at);
      next.stress = value_of(stress);
      return std::pair(stress, next);
    };

    problem.add_flux_residual(cells, test(u), uses(u), [=](auto &w, auto &at) {
      return std::pair(dealii::Tensor<1, dim>(), step(w, at).first);
    });
    problem.update_history(cells, flow, uses(u),
                           [=](auto &w, auto &at) { return step(w, at).second; });
    problem.add_load(test(u), input.vector_coefficient(traction));

    problem.add_output("stress", uses(u), [=](auto &, auto &at) { return flow(at).stress; });
    problem.add_output("plastic strain", uses(u), [=](auto &, auto &at) { return flow(at).size; });
  }
};

int main(int argc, char **argv) { return Program().add<Plasticity>("plasticity").main(argc, argv); }
