#include <multirate/physics/darcy_law.h>

#include "base/text.h"

namespace multirate {

DarcyLaw::DarcyLaw(const BiotData &data, int dimension, bool swells)
    : permeability_{data.permeability}, viscosity_(data.viscosity), density_(data.fluid_density),
      alpha_(data.biot_coefficient), storage_(data.storage), gravity_(data.gravity),
      dimension_(dimension), viscosity_follows_(swells && viscosity_.depends_on_solution()),
      density_follows_(swells && density_.depends_on_solution() && gravity_ != Coordinates{}) {
  const std::vector<const Expression *> parts = density_.all_parts();
  weight_varies_ =
      data.degree == 1 && gravity_ != Coordinates{} &&
      (density_follows_ || std::any_of(parts.begin(), parts.end(), [](const Expression *part) {
         return part != nullptr && part->depends_on_space();
       }));
  if (data.permeability_tensor)
    permeability_.assign(data.permeability_tensor->begin(), data.permeability_tensor->end());
  permeability_varies_ = std::any_of(permeability_.begin(), permeability_.end(),
                                     std::mem_fn(&Coefficient::depends_on_solution));
}

bool DarcyLaw::is_dry(const Place &at) const {
  if (alpha_(at) != 0 || storage_(at) != 0)
    return false;
  for (int d = 0; d < (permeability_.size() == 1 ? 1 : dimension_); ++d)
    try {
      if (permeability_[d](at, 0.0, 0.0) != 0)
        return false;
    } catch (const internal::MissingValue &) { // a dry layer needs none
    }
  return true;
}

void DarcyLaw::require_semi_definite(const std::array<double, 6> &k, const Place &at) const {
  constexpr double round_off = 1e-9;
  const auto refuse = [&](int entry) {
    throw InputError(
        permeability_[entry].origin(),
        "at " + internal::describe(at.x, dimension_) +
            " the permeability is not positive semi-definite, so fluid would flow uphill. Lower "
            "the mixed entries: xy may not exceed the root of xx times yy.");
  };
  for (int a = 0; a < dimension_; ++a)
    for (int b = 0; b <= a; ++b)
      if (k[a] < 0 || k[index(a, b)] * k[index(a, b)] > (1 + round_off) * k[a] * k[b])
        refuse(index(a, b));
  const double diagonal = k[0] * k[1] * k[2];
  if (diagonal + 2 * k[3] * k[4] * k[5] - k[0] * k[5] * k[5] - k[1] * k[4] * k[4] -
          k[2] * k[3] * k[3] <
      -round_off * (diagonal + std::abs(k[2] * k[3] * k[3])))
    refuse(3);
}

} // namespace multirate
