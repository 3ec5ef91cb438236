// Modified Cam-Clay, with compression positive in p, p_c and the volume strains:
//
//   p = p₀ exp(Δε_elastic / κ*)     p_c = p_c₀ exp(Δε_plastic / (λ* − κ*))
//   q² / M² + p (p − p_c) ≤ 0
//
// The flow is associated and implicit. The shear modulus is the secant of the step, so a path of
// constant q / p is exact in steps of any length.
#include <multirate/material/soil_laws.h>

#include "base/text.h"

namespace multirate {
namespace {

/// (eˣ − 1) / x
template <typename Number>
Number mean_exp(const Number &x) {
  constexpr double small = 1e-3;
  return abs(x) < small ? 1 + x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x / 120)))
                        : expm1(x) / x;
}

/// The root in (0, 1) of a function of a Dual<1> that is positive at 0 and negative at 1.
template <typename Function>
double root_of(const Function &f) {
  constexpr int most_iterations = 200;
  constexpr double round_off = 1e-15;
  double low = 0;
  double high = 1;
  double x = 0;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Dual<1> y = f(Dual<1>(x, 0));
    (y > 0 ? low : high) = x;
    const double step = -y.value() / y.derivative(0);
    if (std::abs(step) <= round_off || high - low <= round_off)
      break;
    x = x + step > low && x + step < high ? x + step : (low + high) / 2;
  }
  return x;
}

/// One step at one point.
struct CamClayStep {
  double kappa, hardening; ///< κ*, and λ* − κ*
  double m, shear_per_bulk;
  double p0, pc0;
  Symmetric3<> deviator0;

  template <typename Number>
  struct End {
    Number p, pc, plastic, shrinking, shear_modulus, yield;
    Symmetric3<Number> deviator;
  };

  /// The end of the step, if the plastic volume strain is this `share` of that which would reach
  /// the critical state. Unlike the strain itself, the share stays a good unknown there.
  template <typename Number>
  End<Number> end(const Number &volume, const Symmetric3<Number> &distortion,
                  const Number &share) const {
    const double rate = 1 / kappa + 1 / hardening;
    const Number critical = (volume / kappa + std::log(2 * p0 / pc0)) / rate;
    End<Number> end;
    end.plastic = share * critical;
    const Number elastic = (volume - end.plastic) / kappa;
    end.p = p0 * exp(elastic);
    end.pc = pc0 * exp(end.plastic / hardening);
    end.shear_modulus = shear_per_bulk * p0 / kappa * mean_exp(elastic);
    const Number multiplier =
        share / (end.pc * rate * (1 - share) * mean_exp((1 - share) * rate * critical));
    end.shrinking = 1 / (1 + 6 * end.shear_modulus * multiplier / (m * m));
    end.deviator =
        plus_scaled({}, end.shrinking, plus_scaled(deviator0, 2 * end.shear_modulus, distortion));
    Number square = 0;
    for (int k = 0; k < 6; ++k)
      square +=
          (k < 3 ? 1.5 : 3) * end.deviator.access_raw_entry(k) * end.deviator.access_raw_entry(k);
    end.yield = log((square / (m * m) + end.p * end.p) / (end.p * end.pc));
    return end;
  }
};

struct CamClay : CamClayData {
  enum Variable {
    preconsolidation,
    shift
  }; // the shift adds to the pressure, where that is too low

  static int n_variables() { return 2; }

