// A system in which a field without a rate is replaced by its responses to a few modes.
#pragma once

#include "discrete/spatial_system.h"
#include "solver/response_basis.h"

namespace multirate::internal {

/// The field u has the equation A u + Σ C x = g, where each x is another field: a *driver*. With
/// the modes W of a driver, their responses U = −A⁻¹ C W and its reference value x₀,
///
///     u = A⁻¹ (g − Σ C x₀) + Σ U c,      c = Wᵀ D (x − x₀),
///
/// is exact as long as x − x₀ is a combination of the modes. In the reduced system the few numbers
/// c take the place of u. A term B u of another equation becomes B U c, and a preconditioner's term
/// H ∂t x, which stands in for the response, acts on the part x − W c that the modes miss.
class CondensedSystem {
public:
  struct Driver {
    Operand operand;
    std::shared_ptr<const SpatialMatrix> matrix; ///< C
    Vector weights; ///< D, which is about the diagonal of Cᵀ A⁻¹ C.
    std::vector<SpatialSystem::Term> stand_ins{};
  };

  /// A field of Problem::balance_between_steps() that only linear terms use, or -1.
  static int find_field(const SpatialSystem &system);

  CondensedSystem(const SpatialSystem &system, int condensed);
  CondensedSystem(const CondensedSystem &) = delete;
  CondensedSystem &operator=(const CondensedSystem &) = delete;

  /// Changes the reduced system to these modes of each driver, whose responses are known.
  void use(const std::vector<ResponseBasis> &modes);
  const SpatialSystem &reduced() const { return reduced_; }

  const int field;
  std::shared_ptr<const SpatialMatrix> matrix; ///< A
  /// For each entry, about its diagonal entry in A. It does not depend on the axes.
  Vector stiffness;
  std::vector<Driver> drivers;

private:
  void add_driver(const SpatialSystem::Term &term);
  /// The matrix with these columns. An empty one is zero.
  std::shared_ptr<const SpatialMatrix> dense(int test, const std::vector<Vector> &columns) const;

  const SpatialSystem &system_;
  SpatialSystem reduced_;
  std::vector<SpatialSystem::Term> kept_,
      users_; ///< The terms without the field, and those that use it.
};

} // namespace multirate::internal
