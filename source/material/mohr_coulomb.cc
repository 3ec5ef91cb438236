// In principal stresses the yield surface is a few planes, so the return to a face, an edge or a
// corner is linear: σ = σ_trial − Σ γ_k C b_k over the active planes, with a_k · σ = limit_k on
// each.
#include <deal.II/base/point.h>
#include <multirate/material/soil_laws.h>

#include "base/text.h"

namespace multirate {
namespace {

using Triple = dealii::Tensor<1, 3>;

struct Plane {
  Triple normal, flow; ///< a, and C b
  double limit;
};

/// For σ₁ ≥ σ₂ ≥ σ₃: the face, its neighbours across the two edges, and the cut-off of each stress.
using Planes = std::array<Plane, 6>;

/// The planes that a return ends on, with the inverse of a_j · C b_k, padded by the identity.
struct ActiveSet {
  std::array<int, 3> planes{};
  int size = 0;
  dealii::Tensor<2, 3> inverse{};

  /// Returns whether all multipliers are above −`slack`.
  template <typename Number>
  bool apply(const Planes &all, std::array<Number, 3> &stress, double slack) const {
    std::array<Number, 3> excess{};
    for (int k = 0; k < size; ++k) {
      excess[k] = -all[planes[k]].limit;
      for (int d = 0; d < 3; ++d)
        excess[k] += all[planes[k]].normal[d] * stress[d];
    }
    bool flows_outwards = true;
    for (int k = 0; k < size; ++k) {
      const Number gamma =
          inverse[k][0] * excess[0] + inverse[k][1] * excess[1] + inverse[k][2] * excess[2];
      flows_outwards = flows_outwards && value_of(gamma) * all[planes[k]].flow.norm() >= -slack;
      for (int d = 0; d < 3; ++d)
        stress[d] -= gamma * all[planes[k]].flow[d];
    }
    return flows_outwards;
  }
};

double excess_of(const Planes &planes, const std::array<double, 3> &stress) {
  double most = -HUGE_VAL;
  for (const Plane &plane : planes)
    most = std::max(most, plane.normal * Triple({stress[0], stress[1], stress[2]}) - plane.limit);
  return most;
}

/// Tries the faces, then the edges, then the corners.
ActiveSet find_return(const Planes &planes, const std::array<double, 3> &trial, double slack) {
  constexpr double least_volume = 1e-9; // of the flows of independent planes
  ActiveSet best;
  double least_excess = HUGE_VAL;
  for (int size = 1; size <= 3; ++size)
    for (unsigned int members = 1; members < 1U << planes.size(); ++members) {
      if (__builtin_popcount(members) != size)
        continue;
      ActiveSet set;
      for (int k = 0; k < static_cast<int>(planes.size()); ++k)
        if ((members >> k & 1U) != 0)
          set.planes[set.size++] = k;
      dealii::Tensor<2, 3> matrix(dealii::unit_symmetric_tensor<3>());
      for (int k = 0; k < size * size; ++k)
        matrix[k / size][k % size] =
            planes[set.planes[k / size]].normal * planes[set.planes[k % size]].flow;
      if (!(std::abs(determinant(matrix)) >
            least_volume * matrix[0][0] * matrix[1][1] * matrix[2][2]))
        continue;
      set.inverse = invert(matrix);
      std::array<double, 3> stress = trial;
      if (!set.apply(planes, stress, slack))
        continue;
      const double excess = excess_of(planes, stress);
      if (excess <= slack)
        return set;
      if (excess < least_excess) {
        least_excess = excess;
        best = set;
      }
    }
  return best;
}

struct MohrCoulomb : MohrCoulombData {
  template <typename Number>
  Symmetric3<Number> stress(const Symmetric3<Number> &increment, LawPoint &point) const {
    constexpr double round_off = 1e-11;
    const double lambda = lame_lambda(point.at);
    const double mu = shear_modulus(point.at);
    const Symmetric3<Number> trial = elastic_stress(point.stress, lambda, mu, increment);
    const Planes planes = planes_at(point, lambda, mu);
    const Symmetric3<> plain = value_of(trial);
    // No principal stress is further from the mean than this, so most points need no eigenvalues.
    const double mean = trace(plain) / 3;
    const double reach = deviator(plain).norm();
    if (excess_of(planes, {mean + reach, mean, mean - reach}) < 0)
      return trial;

    const double slack = round_off * (plain.norm() + planes[0].limit);
    bool yields = false;
    const Symmetric3<Number> result = map_eigenvalues(trial, [&](std::array<Dual<3>, 3> stresses) {
      const std::array values{stresses[0].value(), stresses[1].value(), stresses[2].value()};
      if ((yields = excess_of(planes, values) > slack))
        find_return(planes, values, slack).apply(planes, stresses, slack);
      return stresses;
    });
    if (!yields)
      return trial;
    const Symmetric3<> relief = plain - value_of(result);
    point.plastic_strain +=
        plus_isotropic(relief, -lambda / (3 * lambda + 2 * mu) * trace(relief)) / (2 * mu);
    return result;
  }

  Planes planes_at(const LawPoint &point, double lambda, double mu) const {
    const double given = friction_angle(point.at);
    if (dilation_angle(point.at) > given)
      throw InputError(dilation_angle.origin(),
                       "the dilation angle exceeds the friction angle of " +
                           internal::to_text(given) +
                           " degrees, so the ground would give off energy. Lower it.");
    const double slope = std::tan(given * M_PI / 180) / point.reduction;
    const double c = cohesion(point.at) / point.reduction;
    if (c == 0 && slope == 0)
      throw InputError(
          cohesion.origin(),
          "ground without cohesion and without friction has no strength. Set one of them.");
    const double cosine = 1 / std::sqrt(1 + slope * slope);
    const double friction = slope * cosine;
    const double dilation = std::min(std::sin(dilation_angle(point.at) * M_PI / 180), friction);
    constexpr double never = 1e100;
    const double apex = slope > 0 ? c / slope : never;
    const double cut_off =
        tensile_strength(point.at) < 0 ? apex : std::min(tensile_strength(point.at), apex);

    const auto flow = [&](Triple b) {
      const double volume = lambda * (b[0] + b[1] + b[2]);
      return 2 * mu * b + Triple({volume, volume, volume});
    };
    const auto shear = [&](int major, int minor) {
      Triple a;
      Triple b;
      a[major] = 1 + friction;
      a[minor] = friction - 1;
      b[major] = 1 + dilation;
      b[minor] = dilation - 1;
      return Plane{a, flow(b), 2 * c * cosine};
    };
    const auto tension = [&](int axis) {
      const Triple a = dealii::Point<3>::unit_vector(axis);
      return Plane{a, flow(a), cut_off};
    };
    return {shear(0, 2), shear(0, 1), shear(1, 2), tension(0), tension(1), tension(2)};
  }
};

} // namespace

Law mohr_coulomb(const MohrCoulombData &data) { return MohrCoulomb{data}; }

} // namespace multirate
