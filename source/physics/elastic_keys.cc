#include "physics/elastic_keys.h"

#include "physics/alternatives.h"

namespace multirate::internal {

std::pair<Coefficient, Coefficient> ElasticKeys::lame_constants(const Input &input) const {
  const Alternatives pairs(input, {lame_, shear_}, {young_, poisson_});
  const Coefficient young = input.coefficient(young_);
  const Coefficient poisson = input.coefficient(poisson_);
  const Coefficient mu([=, shear = input.coefficient(shear_)](const Place &at) {
    return pairs.second_holds(at) ? young(at) / (2 * (1 + poisson(at))) : shear(at);
  });
  const Coefficient lambda([=, lame = input.coefficient(lame_)](const Place &at) {
    if (pairs.second_holds(at))
      return 2 * mu(at) * poisson(at) / (1 - 2 * poisson(at));
    if (3 * lame(at) + 2 * mu(at) <= 0)
      throw InputError(pairs.origin(at),
                       "'Lame lambda' is " + to_text(lame(at), 6) +
                           ". It must be greater than -2/3 of the 'Shear modulus'.");
    return lame(at);
  });
  return {lambda, mu};
}

std::vector<BiotData::Spring> ElasticKeys::springs(const Input &input) const {
  std::vector<BiotData::Spring> all;
  for (int axis = -1; axis < input.dimension(); ++axis)
    for (const Input::Setting &setting :
         axis < 0 ? input.settings(normal_spring_) : input.settings(spring_, axis))
      all.push_back({setting.region, axis, setting.value, setting.from});
  return all;
}

} // namespace multirate::internal
