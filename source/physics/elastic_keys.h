// The elastic constants, in either pair.
#pragma once

#include <multirate/physics/biot.h>
#include <multirate/problem/physics.h>

namespace multirate::internal {

class ElasticKeys : public Physics {
protected:
  /// λ and μ.
  std::pair<Coefficient, Coefficient> lame_constants(const Input &input) const;

  Coefficient poisson_ratio(const Input &input) const { return input.coefficient(poisson_); }
  std::vector<Key> moduli() const { return {young_, lame_, shear_}; }
  const Key &poisson_key() const { return poisson_; }
  std::vector<BiotData::Spring> springs(const Input &input) const;

private:
  Key spring_ = declare({"Boundary", "Spring x/y/z",
                         "The force per displacement and area, or at points per displacement.", "",
                         non_negative});
  Key normal_spring_ =
      declare({"Boundary", "Normal spring", "The same along the normal.", "", non_negative});
  Key lame_ = material("Lame lambda", "The first Lame constant. It goes with the shear modulus.");
  Key shear_ = material("Shear modulus", "The second Lame constant.", "", positive);
  Key young_ = material("Young modulus", "With the Poisson ratio, in place of the Lame constants.",
                        "", positive);
  Key poisson_ = material("Poisson ratio", "Of the solid; if that is porous, when drained.", "",
                          {-1, 0.5, true});
};

} // namespace multirate::internal