  template <typename Number>
  Symmetric3<Number> stress(const Symmetric3<Number> &increment, LawPoint &point) const {
    constexpr double on_surface = 1e-12;
    constexpr double most_growth = 30; // of the pressure's logarithm in a step
    const double nu = poisson_ratio(point.at);
    const double kappa = swelling_index(point.at);
    const CamClayStep step{kappa,
                           compression_index(point.at) - kappa,
                           reduced_ratio(point),
                           1.5 * (1 - 2 * nu) / (1 + nu),
                           point.variables[shift] - trace(point.stress) / 3,
                           point.variables[preconsolidation],
                           deviator(point.stress)};
    const Number volume = -trace(increment);
    const Symmetric3<Number> distortion = plus_isotropic(increment, volume / 3);
    if (!(abs(volume) < most_growth * (volume > 0 ? compression_index(point.at) : kappa)))
      throw InputError("a step strains the clay too much at " + internal::describe(point.at.x, 3) +
                       ". Use more slabs.");

    auto end = step.end<Number>(volume, distortion, 0);
    if (end.yield > on_surface) {
      const auto yield = [&, plain = plus_scaled(value_of(distortion), 0, Symmetric3<Dual<1>>())](
                             const Dual<1> &share) {
        return step.end<Dual<1>>(value_of(volume), plain, share).yield;
      };
      const double share = root_of(yield);
      // One more step of Newton's method gives the share its derivatives.
      end = step.end<Number>(volume, distortion, share);
      if constexpr (!std::is_same_v<Number, double>)
        end = step.end<Number>(volume, distortion,
                               share - (end.yield - end.yield.value()) /
                                           yield(Dual<1>(share, 0)).derivative(0));
      const double relief = (1 / value_of(end.shrinking) - 1) / (2 * value_of(end.shear_modulus));
      point.plastic_strain +=
          plus_isotropic(relief * value_of(end.deviator), -value_of(end.plastic) / 3);
      point.variables[preconsolidation] = value_of(end.pc);
    }
    return plus_isotropic(end.deviator, point.variables[shift] - end.p);
  }

  void start(LawPoint &point) const {
    if (swelling_index(point.at) >= compression_index(point.at))
      throw InputError(swelling_index.origin(),
                       "the swelling index must be below the compression index, which is " +
                           internal::to_text(compression_index(point.at)) +
                           ". It is mostly a tenth to a fifth of it.");
    const double m = critical_state_ratio(point.at);
    const double present = -trace(point.stress) / 3;
    const double p = std::max(present, least_pressure);
    const double through_present =
        p + 1.5 * deviator(point.stress) * deviator(point.stress) / (m * m * p);
    const dealii::Tensor<1, 3> up({vertical[0], vertical[1], vertical[2]});
    const double past = past_stress(-(up * point.stress * up), point.at) *
                        normal_compression(point.at).pc_per_stress;
    point.variables[shift] = p - present;
    point.variables[preconsolidation] = preconsolidation_pressure(point.at) > 0
                                            ? preconsolidation_pressure(point.at) + p - present
                                            : std::max(past, through_present);
  }

  /// From normal consolidation, elastically back to the present vertical stress.
  double horizontal_stress(double stress, const Place &at) const {
    const double present = std::max(-stress, 0.0);
    const double past = past_stress(present, at);
    const double nu = poisson_ratio(at);
    return -(normal_compression(at).k0 * past - nu / (1 - nu) * (past - present));
  }

  struct NormalCompression {
    double k0, pc_per_stress;
  };

  /// That in an oedometer, whose stress ratio η leaves no horizontal strain.
  NormalCompression normal_compression(const Place &at) const {
    const double m = critical_state_ratio(at);
    const double nu = poisson_ratio(at);
    const double plastic = std::max(1 - swelling_index(at) / compression_index(at), 0.0);
    const double eta = m * root_of([&](const Dual<1> &x) {
                         return 1 - m * x * (1 + nu) * (1 - plastic) / (3 * (1 - 2 * nu)) -
                                3 * x * plastic / (m * (1 - x * x));
                       });
    const double k0 = (3 - eta) / (3 + 2 * eta);
    return {k0, (1 + 2 * k0) / 3 * (1 + eta * eta / (m * m))};
  }

  /// The greatest vertical stress that it has borne.
  double past_stress(double present, const Place &at) const {
    return std::max(present,
                    preconsolidation_pressure(at) > 0
                        ? preconsolidation_pressure(at) / normal_compression(at).pc_per_stress
                        : overconsolidation_ratio(at) * present + preoverburden_pressure(at));
  }

  /// M stands for the friction angle in triaxial compression, whose tangent is reduced.
  double reduced_ratio(const LawPoint &point) const {
    const double m = critical_state_ratio(point.at);
    if (point.reduction == 1)
      return m;
    const double sine = std::sin(std::atan(std::tan(std::asin(3 * m / (6 + m))) / point.reduction));
    return 6 * sine / (3 - sine);
  }
};

} // namespace

Law cam_clay(const CamClayData &data) { return CamClay{data}; }

} // namespace multirate
